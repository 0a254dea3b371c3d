"""The one adapter to HiGHS."""

import threading
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dispatch.v2g.arrays import Programme
from models.units import Floats

_QUICK_ROWS = 2000
"""A linear programme this small is over before anyone could press Ctrl-C."""
_WAKE_S = 0.1
_FEASIBLE = 2
_SPARED = 0.25
"""The share of the time limit that branch and bound leaves for the other solves."""
_SEARCHES_FOR_A_START = (
    "mip_allow_restart",
    *(f"mip_heuristic_run_{name}" for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")),
)


class SolverError(Exception):
    """There is no plan to give."""


class OutOfTimeError(SolverError):
    """The time limit came before any answer."""


@dataclass
class Effort:
    """Over all solves."""

    solves: int = 0
    highs_seconds: float = 0.0
    timed_out: bool = False
    in_pieces: bool = False


class Solution(NamedTuple):
    values: Floats
    duals: Floats
    """Of the rows of a linear programme."""
    bound: float
    """No solution costs less."""


class Highs:
    """A linear solve starts from the basis of the last one that had the same size and `kind`."""

    def __init__(self, deadline: float, effort: Effort) -> None:
        """`deadline` is on the clock of `time.monotonic`."""
        self.deadline, self._effort = deadline, effort
        self._branch_until = deadline - _SPARED * max(deadline - time.monotonic(), 0)
        self._bases: dict[Any, Any] = {}

    def forget(self) -> None:
        self._bases.clear()

    def _loaded(self, programme: Programme, whole: bool) -> tuple[Any, float]:
        import highspy

        highs, p, matrix = highspy.Highs(), programme, programme.matrix
        set_option(highs, "output_flag", False)
        # The solver's tolerances are absolute, so the typical cost is made large beside them, in any currency.
        scale = 100 / (float(np.quantile(np.abs(p.cost), 0.99)) or 1.0)
        sizes = (*matrix.shape[::-1], matrix.nnz, highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize)
        bounds, kinds = (p.low, p.high, p.row_low, p.row_high), (p.binary & whole).astype(np.int32)
        highs.passModel(
            *sizes, p.offset * scale, p.cost * scale, *bounds, matrix.indptr, matrix.indices, matrix.data, kinds
        )
        return highs, scale

    def _run(self, highs: Any, until: float, quick: bool) -> bool:
        """Whether it ended in time."""
        start = time.monotonic()
        if start < until:
            set_option(highs, "time_limit", until - start)
            if quick:
                highs.run()
            else:
                _run_until_interrupted(highs)
            self._effort.solves += 1
            self._effort.highs_seconds += time.monotonic() - start
        status = highs.getModelStatus()
        if status.name in ("kOptimal", "kSolutionLimit"):
            return True
        if start < until and status.name != "kTimeLimit":
            raise SolverError(f"The solver stopped with no plan: {highs.modelStatusToString(status)}.")
        self._effort.timed_out = True
        return False

    def relaxed(self, programme: Programme, kind: object = None) -> Solution:
        """Binaries may take any value within their bounds."""
        highs, scale = self._loaded(programme, whole=False)
        key = (programme.matrix.shape, kind)
        set_option(highs, "simplex_dual_edge_weight_strategy", 1)  # Devex. The default's set-up outlasts a warm solve.
        if key in self._bases:
            highs.setBasis(self._bases[key])
        if not self._run(highs, self.deadline, quick=len(programme.row_low) < _QUICK_ROWS):
            raise OutOfTimeError
        self._bases[key], found = highs.getBasis(), highs.getSolution()
        return Solution(np.array(found.col_value), np.array(found.row_dual) / scale, highs.getObjectiveValue() / scale)

    def whole(self, programme: Programme, start: Floats, gap: float, most_nodes: int | None) -> Solution:
        """Branch and bound from the feasible `start`, until it is within `gap` or out of nodes or time.

        It takes at most half of the time that is left for branching, so that later plans get theirs.
        """
        highs, scale = self._loaded(programme, whole=True)
        set_option(highs, "mip_rel_gap", gap)
        if most_nodes is not None:
            set_option(highs, "mip_max_nodes", most_nodes)
        for option in _SEARCHES_FOR_A_START:
            highs.setOptionValue(option, False)  # Older versions lack these, and are only slower.
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        self._run(highs, (time.monotonic() + self._branch_until) / 2, quick=False)
        info = highs.getInfo()
        if not info.valid or info.primal_solution_status != _FEASIBLE:
            return Solution(start, np.zeros(0), -np.inf)
        return Solution(np.array(highs.getSolution().col_value), np.zeros(0), info.mip_dual_bound / scale)


def set_option(highs: Any, option: str, value: Any) -> None:
    if highs.setOptionValue(option, value).name != "kOk":  # A wrong option would otherwise pass silently.
        raise SolverError(f"HiGHS does not take {option} = {value}.")


def _run_until_interrupted(highs: Any) -> None:
    """Python sees Ctrl-C only between its own instructions, so HiGHS runs on a thread while this one waits."""
    done = threading.Event()

    def run() -> None:
        try:
            highs.run()
        finally:
            done.set()

    threading.Thread(target=run, daemon=True).start()
    try:
        while not done.wait(_WAKE_S):
            pass
    except BaseException:
        highs.setOptionValue("time_limit", 0.0)  # It reads this as it goes. A callback would slow every iteration.
        done.wait(1.0)
        raise

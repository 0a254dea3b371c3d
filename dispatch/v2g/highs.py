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
    """The error when there is no plan to give."""


class OutOfTimeError(SolverError):
    """The time limit came before any answer."""


@dataclass
class SolverEffort:
    """The work of all solves together."""

    solves: int = 0
    highs_seconds: float = 0.0
    timed_out: bool = False
    in_pieces: bool = False


class Solution(NamedTuple):
    """The answer of one solve."""

    values: Floats
    duals: Floats
    """The dual values of the rows of a linear programme."""
    bound: float
    """No solution costs less."""


class Highs:
    """The solver. A linear solve starts from the basis of the last one that had the same size and `kind`."""

    def __init__(self, deadline: float, effort: SolverEffort) -> None:
        """Set the `deadline` of all solves, which is on the clock of `time.monotonic`."""
        self.deadline = deadline
        self._effort = effort
        self._branch_until = deadline - _SPARED * max(deadline - time.monotonic(), 0)
        self._bases: dict[Any, Any] = {}

    def forget(self) -> None:
        """Drop the stored bases, so that no earlier solve can break a tie in a later one."""
        self._bases.clear()

    def _loaded(self, programme: Programme, whole: bool) -> tuple[Any, float]:
        import highspy

        highs = highspy.Highs()
        problem = programme
        matrix = programme.matrix
        set_option(highs, "output_flag", False)
        # The solver's tolerances are absolute, so the typical cost is made large beside them, in any currency.
        scale = 100 / (float(np.quantile(np.abs(problem.cost), 0.99)) or 1.0)
        sizes = (*matrix.shape[::-1], matrix.nnz, highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize)
        bounds = (problem.low, problem.high, problem.row_low, problem.row_high)
        kinds = (problem.binary & whole).astype(np.int32)
        highs.passModel(
            *sizes,
            problem.offset * scale,
            problem.cost * scale,
            *bounds,
            matrix.indptr,
            matrix.indices,
            matrix.data,
            kinds,
        )
        return highs, scale

    def _run(self, highs: Any, until: float, quick: bool) -> bool:
        """Run the solver, and return whether it ended in time."""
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
        """Solve the linear relaxation, in which binaries may take any value within their bounds."""
        highs, scale = self._loaded(programme, whole=False)
        key = (programme.matrix.shape, kind)
        set_option(highs, "simplex_dual_edge_weight_strategy", 1)  # Devex. The default's set-up outlasts a warm solve.
        if key in self._bases:
            highs.setBasis(self._bases[key])
        if not self._run(highs, self.deadline, quick=len(programme.row_low) < _QUICK_ROWS):
            raise OutOfTimeError
        self._bases[key] = highs.getBasis()
        found = highs.getSolution()
        return Solution(np.array(found.col_value), np.array(found.row_dual) / scale, highs.getObjectiveValue() / scale)

    def whole(self, programme: Programme, start: Floats, gap: float, most_nodes: int | None) -> Solution:
        """Run branch and bound from the feasible `start`, until it is within `gap` or out of nodes or time.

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
    """Set an option of HiGHS, and raise an error if it is refused."""
    if highs.setOptionValue(option, value).name != "kOk":  # A wrong option would otherwise pass silently.
        raise SolverError(f"HiGHS does not take {option} = {value}.")


def _run_until_interrupted(highs: Any) -> None:
    """Run HiGHS on a thread while this one waits, since Python sees Ctrl-C only between its own instructions."""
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

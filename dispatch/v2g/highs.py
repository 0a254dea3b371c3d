"""The one adapter to HiGHS.

Pyomo's own interface hands over a model one constraint at a time, and updates it one parameter at a time, which
takes longer than solving. So Pyomo compiles the model to a sparse matrix once, and bounds and costs go as arrays.
"""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from dispatch.v2g.model import Terms
from models.units import Floats

_MIP_GAP = 1e-6


class SolverError(Exception):
    """There is no plan to give."""


@dataclass
class Effort:
    """Over all solves."""

    solves: int = 0
    highs_seconds: float = 0.0
    timed_out: bool = False
    in_pieces: bool = False
    gap: float = 0.0
    """The largest, where the time limit cut a solve short."""


class Programme:
    def __init__(self, model: Any, time_limit_s: float, effort: Effort) -> None:
        import highspy
        import pyomo.environ as pyo
        from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

        self._time_limit_s, self._effort, self._highs = time_limit_s, effort, highspy.Highs()
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        place = {id(variable): column for column, variable in enumerate(form.columns)}
        # A variable that is in no constraint gets a spare column at the end.
        self._columns = {
            family.name: np.array([place.get(id(variable), len(place)) for variable in family.values()])
            for family in model.component_objects(pyo.Var)
        }
        matrix, sense = form.A.tocsc(), np.array([row.bound_type for row in form.rows])
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = lp.col_lower_ = lp.col_upper_ = np.zeros(len(place))
        lp.row_lower_, lp.row_upper_ = np.where(sense > 0, -np.inf, form.rhs), np.where(sense < 0, np.inf, form.rhs)
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
        if "charging" in self._columns:
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            lp.integrality_ = [kinds[variable.is_binary()] for variable in form.columns]
        self._set("output_flag", False)
        self._set("simplex_dual_edge_weight_strategy", 1)  # Devex. The default's set-up outlasts a warm solve.
        self._set("mip_rel_gap", _MIP_GAP)
        self._highs.passModel(lp)

    def _set(self, option: str, value: Any) -> None:
        if self._highs.setOptionValue(option, value).name != "kOk":  # A wrong option would otherwise pass silently.
            raise SolverError(f"HiGHS does not take {option} = {value}.")

    def _give(self, terms: dict[str, Terms]) -> None:
        count = self._highs.getNumCol()
        low, high, cost = table = np.zeros((3, count + 1))
        for name, columns in self._columns.items():
            for row, values in zip(table, terms[name], strict=True):
                row[columns] = np.ravel(values)
        every = np.arange(count, dtype=np.int32)
        self._highs.changeColsBounds(count, every, low[:-1], high[:-1])
        # The solver's tolerances are absolute, so the typical cost is made large beside them, in any currency.
        self._highs.changeColsCost(count, every, cost[:-1] * (100 / (np.quantile(np.abs(cost), 0.99) or 1.0)))

    def solve(self, terms: dict[str, Terms]) -> dict[str, Floats]:
        highs, effort, is_mip = self._highs, self._effort, "charging" in self._columns
        self._give(terms)
        # Its clock runs on from one linear solve to the next.
        self._set("time_limit", self._time_limit_s + (0.0 if is_mip else highs.getRunTime()))
        start = time.perf_counter()
        highs.run()
        effort.solves, effort.highs_seconds = effort.solves + 1, effort.highs_seconds + time.perf_counter() - start
        status, info = highs.getModelStatus().name, highs.getInfo()
        if status == "kTimeLimit" and is_mip and info.primal_solution_status == 2 and np.isfinite(info.mip_gap):
            effort.timed_out, effort.gap = True, max(effort.gap, info.mip_gap)
        elif status == "kTimeLimit":
            raise SolverError(f"The solver found no plan within {self._time_limit_s:g} s.")
        elif status != "kOptimal":
            raise SolverError(f"The solver stopped with no plan: {highs.modelStatusToString(highs.getModelStatus())}.")
        values = np.append(highs.getSolution().col_value, 0.0)
        return {name: values[columns] for name, columns in self._columns.items()}

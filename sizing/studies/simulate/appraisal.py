"""What a design is worth against the site as it is today: its saving, its payback and its internal rate of return."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dispatch.accounts import all_outlays
from dispatch.system import Designs, Operation
from models.bill import Bill
from models.economics import Payments, internal_rate_of_return, payback_years, payments
from models.units import ROUNDING
from sizing.search.evaluation import SizingProblem
from sizing.search.record import design_at
from sizing.search.space import Indices
from sizing.site.build import Site
from sizing.studies.simulate.baseline import Baseline, baseline_of, site_today
from sizing.studies.simulate.on_grid import bill_of
from sizing.studies.simulate.tables import cash_flow_table


class Spending(NamedTuple):
    """All that one design pays."""

    bill: Bill
    cash_flow: pd.DataFrame
    payments: Payments

    @property
    def first_year_bill(self) -> float:
        return float(self.bill.total[0].sum())


def spending_of(site: Site, designs: Designs, operation: Operation) -> Spending:
    """Work out what the first design pays."""
    paid = [payments(site.prices.finance, each) for each in all_outlays(site.system, site.prices, designs, operation)]
    joined = Payments(*(np.concatenate(column) for column in zip(*paid, strict=True)))
    return Spending(bill_of(site.system, operation), cash_flow_table(site, designs, operation), joined)


class BaselineRun(NamedTuple):
    """The site as it is today."""

    baseline: Baseline
    spending: Spending


def run_today(problem: SizingProblem) -> BaselineRun | None:
    """Run the baseline of a study, where it has one."""
    today = site_today(problem)
    if today is None:
        return None
    index = today.space.most_generous
    designs = today.space.designs(index)
    operation = today.simulator.run(designs)
    spending = spending_of(today.site, designs, operation)
    record = design_at(today.evaluator.records(index, operation), 0)
    return BaselineRun(baseline_of(today.site.system, record, spending.first_year_bill), spending)


def paid_by_year(cash_flow: pd.DataFrame) -> "pd.Series[float]":
    """Return what is paid in each year. What the parts are worth at the end is no money in hand, and is left out."""
    paid = ["capital_cost", "replacement_cost", "om_cost", "fuel_cost", "grid_cost"]
    return cash_flow[paid].sum(axis=1) - cash_flow["grant"]


class Returns(NamedTuple):
    """A design against the baseline. All are None where there is no baseline."""

    saving: float | None = None
    payback_years: float | None = None
    first_payback_years: float | None = None
    """When the price is first earned back. A replacement may put the design behind again, and so delay its payback."""
    irr: float | None = None
    """It is nominal, as `project.discount_rate` is. At that discount rate the saving would be zero."""


def returns_of(site: Site, npc: float, spending: Spending, today: BaselineRun | None) -> Returns:
    """Set a design, whose net present cost is `npc`, against the baseline."""
    if today is None:
        return Returns()
    spared = today.spending.payments
    paid = spending.payments
    gains = Payments(np.append(spared.at_years, paid.at_years), np.append(spared.amounts, -paid.amounts))
    real_rate = internal_rate_of_return(gains) if spending.cash_flow["capital_cost"][0] else None
    saved = np.asarray(paid_by_year(today.spending.cash_flow) - paid_by_year(spending.cash_flow))
    first_year_ahead = np.flatnonzero(np.cumsum(saved) >= -ROUNDING * np.abs(saved).max()).min(initial=len(saved))
    return Returns(
        saving=today.baseline.npc - npc,
        payback_years=payback_years(saved),
        first_payback_years=payback_years(saved[: first_year_ahead + 1]),
        irr=None if real_rate is None else (1 + real_rate) * (1 + site.scenario.project.inflation_rate) - 1,
    )


def appraised(problem: SizingProblem, indices: Indices, today: BaselineRun | None) -> list[dict[str, Any]]:
    """Run these designs, and return the record of each with its `Returns` and its `first_year_bill`."""
    if not len(indices):
        return []
    designs = problem.space.designs(indices)
    operation = problem.simulator.run(designs)
    records = problem.evaluator.records(indices, operation)
    rows = []
    for row in range(len(indices)):
        design = design_at(records, row)
        spending = spending_of(problem.site, designs.part(row, row + 1), operation.of_design(row))
        returns = returns_of(problem.site, design.npc, spending, today)
        rows.append(vars(design) | returns._asdict() | {"first_year_bill": spending.first_year_bill})
    return rows

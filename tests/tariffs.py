"""Small tariffs, and their bills."""

import json

import numpy as np
import pandas as pd

from models.bill import bill, read_meter
from sizing.scenario.grid import PricesSection
from sizing.tariff.steps import lay_on_steps, real_calendar
from sizing.tariff.terms import read_terms

YEAR = pd.date_range("2023", periods=8760, freq="h", tz="UTC")
ALWAYS = [[0] * 24] * 12


def record(*tiers, **fields):
    """A URDB record with one energy period."""
    schedules = {"energyweekdayschedule": ALWAYS, "energyweekendschedule": ALWAYS}
    return {"energyratestructure": [list(tiers) or [{"rate": 0}]], **schedules, **fields}


def terms_of(folder=None, urdb=None, **prices):
    if urdb is not None:
        (folder / "rate.json").write_text(urdb if isinstance(urdb, str) else json.dumps(urdb))
        prices["urdb"] = "rate.json"
    return read_terms(PricesSection(**prices), folder, exports=True, sells_at_own_price=False)


def tariff_of(folder=None, clock=YEAR, **prices):
    return lay_on_steps(terms_of(folder, **prices), clock, 60, real_calendar(clock, 60), {})


def billed(tariff, net_kw, years=1):
    net_kw = np.full(len(tariff.bucket) * years // tariff.calendar.years, net_kw) if np.isscalar(net_kw) else net_kw
    return bill(tariff, read_meter(tariff, np.maximum(net_kw, 0.0), np.maximum(-net_kw, 0.0), years))


def said(notices, code):
    return " ".join(notice for notice in notices if notice.code == code)

"""Read the charges of a URDB record that go into the bill."""

import re
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from models.tariff import MONTHS, Ratchet, Tier, Tiers
from models.units import DAYS_PER_YEAR
from sizing.readers.prices.urdb.record import UrdbRecord, has_amount
from sizing.wording import figure

_NO_LIMIT = 1e30
_KW_PER_HP = 0.7457
_TIMES_A_MONTH = {"$/month": 1.0, "$/day": DAYS_PER_YEAR / MONTHS, "$/year": 1 / MONTHS}
_BOUNDS = {
    "kwh": ("up_to", 1.0),
    "kwh daily": ("up_to_per_day", 1.0),
    "kwh/kw": ("up_to_per_kw", 1.0),
    "kwh/kva": ("up_to_per_kw", 1.0),
    "kwh/hp": ("up_to_per_kw", 1 / _KW_PER_HP),
    "kwh/kw daily": ("up_to_per_kw_day", 1.0),
    "kwh/kva daily": ("up_to_per_kw_day", 1.0),
    "kwh/hp daily": ("up_to_per_kw_day", 1 / _KW_PER_HP),
}


def _price(record: UrdbRecord, tier: dict[str, Any], place: str) -> float:
    return sum(record.number(tier.get(key, 0.0), f"{place}.{key}") for key in ("rate", "adj"))


def _is_priced(record: UrdbRecord, key: str) -> bool:
    periods = enumerate(record.structure(key) if key in record.fields else [])
    return any(_price(record, tier, f"{key}[{n}][{at}]") for n, tiers in periods for at, tier in enumerate(tiers))


def _bound(record: UrdbRecord, tier: dict[str, Any], place: str) -> float:
    bound = record.number(tier.get("max", inf), f"{place}.max", inf)
    if bound < 0:
        record.refuse(f"{place}.max is below zero")
    return bound if bound < _NO_LIMIT else inf


def _open_ended(record: UrdbRecord, tiers: list[Tier], place: str) -> Tiers:
    """Check the tiers' bounds, and let the last price go on past any bound."""
    unbounded = [at for at, tier in enumerate(tiers) if tier == Tier(tier.price)]
    if not unbounded:
        record.assume(f"the last tier of {place} has a max, and its price is taken for all use above that too")
    elif any(tier.price not in (0, tiers[unbounded[0]].price) for tier in tiers[unbounded[0] :]):
        record.refuse(f"{place}[{unbounded[0]}] has no max, but more tiers follow it")
    last = unbounded[0] if unbounded else len(tiers) - 1
    for at in range(1, last):
        if all(
            now < before or now == before == inf for now, before in zip(tiers[at][1:], tiers[at - 1][1:], strict=True)
        ):
            record.refuse(f"{place}[{at}].max is below that of the tier before, but it must be a running total")
    return (*tiers[:last], Tier(tiers[last].price))


def _energy_tiers(record: UrdbRecord, tiers: list[dict[str, Any]], place: str) -> Tiers:
    if not any("rate" in tier or "adj" in tier for tier in tiers):
        record.refuse(f'{place} has no "rate", so energy has no price')
    read = []
    unit = "kwh"
    for at, tier in enumerate(tiers):
        unit = str(tier.get("unit", unit)).strip().lower()
        if unit not in _BOUNDS:
            record.refuse(f'{place}[{at}].unit is "{unit[:40]}", and not one of {", ".join(_BOUNDS)}')
        if "kva" in unit:
            record.assume("a kVA in energyratestructure is billed as a kW, as at a power factor of 1")
        bound, factor = _BOUNDS[unit]
        where = f"{place}[{at}]"
        read.append(Tier(_price(record, tier, where), **{bound: _bound(record, tier, where) * factor}))
        if "rate" not in tier and "adj" not in tier:
            record.assume(f'{where} has no "rate", and is taken as free')
    return _open_ended(record, _nested(record, read, place), place)


def _nested(record: UrdbRecord, tiers: list[Tier], place: str) -> list[Tier]:
    """Flatten nested tiers.

    A tier in kWh/kW may be only the heading of a block, which the tiers in kWh after it divide.
    """
    flat = []
    block = inf
    for at, (tier, following) in enumerate(pairwise(tiers)):
        if tier.up_to_per_kw < inf and following.up_to < inf:
            if not tier.price or any(later.up_to_per_kw < inf for later in tiers[at + 1 :]):
                block = tier.up_to_per_kw
                record.assume(
                    f"the tiers in kWh after that of {figure(block)} kWh/kW are taken to divide all of that block"
                )
                continue
            record.assume(f"{place} mixes kWh/kW and kWh, and each max is taken as a bound on the month's total")
        if block == inf or tier.up_to_per_kw < inf:
            flat.append(tier)
            block = inf
        else:
            # The last of a block's tiers lasts to its end, whatever max it was given.
            flat.append(Tier(tier.price, tier.up_to if following.up_to_per_kw == inf else inf, up_to_per_kw=block))
    return [*flat, tiers[-1]]


def energy(record: UrdbRecord) -> dict[str, Any]:
    """Return the fields of a `StatedTariff` that hold the energy charges."""
    key = "energyratestructure"
    if key not in record.fields:
        if "energyweekdayschedule" in record.fields:
            record.refuse(f"{key} is missing, so energy has no price")
        record.assume(f"it has no {key}, so energy is taken as free, unless you set prices.import_fee_per_kwh")
        return {}
    periods = record.structure(key)
    timetable = record.timetable("energy")
    tiers: list[Tiers] = [(Tier(0.0),)] * len(periods)
    sell = np.full(len(periods), np.nan)
    for at in np.unique(timetable):
        place = f"{key}[{at}]"
        tiers[at] = _energy_tiers(record, periods[at], place)
        stated = [record.number(tier["sell"], f"{place}.sell") for tier in periods[at] if "sell" in tier]
        sell[at] = stated[0] if stated else np.nan
        if len(set(stated)) > 1:
            record.assume(f'the tiers of {place} differ in "sell", and the first is taken for all exports')
    return {"energy_period": timetable, "energy": tuple(tiers), "sell_per_kwh": sell[timetable]}


def _demand_tiers(record: UrdbRecord, key: str, unit_key: str) -> list[Tiers]:
    """Return each period's tiers, priced by the kW and the month."""
    unit = str(record.fields.get(unit_key, "kW")).strip()
    if not (found := re.fullmatch(r"(kw|kva|hp)( daily)?", unit.lower())):
        record.refuse(f'{unit_key} is "{unit[:40]}", and not kW, kVA or hp')
    if found[1] == "kva":
        record.assume(f"a kVA in {key} is billed as a kW, as at a power factor of 1")
    if found[2]:
        record.assume(f'{key} is in "{unit}", and is billed on the peak of the month for each of its days')
    kw = _KW_PER_HP if found[1] == "hp" else 1.0
    times = _TIMES_A_MONTH["$/day" if found[2] else "$/month"]
    periods = []
    for number, tiers in enumerate(record.structure(key)):
        places = {f"{key}[{number}][{at}]": tier for at, tier in enumerate(tiers)}
        read = [
            Tier(_price(record, tier, at) * times / kw, _bound(record, tier, at) * kw) for at, tier in places.items()
        ]
        periods.append(_open_ended(record, read, f"{key}[{number}]") if any(tier.price for tier in read) else ())
    return periods


def demand(record: UrdbRecord) -> dict[str, Any]:
    """Return the fields of a `StatedTariff` that hold the demand charges."""
    stated: dict[str, Any] = {}
    for schedule, key in (
        ("demandweekdayschedule", "demandratestructure"),
        ("flatdemandmonths", "flatdemandstructure"),
    ):
        if key not in record.fields and has_amount(record.fields.get(schedule)):
            record.refuse(f"{key} is missing, though {schedule} names its periods")
    if _is_priced(record, key := "demandratestructure"):
        stated["demand"] = tuple(_demand_tiers(record, key, "demandrateunit"))
        stated["demand_period"] = record.timetable("demand")
    if _is_priced(record, key := "flatdemandstructure"):
        periods = _demand_tiers(record, key, "flatdemandunit")
        months = record.fields.get("flatdemandmonths", [0.0] * MONTHS if len(periods) == 1 else None)
        chosen = record.periods(months, "flatdemandmonths", MONTHS, "months", key)
        stated["monthly_demand"] = tuple(periods[at] for at in chosen)
    return stated | {"demand_window_minutes": record.amount("demandwindow") or None}


def ratchet(record: UrdbRecord) -> Ratchet | None:
    """Return the record's demand ratchet, which URDB calls a lookback, if it has one."""
    share = record.amount("lookbackpercent")
    months_back = record.amount("lookbackrange")
    if not share:
        return None
    if not 0 < share <= 100 or months_back not in range(121):
        record.refuse("lookbackpercent must be a share from 0 to 1, and lookbackrange 0 to 120 whole months")
    months = record.listed(record.fields.get("lookbackmonths", [False] * MONTHS), "lookbackmonths", MONTHS, "months")
    if not all(each in (True, False) for each in months):
        record.refuse("lookbackmonths needs true or false for each month")
    if not months_back and not any(months):
        record.assume("lookbackpercent has neither lookbackrange nor lookbackmonths, and looks back 12 months")
    if _is_priced(record, "demandratestructure"):
        record.assume("lookbackpercent raises the demand of the whole month, and not that of each demand period")
    counted = tuple(map(bool, months)) if any(months) else (True,) * MONTHS
    return Ratchet(share / 100 if share > 1 else share, int(months_back) or MONTHS, counted)


def _unit_of(record: UrdbRecord, key: str) -> str:
    unit = str(record.fields.get(key, "$/month")).strip().lower()
    if unit not in _TIMES_A_MONTH:
        record.refuse(f'{key} is "{unit[:40]}", and not one of {", ".join(_TIMES_A_MONTH)}')
    return unit


def standing(record: UrdbRecord) -> dict[str, Any]:
    """Return the fields of a `StatedTariff` that hold the fixed and minimum charges.

    A record's newer fields beat its older ones.
    """
    fixed, monthly, yearly = map(record.amount, ("fixedmonthlycharge", "minmonthlycharge", "annualmincharge"))
    if first_meter := record.amount("fixedchargefirstmeter"):
        fixed = first_meter * _TIMES_A_MONTH[_unit_of(record, "fixedchargeunits")]
    if least := record.amount("mincharge"):
        if (unit := _unit_of(record, "minchargeunits")) == "$/year":
            yearly = least
        else:
            monthly = least * _TIMES_A_MONTH[unit]
    return {"fixed_per_month": fixed, "minimum_per_month": monthly, "minimum_per_year": yearly}

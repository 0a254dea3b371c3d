"""A tariff from OpenEI's Utility Rate Database (URDB), as JSON."""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Any, NoReturn

import numpy as np

from models.tariff import MONTHS, Ints, Ratchet, Tier, Tiers
from models.units import DAYS_PER_YEAR
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.prices.rates import Rates
from sizing.readers.table.source import File
from sizing.readers.wording import figure

MAX_BYTES = 5_000_000
MAX_DEPTH = 20

_KEY = "prices.urdb"
_MOST_PERIODS, _MOST_TIERS = 300, 50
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
_API_ENDINGS = {
    "strux$": "structure",
    "sched$": "schedule",
    "keyvals$": "attrs",
    "(?<=flatdemand|demandrate)units$": "unit",
}
_PART_OF_THE_BILL = {"delivery": "the energy itself", "energy": "its delivery"}
_STRUCTURES = ("energyratestructure", "demandratestructure", "flatdemandstructure")
_NOT_BILLED = {
    "coincidentratestructure": "a charge on demand at the time of the utility's own peak",
    "demandratchetpercentage": "a least billed demand for each month, set by earlier peaks",
    "demandreactivepowercharge": "a charge on reactive power",
    "fueladjustmentsmonthly": "a price for each month on top of the rates, which you can add as prices.fees",
    "fixedchargeeaaddl": "a charge for each further meter",
    "energyattrs": "remarks on the energy charge",
    "demandattrs": "remarks on the demand charge",
    "fixedattrs": "remarks on the fixed charge",
}
_CHARGES = {
    *_STRUCTURES,
    *_NOT_BILLED,
    *("fixedmonthlycharge", "fixedchargefirstmeter", "fixedchargeunits"),
    *("minmonthlycharge", "annualmincharge", "mincharge", "minchargeunits"),
}

CHARGE_NOT_BILLED = Code("charge-not-billed", "A tariff holds a charge that is left out of the bill.")
TARIFF_INTERPRETED = Code("tariff-interpreted", "A URDB record leaves something open, and the likeliest is taken.")


def _depth(text: str) -> int:
    brackets = re.sub(r'"(?:[^"\\]|\\.)*+"?|[^"\[\]{}]+', "", text, flags=re.DOTALL)
    opens = np.isin(np.frombuffer(brackets.encode(), dtype=np.uint8), list(b"[{"))
    return int(np.where(opens, 1, -1).cumsum().max(initial=0))


def _parsed(text: str, name: str) -> Any:
    if _depth(text) > MAX_DEPTH:
        raise InputError(
            f"{name} is nested more than {MAX_DEPTH} levels deep, so it is no URDB record. "
            f"Download the tariff from OpenEI."
        )
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). "
            f"{_KEY} takes a tariff from OpenEI's Utility Rate Database, saved as JSON."
        ) from None


def _as_in_the_api(key: str, value: Any) -> tuple[str, Any]:
    """OpenEI's download of the whole database spells its fields in another way, and wraps each period's tiers."""
    key = key.lower()
    for pattern, ending in _API_ENDINGS.items():
        key = re.sub(pattern, ending, key)
    if isinstance(value, list) and all(isinstance(each, dict) for each in value):
        if key.endswith("structure"):
            value = [next((each[name] for name in each if name.endswith("Tiers")), each or []) for each in value]
        elif key.endswith("attrs"):
            value = [{str(each["key"]): each.get("val")} if "key" in each else each for each in value]
    return key, value


def _only_record(source: File) -> dict[str, Any]:
    found = _parsed(source.text_within(MAX_BYTES, "Save only one tariff."), source.name)
    if isinstance(found, str):
        found = _parsed(found, source.name)
    if isinstance(found, dict):
        found = found.get("items", found)
    if isinstance(found, list) and len(found) != 1:
        raise InputError(f"{source.name} holds {len(found):,} items, where one tariff is needed. Save only yours.")
    record = found[0] if isinstance(found, list) else found
    fields = dict(_as_in_the_api(*field) for field in record.items()) if isinstance(record, dict) else {}
    if not any(fields.get(key) for key in _STRUCTURES):
        raise InputError(
            f"{source.name} is no whole URDB record: it has no energyratestructure. "
            "Download the tariff from OpenEI's API with detail=full."
        )
    return {key: value for key, value in fields.items() if value not in (None, "", [])}


def _has_amount(value: Any) -> bool:
    """Whether a field holds any number but zero, or any text that quotes one."""
    if isinstance(value, dict):
        return any(_has_amount(item) for key, item in value.items() if key not in ("max", "unit"))
    if isinstance(value, list):
        return any(map(_has_amount, value))
    if isinstance(value, str):
        # A bare digit is the number of a period, which many records note among their remarks.
        return bool(re.search(r"[1-9]", value)) and not re.fullmatch(r"\s*\d\s*", value)
    return isinstance(value, float) and value != 0


class _Record:
    """One record's fields. Each method refuses what it cannot read, and notes what it has to assume."""

    def __init__(self, source: File) -> None:
        self.name, self.fields, self.notices = source.name, _only_record(source), list[Notice]()

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.name}: {problem}. Correct the record from the utility's own tariff sheet.")

    def assume(self, what: str) -> None:
        self.notices.append(
            TARIFF_INTERPRETED(f"{self.name}: {what}. Check that against the utility's tariff sheet.", _KEY)
        )

    def number(self, value: Any, place: str, most: float = 1e9) -> float:
        if isinstance(value, str) and re.fullmatch(r"-?\d*\.?\d+", value.strip()):
            value = float(value)
        if not isinstance(value, float) or not abs(value) <= most:
            self.refuse(f"{place} is {json.dumps(value)[:40]}, which is not a number that it can take")
        return value

    def amount(self, key: str) -> float:
        return self.number(self.fields.get(key, 0.0), key)

    def listed(self, value: Any, place: str, length: int, of: str) -> list[Any]:
        if value is None:
            self.refuse(f"{place} is missing")
        if not isinstance(value, list) or len(value) != length:
            found = f", and has {len(value)}" if isinstance(value, list) else ""
            self.refuse(f"{place} needs a list of {length} {of}{found}")
        return value

    def structure(self, key: str) -> list[list[dict[str, Any]]]:
        periods = self.fields[key]
        if not isinstance(periods, list) or len(periods) > _MOST_PERIODS:
            self.refuse(f"{key} needs a list of up to {_MOST_PERIODS} periods")
        for number, tiers in enumerate(periods):
            if not isinstance(tiers, list) or len(tiers) > _MOST_TIERS or not all(isinstance(t, dict) for t in tiers):
                self.refuse(f'{key}[{number}] needs a list of up to {_MOST_TIERS} tiers such as {{"rate": 0.1}}')
        return [[{k: v for k, v in tier.items() if v not in (None, "")} for tier in tiers] for tiers in periods]

    def periods(self, values: Any, place: str, length: int, of: str, structure: str) -> list[int]:
        count = len(self.fields[structure])
        numbers = [
            self.number(each, f"{place}[{at}]") for at, each in enumerate(self.listed(values, place, length, of))
        ]
        for at, number in enumerate(numbers):
            if number not in range(count):
                self.refuse(
                    f"{place}[{at}] names period {figure(number)}, but {structure} has only periods 0 to {count - 1}"
                )
        return [int(number) for number in numbers]

    def timetable(self, kind: str) -> Ints:
        days = []
        for key in (f"{kind}weekdayschedule", f"{kind}weekendschedule"):
            months = enumerate(self.listed(self.fields.get(key), key, MONTHS, "months"))
            days.append([self.periods(row, f"{key}[{at}]", 24, "hours", f"{kind}ratestructure") for at, row in months])
        return np.stack([days[0]] * 5 + [days[1]] * 2, axis=1).repeat(60, axis=2)

    def price(self, tier: dict[str, Any], place: str) -> float:
        return sum(self.number(tier.get(key, 0.0), f"{place}.{key}") for key in ("rate", "adj"))

    def is_priced(self, key: str) -> bool:
        periods = enumerate(self.structure(key) if key in self.fields else [])
        return any(self.price(tier, f"{key}[{n}][{at}]") for n, tiers in periods for at, tier in enumerate(tiers))

    def bound(self, tier: dict[str, Any], place: str) -> float:
        bound = self.number(tier.get("max", inf), f"{place}.max", inf)
        if bound < 0:
            self.refuse(f"{place}.max is below zero")
        return bound if bound < _NO_LIMIT else inf

    def open_ended(self, tiers: list[Tier], place: str) -> Tiers:
        """The last price goes on past any bound."""
        unbounded = [at for at, tier in enumerate(tiers) if tier == Tier(tier.price)]
        if not unbounded:
            self.assume(f"the last tier of {place} has a max, and its price is taken for all use above that too")
        elif any(tier.price not in (0, tiers[unbounded[0]].price) for tier in tiers[unbounded[0] :]):
            self.refuse(f"{place}[{unbounded[0]}] has no max, but more tiers follow it")
        last = unbounded[0] if unbounded else len(tiers) - 1
        for at in range(1, last):
            if all(
                now < before or now == before == inf
                for now, before in zip(tiers[at][1:], tiers[at - 1][1:], strict=True)
            ):
                self.refuse(f"{place}[{at}].max is below that of the tier before, but it must be a running total")
        return (*tiers[:last], Tier(tiers[last].price))

    def energy_tiers(self, tiers: list[dict[str, Any]], place: str) -> Tiers:
        if not any("rate" in tier or "adj" in tier for tier in tiers):
            self.refuse(f'{place} has no "rate", so energy has no price')
        read, unit = [], "kwh"
        for at, tier in enumerate(tiers):
            unit = str(tier.get("unit", unit)).strip().lower()
            if unit not in _BOUNDS:
                self.refuse(f'{place}[{at}].unit is "{unit[:40]}", and not one of {", ".join(_BOUNDS)}')
            if "kva" in unit:
                self.assume("a kVA in energyratestructure is billed as a kW, as at a power factor of 1")
            bound, factor = _BOUNDS[unit]
            where = f"{place}[{at}]"
            read.append(Tier(self.price(tier, where), **{bound: self.bound(tier, where) * factor}))
            if "rate" not in tier and "adj" not in tier:
                self.assume(f'{where} has no "rate", and is taken as free')
        return self.open_ended(self.nested(read, place), place)

    def nested(self, tiers: list[Tier], place: str) -> list[Tier]:
        """A tier in kWh/kW may be only the heading of a block, which the tiers in kWh after it divide."""
        flat, block = [], inf
        for at, (tier, following) in enumerate(pairwise(tiers)):
            if tier.up_to_per_kw < inf and following.up_to < inf:
                if not tier.price or any(later.up_to_per_kw < inf for later in tiers[at + 1 :]):
                    block = tier.up_to_per_kw
                    self.assume(
                        f"the tiers in kWh after that of {figure(block)} kWh/kW are taken to divide all of that block"
                    )
                    continue
                self.assume(f"{place} mixes kWh/kW and kWh, and each max is taken as a bound on the month's total")
            if block == inf or tier.up_to_per_kw < inf:
                flat.append(tier)
                block = inf
            else:
                # The last of a block's tiers lasts to its end, whatever max it was given.
                flat.append(Tier(tier.price, tier.up_to if following.up_to_per_kw == inf else inf, up_to_per_kw=block))
        return [*flat, tiers[-1]]

    def energy(self) -> dict[str, Any]:
        """The fields of `Rates` that it states."""
        key = "energyratestructure"
        if key not in self.fields:
            if "energyweekdayschedule" in self.fields:
                self.refuse(f"{key} is missing, so energy has no price")
            self.assume(f"it has no {key}, so energy is taken as free, unless you set prices.import_fee_per_kwh")
            return {}
        periods, timetable = self.structure(key), self.timetable("energy")
        tiers: list[Tiers] = [(Tier(0.0),)] * len(periods)
        sell = np.full(len(periods), np.nan)
        for at in np.unique(timetable):
            place = f"{key}[{at}]"
            tiers[at] = self.energy_tiers(periods[at], place)
            stated = [self.number(tier["sell"], f"{place}.sell") for tier in periods[at] if "sell" in tier]
            sell[at] = stated[0] if stated else np.nan
            if len(set(stated)) > 1:
                self.assume(f'the tiers of {place} differ in "sell", and the first is taken for all exports')
        return {"energy_period": timetable, "energy": tuple(tiers), "sell_per_kwh": sell[timetable]}

    def demand_tiers(self, key: str, unit_key: str) -> list[Tiers]:
        """For each period, by the kW and the month."""
        unit = str(self.fields.get(unit_key, "kW")).strip()
        if not (found := re.fullmatch(r"(kw|kva|hp)( daily)?", unit.lower())):
            self.refuse(f'{unit_key} is "{unit[:40]}", and not kW, kVA or hp')
        if found[1] == "kva":
            self.assume(f"a kVA in {key} is billed as a kW, as at a power factor of 1")
        if found[2]:
            self.assume(f'{key} is in "{unit}", and is billed on the peak of the month for each of its days')
        kw, times = _KW_PER_HP if found[1] == "hp" else 1.0, _TIMES_A_MONTH["$/day" if found[2] else "$/month"]
        periods = []
        for number, tiers in enumerate(self.structure(key)):
            places = {f"{key}[{number}][{at}]": tier for at, tier in enumerate(tiers)}
            read = [Tier(self.price(tier, at) * times / kw, self.bound(tier, at) * kw) for at, tier in places.items()]
            periods.append(self.open_ended(read, f"{key}[{number}]") if any(tier.price for tier in read) else ())
        return periods

    def demand(self) -> dict[str, Any]:
        """The fields of `Rates` that it states."""
        stated: dict[str, Any] = {}
        for schedule, key in (
            ("demandweekdayschedule", "demandratestructure"),
            ("flatdemandmonths", "flatdemandstructure"),
        ):
            if key not in self.fields and _has_amount(self.fields.get(schedule)):
                self.refuse(f"{key} is missing, though {schedule} names its periods")
        if self.is_priced(key := "demandratestructure"):
            stated["demand"] = tuple(self.demand_tiers(key, "demandrateunit"))
            stated["demand_period"] = self.timetable("demand")
        if self.is_priced(key := "flatdemandstructure"):
            periods = self.demand_tiers(key, "flatdemandunit")
            months = self.fields.get("flatdemandmonths", [0.0] * MONTHS if len(periods) == 1 else None)
            chosen = self.periods(months, "flatdemandmonths", MONTHS, "months", key)
            stated["monthly_demand"] = tuple(periods[at] for at in chosen)
        return stated | {"demand_window_minutes": self.amount("demandwindow") or None}

    def ratchet(self) -> Ratchet | None:
        share, months_back = self.amount("lookbackpercent"), self.amount("lookbackrange")
        if not share:
            return None
        if not 0 < share <= 100 or months_back not in range(121):
            self.refuse("lookbackpercent must be a share from 0 to 1, and lookbackrange 0 to 120 whole months")
        months = self.listed(self.fields.get("lookbackmonths", [False] * MONTHS), "lookbackmonths", MONTHS, "months")
        if not all(each in (True, False) for each in months):
            self.refuse("lookbackmonths needs true or false for each month")
        if not months_back and not any(months):
            self.assume("lookbackpercent has neither lookbackrange nor lookbackmonths, and looks back 12 months")
        if self.is_priced("demandratestructure"):
            self.assume("lookbackpercent raises the demand of the whole month, and not that of each demand period")
        counted = tuple(map(bool, months)) if any(months) else (True,) * MONTHS
        return Ratchet(share / 100 if share > 1 else share, int(months_back) or MONTHS, counted)

    def unit_of(self, key: str) -> str:
        unit = str(self.fields.get(key, "$/month")).strip().lower()
        if unit not in _TIMES_A_MONTH:
            self.refuse(f'{key} is "{unit[:40]}", and not one of {", ".join(_TIMES_A_MONTH)}')
        return unit

    def standing(self) -> dict[str, Any]:
        """The fixed and minimum charges of `Rates`. A record's newer fields beat its older ones."""
        fixed, monthly, yearly = map(self.amount, ("fixedmonthlycharge", "minmonthlycharge", "annualmincharge"))
        if first_meter := self.amount("fixedchargefirstmeter"):
            fixed = first_meter * _TIMES_A_MONTH[self.unit_of("fixedchargeunits")]
        if least := self.amount("mincharge"):
            if (unit := self.unit_of("minchargeunits")) == "$/year":
                yearly = least
            else:
                monthly = least * _TIMES_A_MONTH[unit]
        return {"fixed_per_month": fixed, "minimum_per_month": monthly, "minimum_per_year": yearly}

    def not_billed(self) -> Iterator[Notice]:
        for key, value in self.fields.items():
            unknown = key not in _CHARGES and re.search(r"charge|structure", key) and "comment" not in key
            if (key in _NOT_BILLED or unknown) and _has_amount(value):
                what = _NOT_BILLED.get(key, "a field that is not known")
                if key.endswith("attrs") and isinstance(value, list):
                    names = [name for each in value if isinstance(each, dict) and _has_amount(each) for name in each]
                    what += f": {', '.join(name.strip(': ')[:60] for name in names[:8])}"
                yield CHARGE_NOT_BILLED(
                    f"{self.name}: the bill leaves out {key[:40]} ({what}). Check whether that applies to you.", _KEY
                )
        if lacking := _PART_OF_THE_BILL.get(service := str(self.fields.get("servicetype")).lower()):
            text = (
                f"{self.name} is a tariff for {service} only. Add the price of {lacking} as prices.import_fee_per_kwh."
            )
            yield CHARGE_NOT_BILLED(text, "prices.import_fee_per_kwh")
        if comments := ", ".join(key[:40] for key in self.fields if key.endswith("comments")):
            text = f"{self.name}: a charge or rule that stands only in words is not billed. Read {comments}."
            yield CHARGE_NOT_BILLED(text, _KEY)


def read_urdb(source: File) -> tuple[Rates, str, list[Notice]]:
    """The rates, the record's own rule for exports (`dgrules`, which may be empty), and what is not billed."""
    record = _Record(source)
    rates = Rates(**record.energy(), **record.demand(), **record.standing(), ratchet=record.ratchet())
    rule = record.fields.get("dgrules", "Net Metering" if record.fields.get("usenetmetering") is True else "")
    return rates, str(rule)[:40], list(dict.fromkeys([*record.notices, *record.not_billed()]))

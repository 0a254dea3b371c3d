"""Read a tariff from OpenEI's Utility Rate Database (URDB), and say what the bill leaves out of it."""

import re
from collections.abc import Iterator

from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.readers.prices.rates import StatedTariff
from sizing.readers.prices.urdb.charges import demand, energy, ratchet, standing
from sizing.readers.prices.urdb.record import KEY, STRUCTURES, UrdbRecord, has_amount
from sizing.readers.table.source import File

_PART_OF_THE_BILL = {"delivery": "the energy itself", "energy": "its delivery"}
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
    *STRUCTURES,
    *_NOT_BILLED,
    *("fixedmonthlycharge", "fixedchargefirstmeter", "fixedchargeunits"),
    *("minmonthlycharge", "annualmincharge", "mincharge", "minchargeunits"),
}

CHARGE_NOT_BILLED = Code(
    "charge-not-billed",
    "A tariff holds a charge that is left out of the bill.",
    rank=Rank(Severity.COSTLY, 160),
    for_clients=PlainWords("The tariff has a charge that is left out.", "Compare with a real bill."),
    advice="Compare with a real bill.",
)


def not_billed(record: UrdbRecord) -> Iterator[Notice]:
    """Warn of each charge in the record that the bill leaves out."""
    for key, value in record.fields.items():
        unknown = key not in _CHARGES and re.search(r"charge|structure", key) and "comment" not in key
        if (key in _NOT_BILLED or unknown) and has_amount(value):
            what = _NOT_BILLED.get(key, "a field that is not known")
            if key.endswith("attrs") and isinstance(value, list):
                names = [name for each in value if isinstance(each, dict) and has_amount(each) for name in each]
                what += f": {', '.join(name.strip(': ')[:60] for name in names[:8])}"
            yield CHARGE_NOT_BILLED(
                f"{record.name}: the bill leaves out {key[:40]} ({what}). Check whether that applies to you.", KEY
            )
    if lacking := _PART_OF_THE_BILL.get(service := str(record.fields.get("servicetype")).lower()):
        text = f"{record.name} is a tariff for {service} only. Add the price of {lacking} as prices.import_fee_per_kwh."
        yield CHARGE_NOT_BILLED(text, "prices.import_fee_per_kwh")
    if comments := ", ".join(key[:40] for key in record.fields if key.endswith("comments")):
        text = f"{record.name}: a charge or rule that stands only in words is not billed. Read {comments}."
        yield CHARGE_NOT_BILLED(text, KEY)


def read_urdb(source: File) -> tuple[StatedTariff, str, list[Notice]]:
    """Return the tariff, the record's rule for exports (`dgrules`, which may be empty), and the notices."""
    record = UrdbRecord(source)
    rates = StatedTariff(**energy(record), **demand(record), **standing(record), ratchet=ratchet(record))
    rule = record.fields.get("dgrules", "Net Metering" if record.fields.get("usenetmetering") is True else "")
    return rates, str(rule)[:40], list(dict.fromkeys([*record.notices, *not_billed(record)]))

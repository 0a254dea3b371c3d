"""A tariff from OpenEI's Utility Rate Database (URDB), as JSON."""

from sizing.notices import Notice
from sizing.readers.prices.rates import Rates
from sizing.readers.prices.urdb.charges import demand, energy, ratchet, standing
from sizing.readers.prices.urdb.record import Record
from sizing.readers.prices.urdb.unbilled import not_billed
from sizing.readers.table.source import File


def read_urdb(source: File) -> tuple[Rates, str, list[Notice]]:
    """The rates, the record's own rule for exports (`dgrules`, which may be empty), and what is not billed."""
    record = Record(source)
    rates = Rates(**energy(record), **demand(record), **standing(record), ratchet=ratchet(record))
    rule = record.fields.get("dgrules", "Net Metering" if record.fields.get("usenetmetering") is True else "")
    return rates, str(rule)[:40], list(dict.fromkeys([*record.notices, *not_billed(record)]))

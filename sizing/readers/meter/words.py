"""Tell what a column or a kind of row holds, by its name in the main European languages."""

import re
from enum import Enum
from functools import lru_cache

from sizing.readers.table.text import folded
from sizing.readers.table.units import unit_in


class Role(Enum):
    """The things that a series can hold. Of two roles that one series is given, the earlier holds."""

    PRICE = "prices"
    COST = "costs"
    FUEL = "gas, water or heat"
    OTHER = "something else"
    EXPORT = "exports"
    GENERATION = "generation"
    NET = "imports less exports"
    IMPORT = "imports"
    LOAD = "consumption"
    UNNAMED = "power or energy"


CONSUMED = (Role.LOAD, Role.IMPORT, Role.NET)
PRODUCED = (Role.GENERATION, Role.EXPORT)

_PRICE = r"price|precio|preis|prix|prezz|preco|prij[sz]|\bpris\b|hinta|\bcena\b|(/|per )[km]wh"
_COST = (
    r"cost|kost|cout|\bimporte\b|montant|betrag|bedrag|\b(eur|usd|gbp|aud|chf|sek|nok|dkk|pln|euros?|charges|"
    r"standing|tax|vat|rate|bill|revenue|savings?|earn\w*|credit)\b|[$\u20ac\u00a3]"
)
_FUEL = (
    r"\b(m3|therms?|ccf|mcf|gj|lit(er|re)s?|gal(lons?)?)\b|(?<!me)(?<!car)(?<!entre)gas\b|\bgaz\b|^gas|"
    r"\bdiesel\b|\bfuel\b"
)
_WATER = r"\b(water|agua|wasser|eau|acqua)\b"
_MEASURES = (
    r"react(i|\b)|reaktiv|blind|reatt|reativ|bierna|indu[ck]t|indut|capacit|apparent|schein|\b[km]?va(rh?|h)?\b|"
    r"\b[34]\.(8|29)\.\d|\b[qk]\d\b|^r[-+]|\bpri\b|w/m|%|\u00b0|\bco2|carbon|emission"
)
_NOT_THE_LOAD = (
    r"batt|bateri|\bakku|powerwall|storage|speicher|discharg|\bsoc\b|unmet|unserved|excess|forecast|prognos|"
    r"\b(max|min)(imum|imal\w*|imo)?\b(?<!\d min)(?<!\d-min)|peak (demand|power)|l\d max"
)
_NOT_POWER = (
    r"temp(?!o)|volt(?!ai)|spannung|tension|\b(current|amps?|hz|pf|cos|v|id|nr|no|num|ean|pod|pdl|prm|nmi|mprn|mpan|"
    r"cups|esiid|dst|flag|code|pas|sum?mer|inv / ver)\b|\(a\)|frequen|factor|humid|irradia|radiation|"
    r"speed|number|nummer|"
    r"numero|serial|account|ident|tunnus|status|qualit|estimat|duration|dauer|length|resolu|weather|latitud|longitud|"
    r"customer|client|kunde|post.?code|dataid|^(site|building)$|"
    r"\bdays\b|\b(dias|tage|jours)\b|^(index|n|row|step|unnamed: 0|hours?|hora|hr|h|time|hour of (the )?year|day|dia|"
    r"month|mes|monat|mois|year|ano|jahr|week(day)?|minutes?|seconds?|interval|period|meter|zahler|compteur|contador|"
    r"register|channel|tariff?|season|quarter)$|^(time|elapsed)\W"
)
_EXPORT = (
    r"export|return|received|feed.?in|in[jy]e[ck]|injec|einspeis|terug|vertid|exced|outflow|to (the )?grid|surplus|"
    r"uberschuss|oddan|immess|ruckliefer|\bsold\b|\bsell|myynti|\b2\.(8|29)\.\d|^-a\b|\ba-( |$)|^as kwh|\bb[1-9]$|"
    r"\breverse|\bret\b|dodavka|\bgrid out\b|^e ?grid\b"
)
_GENERATION = (
    r"pv|solar(?! ?(irr|rad))|[fp]h?otovolt|produ[ckz]|prodott|genera(t|c|d|z)|gerac|erzeug|ertrag|yield|"
    r"opwek|opgewekt|tuotanto|"
    r"\bwind\W*([km]?wh?\b|power|energ|turb)|vyroba|zonne|^gen$"
)
_OWN_USE = r"self.?(consum|use)|auto.?consum|autocons|eigen(verbr|deck)|direkt|directly|\bdirect\b"
_IMPORT = (
    r"import|deliver|inflow|from (the )?grid|purchas|bought|bezug|bezogen|afname|levering|preleva|prelev|soutir|"
    r"pobor|pobran|odber|offtake|\b1\.(8|29)\.\d|^\+a\b|\ba\+|^ae kwh|\be[1-9]$|\bforward"
)
_ENERGY_USED = (
    r"consum|consom|usage|\bused?\b|verbrauch|verbruik|forbru[kg]|forbrukning|kulutus|zuzycie|spotreba|fogyaszt|"
    r"controlled ?load"
)
_LOAD = rf"{_ENERGY_USED}|load|demand|\bcarga\b|carico|\blast(gang|profil)?\b|\b(home|house|household|facility|mains)\b"
_PART = (
    r"\b(t|l|p|f|e|tarif+e?|tarifa|rate|phase|fase|register|zone|strefa) ?[1-6]\b|\bphase [abc]\b|"
    r"\([abc]\)|^[abc] (act|total|power|energy)|"
    r"\b[12]\.8\.[1-6]\b|"
    r"\b((super |off|on|mid).?)?peak\b|\b(shoulder|day|night|low|high|normal|ht|nt|hp|hc|dag|nacht|tag|"
    r"dal|piek|normaal|laag|hoog|jour|nuit|punta|llano|valle|ponta|cheias?|vazio|pleines|creuses|general|controlled)\b|"
    r"(hoch|nieder)tarif"
)


def _plain(name: str) -> str:
    """Fold a name, and set the words of one such as "energyUsed" apart."""
    return folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", name))


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role:
    """Tell what a series holds from its name."""
    text = _plain(name)
    unit = unit_in(name)
    electric = unit is not None and not unit.is_speed
    tests = (
        (Role.PRICE, re.search(_PRICE, text) and not (electric and re.search(_LOAD, text) and "/" not in text)),
        (Role.COST, not electric and re.search(_COST, text) and not re.search(r"\brate ?\d", text)),
        (
            Role.FUEL,
            re.search(_FUEL, text)
            or (not electric and re.search(_WATER, text) and "heat" not in text and "hot" not in text),
        ),
        (Role.OTHER, re.search(_MEASURES, text.replace("kwh/kvar", "")) or re.search(_NOT_THE_LOAD, text)),
        (
            Role.OTHER,
            unit.is_speed if unit else re.search(_NOT_POWER, text) and not re.search(f"{_LOAD}|{_GENERATION}", text),
        ),
        (Role.NET, re.search(r"\b(net|netto|neto|saldo|balance)\b", text) and not re.search(_GENERATION, text)),
        (Role.NET, re.search(_EXPORT, text) and re.search(r"import|bezug", text)),
        (Role.EXPORT, re.search(_EXPORT, text)),
        (Role.GENERATION, re.search(_OWN_USE, text)),
        (Role.UNNAMED, re.search(_GENERATION, text) and re.search(_LOAD, text)),
        (Role.GENERATION, re.search(_GENERATION, text)),
        (Role.IMPORT, re.search(_IMPORT, text) or (re.search(r"\bgrid\b", text) and re.search(_LOAD, text))),
        (Role.LOAD, re.search(_LOAD, text)),
        (Role.NET, re.search(r"\bgrid\b", text)),
    )
    return next((role for role, fits in tests if fits), Role.UNNAMED)


def joint_role(*names: str) -> Role:
    """Tell what a series holds from several names, such as its column's and its rows'."""
    return min(map(role_of, names), key=list(Role).index)


def says_energy(name: str) -> bool:
    """Return whether the name is that of an amount, and not of a rate."""
    text = _plain(name)
    return bool(re.search(rf"{_ENERGY_USED}|{_IMPORT}|energ|electricity", text)) and not re.search(
        "power|leistung|poten|puissance", text
    )


def says_register(name: str) -> bool:
    """Return whether the name is that of a meter's reading."""
    return bool(
        re.search(r"reading|cumul|register|stand\b|lectura|lettura|leitura|releve|\bindex|counter", _plain(name))
    )


def whole_of(name: str) -> str | None:
    """Return what is left of a name without its tariff period or phase, or None if it has neither."""
    text = re.sub(r"(general|controlled)(usage|load)", r"\1 \2", _plain(name))
    if not re.search(_PART, text):
        return None
    return " ".join(re.sub(r"[\W\d]+", " ", re.sub(_LOAD, " ", re.sub(_PART, " ", text))).split())

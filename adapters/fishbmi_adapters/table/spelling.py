"""The parts of a column's name: its words, its unit and its time zone."""

import re
import unicodedata

# Spellings without their spaces and punctuation, by the unit's UDUNITS name.
_UNIT_SPELLINGS = {
    "degC": "c oc degc degreec degreesc celsius degreecelsius degreescelsius gradc",
    "degF": "f of degf degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit",
    "K": "k degk kelvin",
    "m": "m meter meters metre metres",
    "km": "km kilometers kilometres",
    "cm": "cm",
    "mm": "mm",
    "ft": "ft feet foot ftus usft",
    "inch": "in inch inches",
    "mi": "mi mile miles",
    "m s-1": "m/s m/sec ms ms1 mps mpers meters/second metres/second",
    "cm s-1": "cm/s cm/sec cms1",
    "ft s-1": "ft/s ft/sec fts fts1 fps ftpers feet/second feetpersecond",
    "m3 s-1": "m3/s m3/sec m3s m3s1 cms cumec cumecs m3pers cubicmeterspersecond "
    "cubicmetrespersecond",
    "ft3 s-1": "ft3/s ft3/sec ft3s ft3s1 cfs cusec cusecs cubicfeetpersecond",
    "1000 ft3 s-1": "kcfs",
    "1e6 US_liquid_gallon day-1": "mgd",
    "US_liquid_gallon min-1": "gpm",
    "L s-1": "l/s l/sec lps",
    "m3 day-1": "m3/d m3/day",
    "m2": "m2 sqm",
    "km2": "km2 sqkm",
    "mi2": "mi2 sqmi",
    "ha": "ha",
    "acre": "acre acres",
    "m3": "m3",
    "ft3": "ft3",
    "mg L-1": "mg/l mgl mgl1",
    "1e-3": "psu ppt ppth ‰ permille m/km",
    "ft mi-1": "ft/mi ft/mile",
    "percent": "% pct percent perc",
    "1": "m/m ft/ft",
    "s": "s sec secs second seconds",
    "min": "minutes",
    "h": "h hr hrs hour hours",
    "day": "d day days",
}
_UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}
MEAN_WORDS = {"mean", "avg", "ave", "average", "daily", "day"}
_EXTREMES = {"min", "max", "minimum", "maximum"}
_BRACKETED = re.compile(r"(.+?)[\s,]*[(\[]([^()\[\]]+)[)\]]\W*")
# A gauge's or logger's number or channel: "(LGR S/N: 12, LBL: air)", "#1234", "c:1", "Ch: 1 - ".
_LOGGER = re.compile(
    r"(?i)(?<=.)\s*(?:[(\[][^()\[\]]*\bS/?N\b[^()\[\]]*[)\]]|\bLGR S/N\b.*|#\d{4,}|\bc:[\d ]+)\s*$"
    r"|(?<=[)\]])[-_ ]+\d{5,}$|^Ch: ?\d+ - (?=.)"
)
_TRAILING_MEAN = re.compile(r"[\s_.]+(?:mean|avg|ave|average)$", re.IGNORECASE)

ZONE_HOURS: dict[str, float] = {
    **{"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2},
    **{"eet": 2, "eest": 3, "sast": 2, "jst": 9, "kst": 9, "acdt": 10.5},
    **{"hst": -10, "awst": 8, "acst": 9.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{
        f"{zone}{season}t": hours + (season == "d")
        for zone, hours in (
            *(("n", -3.5), ("a", -4), ("e", -5), ("c", -6), ("m", -7), ("p", -8)),
            *(("ak", -9), ("ha", -10)),
        )
        for season in "sd"
    },
}
_ZONE = (
    r"(?<![a-z])(?:(?:gmt|utc|(?<=[(\[])(?=.\d\d:?\d\d[)\]])) ?"
    r"(?P<sign>[-+\u2212]) ?(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?"
    rf"|(?P<name>{'|'.join(name for name in ZONE_HOURS if name != 'z')}))(?![a-z\d])"
)
_TRAILING_ZONE = re.compile(rf"(.*(?:date|time).*?)[\s_,.-]+({_ZONE})", re.IGNORECASE)


def plain(name: object) -> str:
    """Return a name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def words(name: str) -> list[str]:
    """Return the words of ``DewPt_Avg`` or ``dew pt avg``, in lower case."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[^\W\d_]+", parted.casefold())


def zones_in(text: str) -> set[float]:
    """Return the hours east of UTC of each zone in ``Date (EST)`` or ``Time, GMT-04:00``."""
    return {
        ZONE_HOURS[zone["name"].lower()]
        if zone["name"]
        else (int(zone["hours"]) + int(zone["minutes"] or 0) / 60) * (2 * (zone["sign"] == "+") - 1)
        for zone in re.finditer(_ZONE, text, re.IGNORECASE)
    }


def unit_named(text: str) -> str | None:
    """Return the UDUNITS name of a unit as headers spell it, if it is a usual one."""
    text = unicodedata.normalize("NFKC", text).casefold()
    unit = _UNITS.get(re.sub(r"[^a-z0-9/%\u03bc‰]", "", text))
    lost_minus = unit is not None and "-" not in unit and re.search(r"[-\u2212]\d", text)
    return None if lost_minus else unit  # m-2 is not m2


def is_unit(text: str) -> bool:
    """Tell whether `text` is a usual unit."""
    return unit_named(text) is not None


def split_units(header: str) -> tuple[str, str | None]:
    """Split ``Flow (cfs)``, ``Flow [cfs]``, ``flow_cfs`` or ``Slope %`` into name and unit."""
    spelt = unicodedata.normalize("NFKC", header)  # Such as the one sign for degrees Fahrenheit.
    if _LOGGER.search(spelt):
        return split_units(_LOGGER.sub("", spelt))
    if spelt.startswith("%") and (name := spelt.lstrip("% _")):
        return name, "percent"
    if bracketed := _BRACKETED.fullmatch(spelt):
        name, text = bracketed.group(1), bracketed.group(2).strip()
        if plain(text) in MEAN_WORDS - {"day"}:
            return split_units(name)
        is_extreme = plain(text) in _EXTREMES and plain(name) != "time"
        if not is_unit(text) and is_unit_name((before := split_units(name))[1]):
            # The bracket follows the unit, and holds a serial number or a remark.
            return before if text.isdigit() else (f"{before[0]} ({text})", before[1])
        return (header, None) if is_extreme else (name, unit_named(text) or text)
    if zoned := _TRAILING_ZONE.fullmatch(spelt):
        return zoned.group(1), zoned.group(2)
    if (mean := _TRAILING_MEAN.search(spelt)) and (before := split_units(spelt[: mean.start()]))[1]:
        return before[0] + mean.group(), before[1]
    return _split_ending(spelt) or (header, None)


def is_unit_name(units: str | None) -> bool:
    """Tell whether `split_units` gave a usual unit, and not just the text of a bracket."""
    return units in _UNIT_SPELLINGS


def _split_ending(header: str) -> tuple[str, str] | None:
    for gap in re.finditer(r"(?<=\w)(?:[ _]in[ _]|[\s_,.:]+|(?=[°%‰]))", header):
        name, unit = header[: gap.start()], unit_named(header[gap.end() :])
        # In TEMP_MEAN_DAY and flow_in, the last word is not a unit.
        if unit in ("s", "min", "h", "day") and "time" not in plain(name):
            continue
        if unit and not (unit == "inch" and re.search(r"(?i)flo|temp|discharge|^q$", name)):
            return name, unit
    return None

"""What a column's name says: its role, its variable and its unit."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from fishbmi_adapters.errors import InputError, suggest
from fishbmi_adapters.variables import VARIABLES

# Spellings without their spaces and punctuation, by the unit's UDUNITS name.
_UNIT_SPELLINGS = {
    "degC": "c oc degc degreec degreesc celsius degreecelsius degreescelsius gradc",
    "degF": "f of degf degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit",
    "K": "k degk kelvin",
    "m": "m meter meters metre metres",
    "km": "km kilometers kilometres",
    "cm": "cm",
    "mm": "mm",
    "ft": "ft feet foot",
    "inch": "in inch inches",
    "mi": "mi mile miles",
    "m s-1": "m/s m/sec ms ms1 mps mpers",
    "cm s-1": "cm/s cm/sec cms1",
    "ft s-1": "ft/s ft/sec fts fts1 fps ftpers",
    "m3 s-1": "m3/s m3/sec m3s m3s1 cms cumecs m3pers cubicmeterspersecond cubicmetrespersecond",
    "ft3 s-1": "ft3/s ft3/sec ft3s ft3s1 cfs cubicfeetpersecond",
    "L s-1": "l/s l/sec lps",
    "m2": "m2 sqm",
    "km2": "km2 sqkm",
    "mi2": "mi2 sqmi",
    "ha": "ha",
    "m3": "m3",
    "ft3": "ft3",
    "mg L-1": "mg/l mgl mgl1",
    "1e-3": "psu ppt",
    "percent": "% pct percent",
    "1": "m/m ft/ft",
    "s": "s sec secs second seconds",
    "min": "minutes",
    "h": "h hr hrs hour hours",
    "day": "d day days",
}
_UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}

# A name before the bar means the variable and nothing else. One after it is taken only with a
# unit, for a bare "flow" is as often in cfs as in m3/s.
_SYNONYMS = {
    "temperature": "watertemperature watertemp tempwater temperaturewater | temp wtemp tw water",
    "air_temperature": "airtemp tempair temperatureair | tair air",
    "depth": "waterdepth | hydraulicdepth flowdepth segmentdepth",
    "velocity": "watervelocity flowvelocity | speed vel segmentvelocity",
    "discharge": "| flow q streamflow flowrate riverflow outflow flowoutofsegment",
    "width": "channelwidth wettedwidth | topwidth streamwidth segmentwidth",
    "grain_size": "| d50",
    "dissolved_oxygen": "| do oxygen",
    "drainage_area": "| upstreamarea",
}
_SURE, _WITH_UNIT = (
    {word: name for name, words in _SYNONYMS.items() for word in words.split("|")[side].split()}
    for side in (0, 1)
)
_SURE |= {name.replace("_", ""): name for name in VARIABLES}
_MEAN_WORDS = {"mean", "avg", "average", "daily", "day"}

STATIONS = (
    *("site_no", "monitoring_location_id", "station", "station_id", "site", "site_id"),
    *("site_code", "gauge", "gauge_id", "gage", "gage_id"),
)
ROLES = {
    "time": ("date_time", "timestamp", "date", "time", "observation_date", "sample_date"),
    "id": (
        *("comid", "nhdplusid", "hyriv_id", "reach_id", "reach", "segment", "segment_id", "seg_id"),
        *("seg_id_nat", "segment_number", "cell_id", "cell", "feature_id", "link", "link_id"),
        *("linkno", "arcid", "id", *STATIONS),
    ),
    "downstream_id": (
        *("downstream_id", "downstream", "downstream_reach", "downstream_segment", "down_id"),
        *("next_down", "to_id", "tocomid", "to_segment", "to_reach", "dslinkno", "flows_to", "to"),
        *("next_id", "next_reach", "ds_id", "downstream_comid"),
    ),
    "from_node": ("from_node", "fnode", "upstream_node", "start_node", "from"),
    "to_node": ("to_node", "tnode", "downstream_node", "end_node", "to"),
    "length": ("length", "reach_length", "segment_length", "lengthkm", "len"),
    "x": ("x", "easting", "longitude", "lon", "long", "lng", "dec_long_va", "lon_dd", "lon_dd83"),
    "y": ("y", "northing", "latitude", "lat", "dec_lat_va", "lat_dd", "lat_dd83"),
}


def plain(name: object) -> str:
    """Return a name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def unit_named(text: str) -> str | None:
    """Return the UDUNITS name of a unit as headers spell it, if it is a usual one."""
    text = unicodedata.normalize("NFKC", text).casefold()
    unit = _UNITS.get(re.sub(r"[^a-z0-9/%\u03bc]", "", text))
    lost_minus = unit is not None and "-" not in unit and re.search(r"[-\u2212]\d", text)
    return None if lost_minus else unit  # m-2 is not m2


def is_unit(text: str) -> bool:
    """Tell whether `text` is a usual unit."""
    return unit_named(text) is not None


def split_units(header: str) -> tuple[str, str | None]:
    """Split ``Flow (cfs)``, ``Flow [cfs]`` or ``flow_cfs`` into the name and the unit."""
    spelt = unicodedata.normalize("NFKC", header)  # Such as the one sign for degrees Fahrenheit.
    bracketed = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]\W*", spelt)
    if bracketed:
        name, text = bracketed.group(1), bracketed.group(2).strip()
        if plain(text) in {"min", "max", "minimum", "maximum"} and plain(name) != "time":
            return header, None
        if plain(text) in _MEAN_WORDS - {"day"}:
            return split_units(name)
        return name, unit_named(text) or text
    if plain(spelt) in _SURE:
        return header, None
    for gap in re.finditer(r"(?<=\w)(?:[ _]in[ _]|[\s_,.]+|(?=°))", spelt):
        unit = unit_named(spelt[gap.end() :])
        name = spelt[: gap.start()]
        # In TEMP_MEAN_DAY and flow_in, the last word is not a unit.
        if unit in ("s", "min", "h", "day") and "time" not in plain(name):
            continue
        if unit and not (unit == "inch" and re.search("flow|temp", name, re.IGNORECASE)):
            return name, unit
    return header, None


def find_column(frame: pd.DataFrame, *spellings: str) -> str | None:
    """Return the column with the first of these names, in any case and punctuation.

    A unit after the name is ignored, so ``length`` finds ``Length (km)``; see `split_units`.
    """
    names = [str(column) for column in frame.columns]
    whole = {plain(name): name for name in reversed(names)}
    bare = {plain(split_units(name)[0]): name for name in reversed(names)}
    for spelling in spellings:
        if spelling in names:
            return spelling
        if found := whole.get(plain(spelling)) or bare.get(plain(spelling)):
            return found
    return None


def named_column(frame: pd.DataFrame, name: object) -> str:
    """Return the column that the user has named, or refuse the name."""
    found = find_column(frame, str(name))
    if found is None:
        choices = suggest(name, map(str, frame.columns))
        raise InputError(f"{frame.attrs['source']} has no column '{name}'. {choices}")
    return found


def find_roles(frame: pd.DataFrame, columns: Mapping[str, str] | None) -> dict[str, str]:
    """Return the column for each of `ROLES` that the table has; `columns` overrules."""
    source = frame.attrs["source"]
    if not isinstance(columns, Mapping | None):
        raise InputError(f"{source}: `columns` must be a mapping such as {{id: NAME}}.")
    roles = {}
    for role, name in (columns or {}).items():
        if role not in ROLES:
            raise InputError(f"{source}: `columns` has no key '{role}'. {suggest(role, ROLES)}")
        roles[role] = named_column(frame, name)
    free = frame.iloc[:0].drop(columns=list(set(roles.values())))
    found = {role: find_column(free, *spellings) for role, spellings in ROLES.items()}
    roles = {role: name for role, name in found.items() if name} | roles
    if "from_node" not in roles or "downstream_id" in (columns or {}):
        roles.pop("to_node", None)
    if "to_node" not in roles:
        roles.pop("from_node", None)
    return roles


@dataclass(frozen=True)
class Meaning:
    """The name that a column takes in the dataset, and the unit of its numbers."""

    name: str
    units: str | None = None


def recognise(
    headers: Iterable[str], known: Mapping[str, Meaning], *, bare_is_metric: bool = False
) -> tuple[dict[str, Meaning], dict[str, str]]:
    """Return each header's meaning, and hints about those that may be a variable of ours.

    `known` holds what the file's maker defines. With `bare_is_metric`, a usual name is taken
    even where it has no unit.
    """
    meanings, hints = {}, {}
    claims: dict[str, list[str]] = {}
    for header in headers:
        name, units = split_units(header)
        words = [word for word in re.split(r"[\W_]+", name.casefold()) if word not in _MEAN_WORDS]
        key = "".join(words)
        if header in known:
            variable, units = known[header].name, known[header].units
        elif key in _SURE or (key in _WITH_UNIT and (units or bare_is_metric)):
            variable = _SURE.get(key) or _WITH_UNIT[key]
            if key in ("water", "air") and units not in ("degC", "degF"):
                variable = header
        else:
            variable = header
            if key in _WITH_UNIT:
                hints[f"hint_{_WITH_UNIT[key]}"] = hint(_WITH_UNIT[key], header, "gives no unit")
        meanings[header] = Meaning(header, units)
        claims.setdefault(variable, []).append(header)

    for variable, rivals in claims.items():
        chosen = [header for header in rivals if header == variable]
        chosen = chosen or [header for header in rivals if header in known] or rivals
        if len(chosen) == 1:
            meanings[chosen[0]] = Meaning(variable, meanings[chosen[0]].units)
        else:
            others = ", ".join(f"'{header}'" for header in chosen[1:])
            hints[f"hint_{variable}"] = hint(variable, chosen[0], f"could be it, as could {others}")
    return meanings, hints


def hint(variable: str, header: str, doubt: str) -> str:
    """Say how to map a doubtful column to one of our variables."""
    return (
        f"The column '{header}' {doubt}. To use it, write `variables: {{{variable}: "
        f'{{name: "{header}", units: {VARIABLES[variable].units}}}}}`, with its true unit.'
    )

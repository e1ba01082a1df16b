"""What a column's name says: its role, its variable and its unit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from fishbmi_adapters.errors import InputError, suggest
from fishbmi_adapters.table import evidence
from fishbmi_adapters.table.spelling import MEAN_WORDS, is_unit_name
from fishbmi_adapters.table.spelling import is_unit as is_unit
from fishbmi_adapters.table.spelling import plain as plain
from fishbmi_adapters.table.spelling import split_units as split_units
from fishbmi_adapters.units import is_convertible, is_known
from fishbmi_adapters.variables import VARIABLES

# A name before the bar means the variable and nothing else. One after it is taken only with a
# unit, for a bare "flow" is as often in cfs as in m3/s.
_SYNONYMS = {
    "temperature": "watertemperature watertemp tempwater temperaturewater | temp wtemp tw water "
    "streamtemp streamtemperature rivertemp rivertemperature",
    "air_temperature": "airtemp tempair temperatureair | tair air airtc airtf",
    "depth": "waterdepth | hydraulicdepth flowdepth segmentdepth",
    "velocity": "watervelocity flowvelocity | speed vel segmentvelocity",
    "discharge": "| flow q streamflow flowrate riverflow outflow flowoutofsegment",
    "width": "channelwidth wettedwidth | topwidth streamwidth segmentwidth",
    "grain_size": "| d50",
    "dissolved_oxygen": "| do oxygen doconc",
    "drainage_area": "| upstreamarea",
    "slope": "| gradient channelslope reachslope bedslope",
}
_SURE, _WITH_UNIT = (
    {word: name for name, words in _SYNONYMS.items() for word in words.split("|")[side].split()}
    for side in (0, 1)
)
_SURE |= {name.replace("_", ""): name for name in VARIABLES}
_NO_UNIT = "gives no unit"
_OF_ANYTHING = ("temp", "temperature")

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
    #: What to warn of, unless the user maps the column.
    doubt: str = ""


def recognise(
    headers: Iterable[str],
    known: Mapping[str, Meaning],
    *,
    bare_is_metric: bool = False,
    title: str = "",
) -> tuple[dict[str, Meaning], dict[str, str]]:
    """Return each header's meaning, and hints about those that may be a variable of ours.

    `known` holds what the file's maker defines. With `bare_is_metric`, a usual name is taken
    even where it has no unit. The `title` and the other headers tell water from air.
    """
    names = {header: _Name.of(header) for header in headers}
    said = {h: known[h].name if h in known else name.variable for h, name in names.items()}
    meanings: dict[str, Meaning] = {}
    hints: dict[str, str] = {}
    claims: dict[str, list[str]] = {}
    for header, name in names.items():
        own = f"file_{header}" if header in VARIABLES else header
        meanings[header] = Meaning(own, known[header].units if header in known else name.units)
        if (suggested := said[header]) is None:
            continue
        verdict = evidence.Verdict(suggested)
        if header not in known:
            verdict = _weigh(header, name, suggested, said, title)
            verdict = _with_unit_weighed(verdict, name, bare_is_metric)
        if verdict.variable:
            claims.setdefault(verdict.variable, []).append(header)
        if verdict.variable != suggested:
            hints.setdefault(f"hint_{suggested}", hint(suggested, header, verdict.reason))
        is_plain = verdict.reason in ("", _NO_UNIT) or VARIABLES[suggested].seldom_needed
        if not is_plain:
            meanings[header] = replace(meanings[header], doubt=_doubt(header, suggested, verdict))

    for variable, rivals in claims.items():
        chosen = [header for header in rivals if header == variable]
        chosen = chosen or [header for header in rivals if header in known]
        chosen = chosen or [header for header in rivals if names[header].key not in _OF_ANYTHING]
        chosen = chosen or rivals
        if len(chosen) == 1:
            meanings[chosen[0]] = replace(meanings[chosen[0]], name=variable)
            hints.pop(f"hint_{variable}", None)
        else:
            others = ", ".join(f"'{header}'" for header in chosen[1:])
            hints[f"hint_{variable}"] = hint(variable, chosen[0], f"could be it, as could {others}")
    return meanings, hints


@dataclass(frozen=True)
class _Name:
    """A header's words run together, without those for a mean, and its unit."""

    key: str
    units: str | None

    @classmethod
    def of(cls, header: str) -> "_Name":
        name, units = split_units(header)
        if is_unit_name((again := split_units(name))[1]) and again[1] == units:
            name = again[0]  # As in a logger's Temp_C_Avg, with "Deg C" below it.
        key = "".join(
            word for word in re.split(r"[\W_]+", name.casefold()) if word not in MEAN_WORDS
        )
        if units and key + plain(units) in _SURE:  # As in "Temperature (air)".
            return cls(key + plain(units), None)
        return cls(key, units)

    @property
    def variable(self) -> str | None:
        if self.key in ("water", "air") and self.units not in ("degC", "degF"):
            return None
        return _SURE.get(self.key) or _WITH_UNIT.get(self.key)


def suggested_variable(header: str) -> str | None:
    """Return the variable that a header's name suggests, however weak the evidence."""
    return _Name.of(header).variable


def _weigh(
    header: str, name: _Name, variable: str, said: Mapping[str, str | None], title: str
) -> evidence.Verdict:
    """Return what the rest of the table makes of a column whose name suggests `variable`."""
    others = [other for other in said if other != header]
    if name.key in ("speed", "vel") and evidence.is_of_weather(others):
        return evidence.Verdict(None, "stands among weather, and may be the wind's")
    if name.key not in _OF_ANYTHING:
        return evidence.Verdict(variable)
    taken = {said[other] for other in others if _Name.of(other).key not in _OF_ANYTHING}
    verdict = evidence.weigh_temperature(header, others, title, taken)
    # Our own name, among other things of the water, was most likely written for us.
    if verdict.variable is None and header == variable and evidence.is_of_water(others):
        return replace(verdict, variable=variable)
    return verdict


def _with_unit_weighed(
    verdict: evidence.Verdict, name: _Name, bare_is_metric: bool
) -> evidence.Verdict:
    if verdict.variable is None:
        return verdict
    ours = VARIABLES[verdict.variable]
    if name.units is None:
        return verdict if name.key in _SURE or bare_is_metric else evidence.Verdict(None, _NO_UNIT)
    # A slip in the unit of a sure name is not passed over: it is refused when it is converted.
    is_slip = name.key in _SURE and not ours.seldom_needed and not is_known(name.units)
    if is_slip or is_convertible(name.units, ours.units):
        return verdict
    reason = f"is in '{name.units}', which cannot be converted to {ours.units}"
    return evidence.Verdict(None, reason)


def _doubt(header: str, suggested: str, verdict: evidence.Verdict) -> str:
    taken = f"read as {verdict.variable}" if verdict.variable else f"not read as {suggested}"
    return (
        f"the column '{header}' {verdict.reason}. It is {taken}. Say what it is, as in "
        f'`variables: {{{verdict.variable or suggested}: "{header}"}}`.'
    )


def hint(variable: str, header: str, doubt: str) -> str:
    """Say how to map a doubtful column to one of our variables."""
    return (
        f"The column '{header}' {doubt}. To use it, write `variables: {{{variable}: "
        f'{{name: "{header}", units: {VARIABLES[variable].units}}}}}`, with its true unit.'
    )

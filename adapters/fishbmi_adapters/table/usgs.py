"""The USGS water data services: their JSON, and the codes in their column names."""

import re
from typing import Any

import pandas as pd

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.table.columns import Meaning
from fishbmi_adapters.units import is_convertible

_PARAMETERS = {
    "00060": Meaning("discharge", "ft3 s-1"),
    "30208": Meaning("discharge", "m3 s-1"),
    "00010": Meaning("temperature", "degC"),
    "00011": Meaning("temperature", "degF"),
    "00020": Meaning("air_temperature", "degC"),
    "00021": Meaning("air_temperature", "degF"),
    "00300": Meaning("dissolved_oxygen", "mg L-1"),
    "00480": Meaning("salinity", "1e-3"),
    "00064": Meaning("depth", "ft"),
    "00004": Meaning("width", "ft"),
    "00055": Meaning("velocity", "ft s-1"),
    "72255": Meaning("velocity", "ft s-1"),
}
_MEANS = (None, "00003", "00011", "00000")  # A daily mean, or the reading itself.
# The series' number, the parameter, and a statistic. R puts an X in front.
_SERIES = re.compile(r"(?:\w*?[_ ])??(\d{5})(?:[_ ](0\d{4}|3\d{4}|mean))?", re.IGNORECASE)
# What stands in place of a value: ice, a broken gauge and so on.
GAP_CODES = (
    *("ice", "eqp", "ssn", "dis", "rat", "mnt", "bkw", "fld", "dry", "pr", "tst", "pmp"),
    *("zfl", "***"),
)
# A dry bed and a pool with zero flow are no gap in these variables, but a 0.
_ZERO_CODES = {
    "discharge": ("dry", "zfl"),
    "velocity": ("dry", "zfl"),
    "depth": ("dry",),
    "width": ("dry",),
}


def zero_codes(variable: str | None, units: str | None) -> tuple[str, ...]:
    """Return the codes that mean 0 in a column. Any flow counts, such as a day's lowest."""
    is_flow = units is not None and is_convertible(units, "m3 s-1")
    return _ZERO_CODES.get("discharge" if is_flow else variable or "", ())


def _or_code(value: Any, qualifiers: Any) -> Any:
    """Return a value of a JSON answer, or the qualifier that stands for a lacking one."""
    dry = re.search("dry|zfl|zeroflow", str(qualifiers).lower())
    return dry.group().replace("zeroflow", "zfl") if value is None and dry else value


def is_usgs(frame: pd.DataFrame) -> bool:
    """Tell whether a table has the columns that the USGS services write."""
    names = [str(name).lower().replace(" ", "_") for name in frame.columns]
    return bool({"site_no", "monitoring_location_id"} & set(names)) or any(
        re.fullmatch(r"\w*\d{5}_cd", name) for name in names
    )


def merge_sites(frame: pd.DataFrame) -> pd.DataFrame:
    """Join the columns in which different sites keep the same parameter and statistic."""
    groups: dict[tuple[str | None, ...], list[str]] = {}
    for name in frame.columns:
        if series := _SERIES.fullmatch(name):
            groups.setdefault(series.groups(), []).append(name)
    for codes, names in groups.items():
        if len(names) > 1 and frame[names].notna().sum(axis=1).max() <= 1:
            merged = frame[names[0]]
            for name in names[1:]:
                merged = merged.where(merged.notna(), frame[name])
            joined = "_".join(filter(None, codes))
            flags = frame.filter([f"{name}_cd" for name in names]).fillna("").astype(str)
            frame = frame.drop(columns=names).assign(**{joined: merged})
            if flags.size:
                frame[f"{joined}_cd"] = flags.sum(axis=1).astype(object)
    return frame


def meanings(frame: pd.DataFrame) -> dict[str, Meaning]:
    """Return the meaning of each column whose codes are known. Only means take our names."""
    found = {}
    for name in frame.columns:
        series = _SERIES.fullmatch(name)
        if series and series.group(1) in _PARAMETERS:
            meaning = _PARAMETERS[series.group(1)]
            is_mean = series.group(2) in _MEANS or series.group(2).lower() == "mean"
            found[name] = meaning if is_mean else Meaning(name, meaning.units)
    return found


def json_records(document: Any, source: str) -> list[dict[str, Any]] | None:
    """Return a record for each value in a USGS answer, or None if this is other JSON."""
    if not isinstance(document, dict):
        return None
    try:
        if isinstance(document.get("value"), dict) and "timeSeries" in document["value"]:
            return [row for series in document["value"]["timeSeries"] for row in _waterml(series)]
        if "features" in document and "parameter_code" in str(document["features"][:1]):
            return [_feature(feature) for feature in document["features"]]
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{source} is not a whole USGS answer ({error!r}). Download it again."
        ) from None
    return None


def _waterml(series: dict[str, Any]) -> list[dict[str, Any]]:
    variable, site = series["variable"], series["sourceInfo"]
    place = site.get("geoLocation", {}).get("geogLocation", {})
    options = variable.get("options", {}).get("option", [])
    statistic = next((option["optionCode"] for option in options if "optionCode" in option), None)
    codes = f"{variable['variableCode'][0]['value']}_{statistic or '00000'}"
    gap = variable.get("noDataValue")
    return [
        {
            "site_no": site["siteCode"][0]["value"],
            "datetime": entry["dateTime"],
            "longitude": place.get("longitude"),
            "latitude": place.get("latitude"),
            # A site may measure one thing with several sensors.
            f"{sensor}_{codes}" if sensor else codes: _or_code(
                None if entry["value"] and float(entry["value"]) == gap else entry["value"],
                entry.get("qualifiers"),
            ),
        }
        for sensor, values in enumerate(series["values"])
        for entry in values["value"]
    ]


def _feature(feature: dict[str, Any]) -> dict[str, Any]:
    entry = feature["properties"]
    longitude, latitude = (feature.get("geometry") or {}).get("coordinates", (None, None))
    return {
        "site_no": entry["monitoring_location_id"].removeprefix("USGS-"),
        "datetime": entry["time"],
        "longitude": longitude,
        "latitude": latitude,
        f"{entry['parameter_code']}_{entry.get('statistic_id') or '00000'}": _or_code(
            entry["value"], entry.get("qualifier")
        ),
    }

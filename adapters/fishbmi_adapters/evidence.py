"""What a variable's attributes say against the meaning that its name suggests."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

_STATISTIC = re.compile(
    r"\b(max(im\w+)?|(?<!\d )min|minim\w+|peak|highest|lowest|anom\w*|departures?|differences?"
    r"|(?<!climate )changes?|trends?|tendency|increments?|bias(?! (correct|adjust))|errors?"
    r"|uncertainty|spread|std|st ?dev|standard deviation|variance|range|percentiles?"
    r"|quantiles?(?! (delta )?mapp)|amplitude|flags?)\b"
)
#: Such as Qmax and maxTemp; gridMET writes tmmx and tmmn, and E-OBS tx and tn.
_EXTREME_NAME = re.compile(r"\w{1,5}m(ax|in)|m(ax|in)(t|q|air|water|flow)\w*|tmm[xn]|t[xn]")
_PLACE = re.compile(r" (at|near|below|above) (?!Daily|Max|Min|Peak)[A-Z][a-z]+( [A-Z][a-z]+)*")
_MEAN_OF_EXTREMES = re.compile(r"\b(mean|average) of (the )?(daily )?m(ax|in)\w* and .*m(ax|in)")
_CELL_METHOD = re.compile(r":\s*(max\w*|min\w*|range|standard_deviation|variance)")
#: What follows these words is not the thing described, but its source or its setting.
_ASIDE = re.compile(r" (from|based on|using|(driven|forced) by|under|(in|ex)cluding|without) .*")
_AIR = (
    r"air(temp\w*)?|atmospher\w+|dry bulb|2 ?(m|met(er|re)s?)( above ground)? temperature"
    r"|screen level"
)
_NOT_AIR = r"soil|ground(?! level)|snow|ice|dew ?point|wet ?bulb|skin|land surface|canopy|sediment"
_NOT_FLOW = (
    r"wind|air|ice|stokes|shear|friction|upward|settling|sound|(waves?|vertical)(?! (averag|mean))"
)
#: For each of our variables, the words that show a variable to be of something else.
_OTHER_THINGS = {
    name: re.compile(rf"\b({words})\b")
    for name, words in {
        "temperature": f"{_AIR}|{_NOT_AIR}|brightness|equilibrium",
        "air_temperature": r"(?<!above )ground(?! level)|soil|dew ?point|wet ?bulb|skin"
        r"|(water|stream|river|lake|sea surface) temperature",
        "velocity": _NOT_FLOW,
        "velocity_x": _NOT_FLOW,
        "velocity_y": _NOT_FLOW,
        "depth": r"snow|soil|ice|bank ?full?|water table|groundwater|mixed layer|secchi|optical",
        "discharge": r"inflows?|(q|flow?) in$|lateral|base ?flow|groundwater|withdrawals?|sediment",
    }.items()
}
_WEATHER = re.compile(
    r"\b(precip\w*|prcp|pr|rain\w*|snow\w*|humidity|rh|hurs|dew ?point|wind\w*|tasm(ax|in)"
    r"|tm(ax|in))\b"
)
_WATER = re.compile(
    r"\b(water(?! (equiv|vapou?r))|sea(?! level)|ocean|stream\w*|river|lake|depth(?<!snow depth)"
    r"|discharge|flow|salinity|oxygen|currents?)\b"
)


def objection(ours: str, attrs: Mapping[str, Any]) -> str | None:
    """Say why a variable with these attributes is not the variable `ours`, if anything does."""
    if method := _CELL_METHOD.search(str(attrs.get("cell_methods", ""))):
        return f"is a {method[1].replace('_', ' ')} (see its cell_methods)"
    standard = _words(attrs, "standard_name")
    texts = [_words(attrs, "source_name"), _words(attrs, "long_name"), standard]
    unplaced = {"long_name": _PLACE.sub("", str(attrs.get("long_name", "")))}
    for text in (texts[0], _words(unplaced, "long_name"), standard):
        if _STATISTIC.search(text) and not _MEAN_OF_EXTREMES.search(text):
            return f"is described as '{text}'"
        if _EXTREME_NAME.fullmatch(text):
            return "is named as a maximum or minimum"
    if ours == "temperature" and re.match(r"(water|stream|river) temperature", texts[1]):
        return None
    # A standard name that speaks of water outweighs stray words in a description.
    if ours in _OTHER_THINGS:
        for text in [standard] if "water" in standard else texts:
            if _OTHER_THINGS[ours].search(_ASIDE.sub("", text)):
                return f"is described as '{text}'"
    return None


def is_of_air(attrs: Mapping[str, Any]) -> bool:
    """Say whether a temperature's description puts it in the air."""
    text = " ".join(_ASIDE.sub("", _words(attrs, key)) for key in ("long_name", "standard_name"))
    return bool(re.search(rf"\b({_AIR})\b", text)) and not _WATER.search(text)


def is_weather(variables: Iterable[Mapping[str, Any]], file: Mapping[str, Any]) -> bool:
    """Say whether the attributes of a file and its variables tell of weather, and not of water."""
    texts = [_words(attrs, "source_name", "long_name", "standard_name") for attrs in variables]
    others = [text for text in texts if not _WEATHER.search(text)]
    title = _words(file, "title", "summary", "description", "source")
    is_titled = re.search("weather|meteorolog|atmospher", title) and not _WATER.search(title)
    return bool(len(others) < len(texts) or is_titled) and not any(map(_WATER.search, others))


def _words(attrs: Mapping[str, Any], *keys: str) -> str:
    text = " ".join(str(attrs.get(key, "")) for key in keys)
    return " ".join(re.split(r"[\W_]+", text.casefold())).strip()

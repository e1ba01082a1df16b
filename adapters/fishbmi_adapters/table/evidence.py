"""Whether a bare "temperature" is of the water or of the air, by what else its table says."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from fishbmi_adapters.table.spelling import words


def _any_of(choices: str) -> re.Pattern[str]:
    """Match any of these words or phrases, in which a dot stands for a space or for none."""
    return re.compile(rf"\b(?:{'|'.join(choices.split()).replace('.', ' ?')})\b")


# Only a station in the air measures these.
_WEATHER = _any_of(
    "rh relh rel.hum [a-z]*humid[a-z]* hum dew dew.point[a-z]* dew.pt dwpt wind ws.ms wspd wdir "
    "wind.(?:sp|dir|vel|run|gust)[a-z]* gust visibility vpd vapou?r cloud cloud.cover slp "
    "sea.level.pres[a-z]*"
)
# These go with the air's temperature, but hydrologists also set them beside the water's.
_CLIMATE = _any_of(
    "precip precipitation prcp ppt.mm rain rainfall snow snowfall pet radiation solar sunshine "
    "evap[a-z]* soil"
)
_WATER = _any_of(
    "discharge flow streamflow q stage depth do oxygen ph conductivity conductance cond "
    "turbidity salinity water"
)
_AIR_PLACE = _any_of("air weather baro barometric meteorological met atmospheric ambient")
_WATER_PLACE = _any_of("water instream stream.temp[a-z]* river.temp[a-z]*")
_OTHER_PLACE = _any_of("soil panel battery")


@dataclass(frozen=True)
class Verdict:
    """The variable that a temperature is, or None if that is unclear, and the reason."""

    variable: str | None
    reason: str = ""


def weigh_temperature(
    header: str, others: Iterable[str], title: str, taken: Collection[str | None]
) -> Verdict:
    """Judge a column named only "temp" or "temperature".

    Parameters
    ----------
    header, others
        Its whole name, which may hold a logger's label, and those of the other columns.
    title
        What is written above the table.
    taken
        The variables that other columns name outright.
    """
    if _says(_WATER_PLACE, [header]):
        return Verdict("temperature")
    if _says(_AIR_PLACE, [header]):
        return Verdict("air_temperature", "is labelled as the air's")
    if _says(_OTHER_PLACE, [header]):
        return Verdict(None, "is labelled as neither the water's nor the air's")
    if "air_temperature" in taken:
        return Verdict("temperature")
    others = list(others)
    of_water = _says(_WATER, others) or _says(_WATER_PLACE, [title])
    if weather := _says(_WEATHER, others):
        reason = f"stands beside '{weather}', and may be the air's"
        return Verdict(
            None if of_water and "temperature" not in taken else "air_temperature", reason
        )
    if _says(_AIR_PLACE, [title]) and not _says(_WATER, others):
        return Verdict(None if of_water else "air_temperature", "has a title that names the air")
    if climate := _says(_CLIMATE, others):
        return Verdict(None, f"stands beside '{climate}', and may be the air's")
    return Verdict("temperature")


def is_of_weather(headers: Iterable[str]) -> bool:
    """Tell whether these are a weather station's columns, so that a speed is the wind's."""
    headers = list(headers)
    return bool(_says(_WEATHER, headers)) and not is_of_water(headers)


def is_of_water(headers: Iterable[str]) -> bool:
    """Tell whether any of these columns describes water."""
    return bool(_says(_WATER, headers))


def _says(pattern: re.Pattern[str], texts: Iterable[str]) -> str | None:
    """Return the first text that has one of the pattern's words."""
    return next((text for text in texts if pattern.search(_phrase(text))), None)


def _phrase(text: str) -> str:
    # The depth of snow and the vapour of water are weather.
    phrase = " ".join(words(text))
    return re.sub(r"(?<=snow) (depth|water)|water (?=vapo)|(?<=precip) depth", "", phrase)


def is_named_for_air(file_name: str) -> bool:
    """Tell whether a file's name speaks of the air alone. That is enough only for a warning."""
    return bool(_says(_AIR_PLACE, [file_name])) and not _says(_WATER_PLACE, [file_name])

"""The time of day after a date, and the zone that it is in."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters.errors import warn
from fishbmi_adapters.table.spelling import ZONE_HOURS, zones_in

_CLOCK = re.compile(
    r"(?:[t\s,_]+(\d\d?)(?=:|\s*[ap]\.?m)(?::(\d\d))?(?::(\d\d(?:[.,]\d+)?))?"
    r"|(?:(?<=\d)t|(?<=[-/.a-z]\d\d)\s+|(?<=\d{4})\s+)(\d\d)(\d\d)(\d\d)?)"
    r"\s*(?:([ap])\.?m\.?)?\s*([a-z]{1,4})?\s*(?:([-+])(\d\d?):?(\d\d)?)?$"
)
# Such as America/Denver, or IST, which is of India, Ireland or Israel. LST is the local clock.
_OTHER_ZONE = re.compile(
    r"\b(Africa|America|Asia|Atlantic|Australia|Canada|Europe|Pacific|US)/\w+"
    r"|(?<=[(\[])(?!L[SD]?T)[A-Z]{2,3}T(?=[)\]])"
)


def split_clock(text: str) -> tuple[str, float]:
    """Return the date's text and the seconds after its midnight in UTC."""
    clock = _CLOCK.search(text)
    if not clock:
        return text, 0.0
    *parts, half, zone, sign, zone_hours, zone_minutes = clock.groups()
    parts = parts[:3] if parts[0] else parts[3:]
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in parts)
    if minute > 59 or second >= 61 or hour + minute / 60 > (12.99 if half else 24):
        return text, np.nan
    if half:
        hour = hour % 12 + 12 * (half == "p")
    offset = ZONE_HOURS.get(zone, np.nan) if zone else 0
    if sign:
        offset += int(f"{sign}1") * (int(zone_hours) + int(zone_minutes or 0) / 60)
    return text[: clock.start()], (hour - offset) * 3600 + minute * 60 + second


def is_local(frame: pd.DataFrame, column: str, times: NDArray[np.datetime64]) -> bool:
    """Tell whether a column has times of day, but no zone in its cells. A bare date has no zone."""
    cells = frame[column].dropna()
    clock = _CLOCK.search(str(cells.iloc[0]).lower()) if cells.size else None
    if clock:
        return not (clock.group(8) or clock.group(9))
    return bool((times > times.astype("datetime64[D]")).any())


def zone_offset(frame: pd.DataFrame, *columns: str) -> np.timedelta64:
    """Return how far ahead of UTC the names of these columns, or the titles, say that times are."""
    titled = re.findall(
        r"(?i)time ?zone\W+(.*)",
        "\n".join(frame.attrs.get(key, "") for key in ("titles", "comments")),
    )
    for text in (*columns, *titled):
        if re.search(
            r"(?i)(gmt|utc)[._ ]+(?!00?\b|00_)\d\d?(\b|_)", text
        ):  # As R spells GMT-07:00.
            warn(
                f"{frame.attrs.get('source')}: the time zone in '{text}' has no sign, so the times "
                "are taken as they stand. Write it as in GMT-07:00 to have them in UTC."
            )
            break
        hours = zones_in(text)
        if len(hours) == 1:
            return np.timedelta64(round(hours.pop() * 3600), "s")
        if hours:
            warn(
                f"{frame.attrs.get('source')}: '{text}' names more than one time zone, so the "
                "times are taken as they stand. Export them in one zone to have them in UTC."
            )
            break
        if other := _OTHER_ZONE.search(text):
            warn(
                f"{frame.attrs.get('source')}: the time zone {other[0]} is not known, so the times "
                "are taken as they stand. Write it as in GMT-07:00 to have them in UTC."
            )
            break
    return np.timedelta64(0, "s")

"""Find the column that tells sites apart, where it has none of the usual names."""

import re
from collections.abc import Collection

import pandas as pd

from fishbmi_adapters.errors import some, warn
from fishbmi_adapters.table.spelling import plain, words

_LABEL = "(id|identifier|no|num|number|code|name|key|nm|cd)"
_SITE = re.compile(
    rf"([a-z]*(site|station|location|ga(u)?ge)|stn|sta|loc|obspred|norwest|perma){_LABEL}?f?(id)?"
    rf"|(stream|river|creek|reach|waterbody|lake|transect|point|place){_LABEL}"
)
_NAMED_WATER = {"stream", "river", "creek", "waterbody", "lake", "place"}
# These may tell sites apart, or may change at one site.
_PERHAPS = {"id", "name", "logger", "serial", "sn", "sensor", "deployment"}


def find_site(frame: pd.DataFrame, used: Collection[str]) -> str | None:
    """Return the column in which a series changes site. Warn of one in which it may."""
    found, doubtful = [], []
    for column in frame.columns.difference(list(used), sort=False):
        cells, is_text = frame[column].dropna(), frame[column].dtype.kind == "O"
        is_site = _SITE.fullmatch(plain(column)) or (is_text and plain(column) in _NAMED_WATER)
        if not (is_site or _PERHAPS & set(words(column)[-1:])) or cells.nunique() < 2:
            continue
        if not is_text and (cells.dtype.kind not in "if" or (cells % 1).any()):
            continue  # A measurement, such as the reading of a gauge.
        if is_site and len(cells) == len(frame) and (is_text or not _may_be_measured(column)):
            found.append(column)
        elif not cells.is_unique and (is_text or not _may_be_measured(column)):
            doubtful.append(column)
    if found:
        return str(max(found, key=lambda column: frame[column].nunique()))
    for column in doubtful[:1]:
        warn(
            f"{frame.attrs['source']} is read as one series, but its column '{column}' has "
            f"{some(frame[column].dropna().unique(), 3)}. If these are different sites, write "
            f'`columns: {{id: "{column}"}}`, or choose one with `where`.'
        )
    return None


def _may_be_measured(column: str) -> bool:
    """Tell "Site_No" from a name such as "flow_at_gauge" or "sensor", whose numbers are values."""
    last = words(column)[-1:]
    return last != ["location"] and not re.search(f"({_LABEL}|serial|sn)$", plain(column))

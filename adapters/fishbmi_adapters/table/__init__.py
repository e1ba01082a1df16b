"""The one table reader, which the formats and the fish's own inputs share."""

from fishbmi_adapters.table.columns import find_column, split_units
from fishbmi_adapters.table.dates import parse_dates
from fishbmi_adapters.table.frame import read_table
from fishbmi_adapters.table.numbers import numbers

__all__ = [
    "find_column",
    "numbers",
    "parse_dates",
    "read_table",
    "split_units",
]

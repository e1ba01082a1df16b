"""Tables: one reader for every kind, and the datasets that their layouts give."""

from fishbmi_adapters.table.columns import find_column, split_units
from fishbmi_adapters.table.dataset import read, recognises
from fishbmi_adapters.table.dates import parse_dates
from fishbmi_adapters.table.frame import read_table
from fishbmi_adapters.table.numbers import numbers

__all__ = [
    "find_column",
    "numbers",
    "parse_dates",
    "read",
    "read_table",
    "recognises",
    "split_units",
]

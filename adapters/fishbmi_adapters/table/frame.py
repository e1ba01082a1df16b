"""The one table reader."""

import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.table import prms
from fishbmi_adapters.table.dialects import dialect_of_text
from fishbmi_adapters.table.header import Block, find_blocks
from fishbmi_adapters.table.numbers import Column
from fishbmi_adapters.table.preambles import decimal_mark, dialect_rows
from fishbmi_adapters.table.rows import Rows, json_rows, text_rows, workbook_rows
from fishbmi_adapters.text import decode, read_bytes

# Agencies and models write these after each variable.
_REPEATED = re.compile(r"(?i)sym|symbol.*|grade|qa/qc|flag|null")
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[{\]])')


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    sheet: str | int | None = None,
    missing: str | float | Sequence[str | float] | None = None,
) -> pd.DataFrame:
    """Read a table from delimited text, xlsx or JSON, gzipped or not.

    Titles, comments, empty rows and footers are left out. The options are needed only where a
    message asks for one.

    Parameters
    ----------
    path
        The file.
    encoding, separator, decimal
        The code page, the mark between fields, and ``"."`` or ``","``.
    header_line
        The line that holds the column names, counting from 1.
    sheet
        The name or number (from 1) of a workbook's sheet.
    missing
        Words or numbers that mark a gap, besides blanks, NA and the like.

    Returns
    -------
    pandas.DataFrame
        Indexed by the line in the file. A column of numbers is int64 or float64. Any other holds
        objects, with NaN for a blank; `numbers` and `parse_dates` name the cell that is wrong.
        ``attrs`` has the ``source`` and the ``titles`` above the names, the first ``comments``, and
        the name of the ``dialect`` that the file declares, if any.
    """
    source = str(path)
    check_option(source, "encoding", encoding, str, "a name such as cp1252")
    check_option(source, "separator", separator, str, "one character, 'tab' or 'space'")
    check_option(source, "header_line", header_line, int, "a line number")
    check_option(source, "sheet", sheet, (str, int), "a sheet's name or number")
    if decimal not in (None, ".", ","):
        raise InputError(f'{source}: `decimal` must be "." or ",", not {decimal!r}.')
    listed = missing if isinstance(missing, list | tuple) else [missing]
    marks = [str(mark).strip() for mark in listed if mark is not None]

    content, dialect = read_bytes(path), None
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old or locked Excel file. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        rows = workbook_rows(content, source, sheet)
    elif _JSON.match(text := _without_fences(decode(content, source, encoding))):
        rows, header_line, decimal = json_rows(text, source), 0, decimal or "."
    elif prms.is_parameter_file(text):
        rows, header_line, decimal = prms.segment_rows(text, source), 0, "."
    elif dialect := dialect_of_text(text):
        rows, names_line = dialect_rows(text, source, separator, dialect)
        header_line = header_line if names_line is None else names_line
        decimal, marks = decimal or decimal_mark(rows, dialect), [*marks, *dialect.missing]
    else:
        rows = text_rows(text, source, separator)

    blocks, titles = find_blocks(rows, source, header_line)
    frames = [_parse(block, rows, source, decimal, marks) for block in blocks]
    frame = frames[0] if len(frames) == 1 else pd.concat(frames)
    frame.attrs = {"source": source, "titles": "\n".join(titles)}
    frame.attrs |= {"comments": "\n".join(rows.comments[:50]), "dialect": dialect and dialect.name}
    return frame


def check_option(source: str, name: str, value: object, kind: Any, wanted: str) -> None:
    """Refuse an option that is given but is not of type `kind`."""
    stray_flag = isinstance(value, bool) and kind is not bool
    if value is not None and (stray_flag or not isinstance(value, kind)):
        raise InputError(f"{source}: `{name}` must be {wanted}, not {value!r}.")


def _without_fences(text: str) -> str:
    """Blank the lines that Markdown puts round a table, which get copied with it."""
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text


def _parse(
    block: Block, rows: Rows, source: str, decimal: str | None, missing: list[str]
) -> pd.DataFrame:
    cells = np.array(block.cells, dtype=object).reshape(len(block.cells), len(block.names))
    columns: dict[str, Column] = {}
    taken = set()
    for place, name in enumerate(block.names):
        column = Column(cells[:, place], missing)
        if not name and column.blank.all():
            continue
        if not name:
            name = f"column_{place + 1}"
        if name.casefold() in taken:
            if not _REPEATED.fullmatch(name):
                warn(f"{source} has two columns named '{name}'. The later is '{name}_{place + 1}'.")
            name = f"{name}_{place + 1}"
        taken.add(name.casefold())
        columns[name] = column

    usual = set().union(*(column.decimals for column in columns.values() if column.is_numeric))
    if not usual and rows.separator == ";":  # Its writers may group thousands with a point.
        usual = {".", ","}
    index = pd.Index(block.lines, name="line", dtype=np.int64)
    parsed = {}
    for name, column in columns.items():
        values = column.values(decimal, usual, f"{source}, column '{name}'", block.lines)
        parsed[name] = pd.Series(values, index=index, dtype=values.dtype)
    return pd.DataFrame(parsed, index=index)

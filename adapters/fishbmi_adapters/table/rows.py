"""From a delimited text file, a workbook or JSON to numbered rows of text cells."""

import csv
import datetime
import io
import json
import re
import unicodedata
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from fishbmi_adapters.errors import InputError, require, suggest, warn
from fishbmi_adapters.table.usgs import json_records

_SEPARATORS = ("\t", ";", "|", ",")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE = 300
# A logger may name its first column "#".
_COMMENT = re.compile(r'(?m)^[ \t]*"?#(?!\s*[\t,;]\s*"?Date[ -]Time\b(?!:))(?:[# \t].*)?$')
_UNCALCULATED = re.compile(rb'(?<!t="str")><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_VALUE = re.compile(
    r"'?[-+\u2212]?(?:\d{1,3}(?:['\u2019\s]\d{3})+(?:[.,]\d*)?|[.,]?\d[\d.,]*)(?:[ed][-+]?\d+)?"
    rf"|(?:[a-z]{{3,9}},? )?(?:\d{{1,4}}[-/. ]*(?:{_MONTH}|[-/.]\d\d?)|{_MONTH}(?: \d\d?,?)?)"
    r"[-/. ]*\d{0,4}(?<=\d)(?:[T ,]+\d[\d:.]*[ A-Z]{0,4}(?:[-+][\d:]+)?)?",
    re.IGNORECASE,
)


@dataclass
class Rows:
    """The rows of a file that are not empty, before anything is known of their meaning."""

    cells: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    separator: str | None = None
    ends_mid_line: bool = False
    comments: list[str] = field(default_factory=list)

    def add(self, cells: list[str], line: int) -> None:
        """Keep a row, unless it is empty or only a ruled line."""
        if "".join(cells).strip(" \t\n\xa0-=_+|"):
            self.cells.append(cells)
            self.lines.append(line)


def is_value(cell: str) -> bool:
    """Tell whether a cell looks like a number or a date, rather than a name."""
    return _VALUE.fullmatch(cell.strip()) is not None


def text_rows(text: str, source: str, separator: str | None) -> Rows:
    """Split delimited text; without a `separator`, take the one that gives most values."""
    if separator is not None:
        separator = _SEPARATOR_NAMES.get(separator, separator)
        if len(separator) != 1 or separator in '"\n\r':
            raise InputError(f"{source}: `separator` must be one character, 'tab' or 'space'.")
    declared = re.match(r'"?sep=([^"\n])"?.*', text, re.IGNORECASE)
    if declared:
        separator, text = separator or declared.group(1), text[declared.end() :]

    comments = [match.group() for match in _COMMENT.finditer(text)] if "#" in text else []
    lines = (_COMMENT.sub("", text) if comments else text).split("\n")
    separator = separator or _find_separator(lines)
    rows = Rows(separator=separator, ends_mid_line=lines[-1] != "", comments=comments)
    reader, last = _split(lines, separator), 0
    try:
        for cells in reader:
            if reader.line_num > last + 1:  # A lone quote would swallow the rows below it.
                list(_split(lines[last : reader.line_num], separator, strict=True))
            rows.add(cells, last + 1)
            last = reader.line_num
    except csv.Error:
        raise InputError(
            f"{source}, line {last + 1}: a quotation mark is not closed. Close or remove it."
        ) from None
    return rows


def _split(lines: Iterable[str], separator: str, *, strict: bool = False) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    ended = (line + "\n" for line in lines)
    return csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)


def split_line(line: str, separator: str) -> list[str]:
    """Return the cells of one line."""
    return list(next(_split([line[:100_000]], separator), []))


def _find_separator(lines: list[str]) -> str:
    sample = [line for line in lines[: 10 * _SAMPLE] if line.strip()][:_SAMPLE]

    def score(separator: str) -> tuple[int, int]:
        rows = [split_line(line, separator) for line in sample if separator in line]
        rows = [row for row in rows if len(row) > 1]
        return sum(1 + any(map(is_value, row[:50])) for row in rows), len(rows)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(_SEPARATORS, key=scores.__getitem__)
    # A decimal comma splits rows too, so a rarer mark that splits nearly as many is the one.
    for separator in _SEPARATORS:
        if scores[separator][0] and scores[separator][0] >= 0.6 * scores[best][0]:
            best = separator
            break
    # Titles may outnumber the rows, so the last line counts too.
    last = split_line(sample[-1], best) if sample else []
    if (len(last) > 1 and all(map(is_value, last))) or scores[best][1] > len(sample) / 2:
        return best
    aligned = [split_line(line, " ") for line in sample]
    numeric = sum(len(row) > 1 and any(map(is_value, row[:50])) for row in aligned)
    whole = sum(map(is_value, sample))  # Such as a date and a time of day.
    return " " if numeric > max(scores[best][1], whole) else best


def workbook_rows(content: bytes, source: str, sheet: str | int | None) -> Rows:
    """Return the rows of one sheet of an xlsx workbook, as text."""
    openpyxl = require("openpyxl", "excel", f"Reading {source}")
    try:
        book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except Exception as error:  # openpyxl lets through whatever zip and XML readers raise.
        raise InputError(
            f"{source} is not an xlsx workbook that can be read ({error}). Unpack it if it is "
            "a zip archive, or save it again as xlsx or CSV."
        ) from None
    page = _choose_sheet(book.worksheets, source, sheet)
    rows = Rows()
    for line, values in enumerate(page.iter_rows(values_only=True), start=1):
        rows.add([_cell_text(value) for value in values], line)
    if _has_uncalculated_formulas(content):
        warn(
            f"{source} has formulas that were never calculated, which are read as gaps. Open it "
            "in a spreadsheet program and save it."
        )
    return rows


def _has_uncalculated_formulas(content: bytes) -> bool:
    """Scripts write a formula without its result."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
        return any(_UNCALCULATED.search(archive.read(name)) for name in sheets)


def _choose_sheet(pages: list[Any], source: str, sheet: str | int | None) -> Any:
    titles = [page.title for page in pages]
    if sheet is not None:
        for page in pages:
            if page.title.strip().casefold() == str(sheet).strip().casefold():
                return page
        if isinstance(sheet, int) and 1 <= sheet <= len(pages):
            return pages[sheet - 1]
        raise InputError(f"{source} has no sheet '{sheet}'. {suggest(sheet, titles)}")
    used = [page for page in pages if page.sheet_state == "visible" and page.max_row > 1]
    tables = [page for page in used if page.max_column > 1] or used or pages[:1]
    if len(tables) != 1:
        names = ", ".join(page.title for page in tables)
        raise InputError(f"{source} has tables on several sheets ({names}). Name one in `sheet`.")
    return tables[0]


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A stored number is never in doubt, so write it as no thousands separator could be.
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else unicodedata.normalize("NFC", str(value))


def json_rows(text: str, source: str) -> Rows:
    """Return the rows of a USGS water services answer, or of a list of records."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON ({error}). Download it again.") from None
    records = json_records(document, source)
    if records is None:
        if not (isinstance(document, list) and all(isinstance(row, dict) for row in document)):
            raise InputError(
                f"{source} is JSON, but neither a USGS time series nor a list of records. "
                "Save the values as CSV."
            )
        records = document
    if isinstance(document, dict) and "next" in str(document.get("links")):
        warn(f"{source} is one page of a longer answer. Ask the service for a higher limit.")
    names = list(dict.fromkeys(name for record in records for name in record))
    cells = [[_cell_text(record.get(name)) for name in names] for record in records]
    return Rows([names, *cells] if names else [], list(range(len(cells) + 1)))

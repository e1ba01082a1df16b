"""Numbers as people write them: decimal commas, thousands separators and marks for a gap."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError

_BLANKS = {"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null"}
# These could be words, so they mean a gap only among numbers.
_GAPS = {blank.casefold() for blank in _BLANKS} | {
    *("-", "--", "---", "\u2013", "\u2014", ".", "?", "\\n", "<na>", "#nv"),
    *("none", "nil", "nd", "n.d.", "n.a.", "missing", "no data", "nodata"),
}
_PLAIN = re.compile(r"[-+0-9.eE\n]*")
_GROUP = "[ '\u2019\u00a0\u202f\u2009]"
_SPACED = re.compile(rf"[-+]?[0-9]{{1,3}}(?:{_GROUP}[0-9]{{3}})+(?:[.,][0-9]*)?")
_SPELT_WITH = {
    decimal: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{2,3}})*[{group}][0-9]{{3}})"
        rf"(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:e[-+]?[0-9]+)?"
    )
    for decimal, group in (".,", ",.")
}


def is_gap(cell: str) -> bool:
    """Tell whether a cell among numbers stands for no value."""
    return cell.strip().casefold() in _GAPS


def _tidy(cell: str) -> str:
    cell = cell.lower().replace("\u2212", "-").removeprefix("'")
    if _SPACED.fullmatch(cell):
        return re.sub(_GROUP, "", cell)
    # Fortran writes a d for double precision, and no letter before an exponent of three digits.
    return re.sub(r"(?<=[0-9.])d(?=[-+][0-9])|(?<=\.[0-9]{4})(?=-[0-9]{3}$)", "e", cell)


def _reading(cell: str, decimal: str) -> float:
    if not _SPELT_WITH[decimal].fullmatch(cell):
        return np.nan
    return float(cell.replace("," if decimal == "." else ".", "").replace(",", "."))


class Column:
    """The cells of one column, each distinct one read with a decimal point and a decimal comma."""

    def __init__(self, cells: Any, missing: Collection[str] = ()) -> None:
        self.codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
        self.text = np.array([cell.strip() for cell in distinct], dtype=object)
        self.blank = pd.Series(self.text, dtype=object).isin({*_BLANKS, *missing}).to_numpy()
        self.gap = self.blank
        self.point, self.comma = np.full((2, self.text.size), np.nan)
        if not self._read_plain():
            self.gap = self.blank | np.array([is_gap(cell) for cell in self.text], dtype=bool)
            for place in np.flatnonzero(~self.gap):
                if self.text[place][-1] in "0123456789.,":
                    cell = _tidy(self.text[place])
                    self.point[place], self.comma[place] = _reading(cell, "."), _reading(cell, ",")
        self.marked_gap = np.isin(self.point, [_reading(mark, ".") for mark in missing])
        self.words = np.isnan(self.point) & np.isnan(self.comma) & ~self.gap

    def _read_plain(self) -> bool:
        """Read a column of ordinary numbers in one go."""
        text = self.text[~self.blank]
        if not _PLAIN.fullmatch("\n".join(text)):
            return False
        try:
            values = text.astype(np.float64)
        except ValueError:
            return False
        comma = values.copy()
        if "." in "".join(text):
            pointed = np.array([cell.find(".") for cell in text])
            comma[pointed >= 0] = np.nan
            grouped = (pointed > 0) & (np.array([len(cell) for cell in text]) - pointed == 4)
            comma[grouped] = [_reading(cell, ",") for cell in text[grouped]]
        self.point[~self.blank], self.comma[~self.blank] = values, comma
        return True

    @property
    def is_numeric(self) -> bool:
        """Whether there are as many distinct numbers as words; a winter of "Ice" is one word."""
        return 2 * int(self.words.sum()) <= int((~self.gap).sum())

    @property
    def decimals(self) -> set[str]:
        """The decimal marks that some number proves to be in use."""
        point, comma = ~np.isnan(self.point), ~np.isnan(self.comma)
        return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}

    def values(self, decimal: str | None, usual: set[str], place: str, lines: Any) -> NDArray[Any]:
        """Return int64 or float64 if all cells are numbers, or else objects, NaN where blank.

        `usual` holds the decimal marks that the rest of the file suggests.
        """
        if self.words.any() and not self.is_numeric:
            return np.asarray(np.where(self.blank, np.nan, self.text)[self.codes])
        decimal = decimal or self._decimal(usual, place, lines)
        first, second = (self.comma, self.point) if decimal == "," else (self.point, self.comma)
        numbers = np.where(self.marked_gap, np.nan, np.where(np.isnan(first), second, first))
        if self.words.any():
            mixed = np.where(self.words, self.text, numbers.astype(object))
            digits_only = np.array([cell.isascii() and cell.isdigit() for cell in self.text])
            digits_only &= ~np.isnan(numbers)
            mixed[digits_only] = [int(cell[:99]) for cell in self.text[digits_only]]
            return np.asarray(mixed[self.codes])
        digits = "".join(self.text[~self.gap]).replace("-", "").isdigit()
        if digits and (np.abs(numbers) > 2**53).any():  # Long ids would lose their last digits.
            return np.asarray(np.where(self.gap, np.nan, self.text)[self.codes])
        whole = digits and not np.isnan(numbers).any()
        return np.asarray(numbers.astype(np.int64 if whole else np.float64)[self.codes])

    def _decimal(self, usual: set[str], place: str, lines: Any) -> str:
        doubtful = np.flatnonzero((self.point < self.comma) | (self.point > self.comma))
        if doubtful.size == 0:
            return "."
        if len(self.decimals) == 1:
            return self.decimals.pop()
        commas = [cell for cell in self.text[doubtful] if "," in cell]
        if not commas and usual <= {"."}:
            return "."
        if len(commas) == doubtful.size and not self.decimals and usual in ({"."}, {","}):
            return next(iter(usual))
        at = doubtful[0]
        raise InputError(
            f"{place}, line {lines[np.argmax(self.codes == at)]}: '{self.text[at]}' may be "
            f"{self.point[at]:g} or {self.comma[at]:g}. Say which mark is the decimal one, with "
            '`decimal: "."` or `decimal: ","`.'
        )


def numbers(frame: pd.DataFrame, column: str) -> NDArray[np.float64]:
    """Return a column as float64, NaN where blank; refuse a word, naming its line."""
    values = pd.to_numeric(frame[column], errors="coerce").to_numpy(np.float64, na_value=np.nan)
    wrong = np.isinf(values) | (np.isnan(values) & frame[column].notna().to_numpy())
    if wrong.any():
        word = frame[column].iloc[np.argmax(wrong)]
        raise InputError(
            f"{cell_place(frame, column, wrong)}: '{word}' is not a number. Correct it, or if it "
            f'marks a gap, write `missing: ["{word}"]`.'
        )
    return np.asarray(values)


def cell_place(frame: pd.DataFrame, column: str, where: Any) -> str:
    """Name the file, the column and the first row at which `where` is true."""
    row = f"{frame.index.name or 'row'} {frame.index[np.argmax(where)]}"
    return f"{frame.attrs.get('source', 'The table')}, column '{column}', {row}"

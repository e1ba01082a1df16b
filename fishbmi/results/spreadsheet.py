"""CSV that a spreadsheet reads as it was meant."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

#: How text starts that a spreadsheet would run as a formula.
_FORMULA = re.compile(r"^(?=\s*[=+\-@]|[\t\r])")


def open_csv(path: Path) -> TextIO:
    """Begin a file in UTF-8, with the mark by which Excel knows it."""
    return path.open("w", encoding="utf-8-sig", newline="")


def append_rows(file: TextIO, frame: pd.DataFrame, header: Sequence[str] = ()) -> None:
    """Write rows, with an apostrophe before any text that would be taken for a formula."""
    frame = frame.copy(deep=False)
    for name, column in frame.items():
        if pd.api.types.is_string_dtype(column):
            codes, texts = column.factorize(use_na_sentinel=False)
            frame[name] = _as_text(texts)[codes]
    frame.to_csv(file, header=_as_text(header).tolist() or False, index=False, lineterminator="\n")


def _as_text(texts: Iterable[object]) -> NDArray[Any]:
    return np.array([_FORMULA.sub("'", str(text)) for text in texts], dtype=object)

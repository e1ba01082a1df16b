"""Bring the head of a dialect's file to the usual form: one row of names, with their units."""

import re
from collections import defaultdict

from fishbmi_adapters.table.dialects import Dialect
from fishbmi_adapters.table.rows import Rows, is_value, text_rows
from fishbmi_adapters.table.spelling import MEAN_WORDS, is_unit, plain, words

_SAMPLE = 300
_NO_UNIT = {"", "ts", "rn", "null"}
_NO_STATISTIC = {"", "smp", *MEAN_WORDS}


def dialect_rows(
    text: str, source: str, separator: str | None, dialect: Dialect
) -> tuple[Rows, int | None]:
    """Return the rows of a file, and the line of its names if the dialect knows it."""
    lines = text.split("\n", _SAMPLE)[:_SAMPLE]
    if dialect.aligned and separator is None:
        names = next((line for line in lines if re.match(dialect.names, line.strip())), "")
        separator = "," if "," in names else " "
    rows = text_rows(text, source, separator)
    start = dialect.names or dialect.values
    heads = (",".join(row).strip() for row in rows.cells[:_SAMPLE])
    top = next((at for at, head in enumerate(heads) if start and re.match(start, head)), None)
    if top is None:
        return rows, None
    if dialect.values:
        _add_names(rows, top, dialect)
    if dialect.ids_above and top:
        for place, above in enumerate(rows.cells[top - 1][: len(rows.cells[top])]):
            rows.cells[top][place] = above if is_value(above) else rows.cells[top][place]
    for kind in dialect.below:
        if top + 1 == len(rows.cells) or any(map(is_value, rows.cells[top + 1][:2])):
            break
        cells, line = rows.cells.pop(top + 1), rows.lines.pop(top + 1)
        if rows.separator == " ":
            cells = _under(lines[rows.lines[top] - 1], lines[line - 1])
        for place, cell in enumerate(cells[: len(rows.cells[top])]):
            rows.cells[top][place] = _joined(rows.cells[top][place].strip(), cell.strip(), kind)
    return rows, rows.lines[top]


def decimal_mark(rows: Rows, dialect: Dialect) -> str | None:
    """Return the decimal mark, if the dialect settles it."""
    if not dialect.ungrouped:
        return dialect.decimal
    cells = (cell for row in rows.cells[:_SAMPLE] for cell in row)
    return "," if any(re.fullmatch(r"-?\d+,\d+", cell) for cell in cells) else "."


def _add_names(rows: Rows, top: int, dialect: Dialect) -> None:
    """Name the columns from rows of facts, each of which has a group, a key and a value."""
    facts = defaultdict(str, {row[1]: row[2] for row in rows.cells[:top] if len(row) > 2})
    names = [name.format_map(facts) for name in dialect.columns]
    rows.cells[top:] = [(row + [""] * len(names))[: len(names)] for row in rows.cells[top:]]
    rows.cells.insert(top, names)
    rows.lines.insert(top, 0)  # They stand on no line of the file.


def _under(names: str, units: str) -> list[str]:
    """Give each word of `units` to the name whose end is nearest to its own."""
    ends = [name.end() for name in re.finditer(r"\S+", names)]
    cells = [""] * len(ends)
    for unit in re.finditer(r"\S+(?: \S+)?", units):
        distances = [abs(end - unit.end()) for end in ends]
        cells[distances.index(min(distances))] = unit.group()
    return cells


def _joined(name: str, cell: str, kind: str) -> str:
    if kind == "units":
        is_blank = plain(cell) in _NO_UNIT and not is_unit(cell)
        return name if is_blank or name == "null" else f"{name} ({cell})"
    # A maximum is not the variable, even where the logger's program has not named it so.
    return name if plain(cell) in {*_NO_STATISTIC, *words(name)} else f"{cell} {name}"

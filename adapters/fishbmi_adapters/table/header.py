"""Where the table is among a file's rows: titles, names, units, body and footer."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import median_low

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.table.endings import report_cut
from fishbmi_adapters.table.numbers import is_gap
from fishbmi_adapters.table.rows import Rows, is_value, split_line
from fishbmi_adapters.table.spelling import is_unit, split_units, unit_named, zones_in

_SAMPLE = 300
_RDB_FORMAT = re.compile(r"\d+[sdn]")
_DATE = re.compile(r"\d+[-/.:]\w+[-/.]\d|\d+:\d")
_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|median):?", re.IGNORECASE)


@dataclass
class Block:
    """Column names with the rows below them, all of one width."""

    names: list[str]
    cells: list[list[str]]
    lines: list[int]


def find_blocks(rows: Rows, source: str, header_line: int | None) -> tuple[list[Block], list[str]]:
    """Return the table, and the titles above it. A USGS file has one block for each site."""
    if not rows.cells:
        raise InputError(f"{source} is empty. It needs a row of column names, then the values.")
    valued = _value_columns(rows.cells[:_SAMPLE])
    if header_line is None:
        top = _find_header(rows, valued, source)
    elif header_line in rows.lines:
        top = rows.lines.index(header_line)
    else:
        raise InputError(f"{source}, line {header_line} is empty or a comment: see `header_line`.")

    starts = [top]
    if _is_rdb_format(rows.cells[top + 1 : top + 2]):
        formats = range(top + 3, len(rows.cells))
        starts += [row - 1 for row in formats if _is_rdb_format(rows.cells[row : row + 1])]
    bottom = _find_bottom(rows, top, valued, source)
    blocks = [
        _block(rows, start, stop, source)
        for start, stop in zip(starts, [*starts[1:], bottom], strict=True)
    ]
    return blocks, [" ".join(cells) for cells in rows.cells[:top]]


def _is_rdb_format(rows: list[list[str]]) -> bool:
    return any(
        _RDB_FORMAT.fullmatch(row[0])
        and sum(bool(_RDB_FORMAT.fullmatch(cell)) for cell in row) > max(len(_filled(row)) / 2, 1)
        and not any(map(is_value, row[:3]))
        for row in rows
    )


def _filled(row: list[str]) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _extent(row: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell.strip()), default=0)


def _is_word(row: list[str], column: int) -> bool:
    return column < len(row) and not is_gap(row[column]) and not is_value(row[column])


def _value_columns(sample: list[list[str]]) -> list[int]:
    """Return the columns that hold numbers or dates, judged by the rows that hold any."""
    votes: Counter[int] = Counter()
    for row in sample:
        kinds = {place: is_value(cell) for place, cell in enumerate(row[:200]) if not is_gap(cell)}
        if any(kinds.values()):
            votes.update({place: 2 if value else -1 for place, value in kinds.items()})
    return sorted(place for place, vote in votes.items() if vote > 0)


def _find_header(rows: Rows, valued: list[int], source: str) -> int:
    sample = rows.cells[:_SAMPLE]
    data = [row for row in sample if any(map(is_value, row[:200]))] or sample
    usual = median_low(len(_filled(row)) for row in data[len(data) // 2 :])
    found = None
    for place, row in enumerate(sample):
        filled = _filled(row)
        # pandas leaves the name of a series' dates blank.
        named = len(filled) + (_extent(row) == 2 and not row[0].strip() and found is None)
        if named < max(usual - 1, min(usual, 2)) or filled[0].endswith(":"):
            if found is not None and any(map(is_value, row)):
                break
            continue
        words = [_is_word(row, column) for column in valued]
        unnamed_first = valued[:1] == [0] and not row[0].strip() and found is None
        if valued and not any(words) and not unnamed_first:
            if found is not None or len(words) > 1:
                break
        elif found is None:
            found = place
        elif _is_units(row) or _is_rdb_format([row]):
            break
        elif _outranks(row, sample[found], words):
            found = place
        else:
            break
    if found is not None:
        return found

    # numpy and many loggers write the names as the last comment.
    for comment in reversed(rows.comments[-3:]):
        names = split_line(comment.lstrip(' \t"#'), rows.separator or ",")
        if len(names) == len(sample[0]) and _extent(names) and not is_value(names[0]):
            rows.cells.insert(0, names)
            rows.lines.insert(0, rows.lines[0] - 1)
            return 0
    raise InputError(
        f"{source}: no row of column names was found above line {rows.lines[0]}'s values. "
        "Add one, or give its line in `header_line`."
    )


def _outranks(row: list[str], above: list[str], words: list[bool]) -> bool:
    """Tell whether `row` holds the names, so that the row `above` is a title."""
    filled = _filled(row)
    if len(filled) > len(_filled(above)):
        return bool(words[:1] != [False] and (len(words) < 2 or sum(words) > 1 or not above[0]))
    return len(filled) == len(_filled(above)) == len(set(filled)) and len(words) > 1 and all(words)


def _is_units(row: list[str]) -> bool:
    filled = _filled(row)
    if any(map(is_value, filled)) or all(map(is_gap, filled)):
        return False
    return 2 * sum(is_unit(cell.strip("()[] ")) or is_gap(cell) for cell in filled) >= len(filled)


def _find_bottom(rows: Rows, top: int, valued: list[int], source: str) -> int:
    """Return where the notes and totals below the table begin."""
    bottom = len(rows.cells)
    names = _extent(rows.cells[top])
    while valued and bottom > top + 2:
        row, line = rows.cells[bottom - 1], rows.lines[bottom - 1]
        filled = _filled(row)
        first = [cell.strip() for cell in row].index(filled[0])
        if is_value(filled[0]):
            break
        no_values = not any(map(is_value, filled))
        set_apart = line > rows.lines[bottom - 2] + 1
        prose = any(": " in cell or cell.endswith(":") or cell.count(" ") > 3 for cell in filled)
        if first in valued and not is_gap(filled[0]) and (no_values or ":" in filled[0]):
            bottom -= 1
        elif _SUMMARY.fullmatch(filled[0]) or (
            no_values and (prose or set_apart) and len(filled) < min(names, 3)
        ):
            warn(f"{source}, line {line} ('{filled[0][:40]}') was left out as a note or total.")
            bottom -= 1
        else:
            break
    return bottom


def _block(rows: Rows, start: int, stop: int, source: str) -> Block:
    header = rows.cells[start]
    names = [" ".join(name.split()) for name in header]
    names[0] = names[0].lstrip("# ")
    first = start + 1
    if _is_rdb_format(rows.cells[first : first + 1]):
        first += 1
    elif first + 1 < stop and _is_units(rows.cells[first]):
        below = rows.cells[first + 1]
        if any(_is_word(rows.cells[first], at) and is_value(cell) for at, cell in enumerate(below)):
            where = f"{source}, line {rows.lines[first]}"
            for place, cell in enumerate(rows.cells[first][: len(names)]):
                is_dated = place < len(below) and _DATE.match(below[place].strip())
                names[place] = _with_unit(names[place], cell, bool(is_dated), where)
            first += 1

    block, short = Block(names, [], []), []
    for row, line in zip(rows.cells[first:stop], rows.lines[first:stop], strict=True):
        if row == header or (row[0].startswith("#") and not any(map(is_value, row))):
            continue
        if len(row) != len(names):
            if _extent(row) > len(names) or (rows.separator == " " and line != rows.lines[-1]):
                raise InputError(
                    f"{source}, line {line} has {_extent(row)} fields, but line "
                    f"{rows.lines[start]} names {len(names)} columns. Correct the row, put quotes "
                    "round text or numbers that hold the separator, or set `separator` or "
                    "`header_line`."
                )
            if len(row) < _extent(names):
                short.append(line)
            row = (row + [""] * len(names))[: len(names)]
        block.cells.append(row)
        block.lines.append(line)
    report_cut(block.cells, block.lines, short, rows, source)
    return block


def _with_unit(name: str, cell: str, is_dated: bool, where: str) -> str:
    """Join a column's name and its cell in the row of units."""
    unit = cell.strip("()[] ")
    if name and is_dated and zones_in(unit) - {0}:
        return f"{name} ({unit})"
    # An unusual unit is kept too, or the column would be read in ours.
    if not name or (not is_unit(unit) and (is_dated or is_gap(unit))):
        return name
    stated = split_units(name)[1]
    if stated is None:
        return f"{name} ({unit})"
    if is_unit(unit) and unit_named(unit) != stated and unit_named(stated):
        raise InputError(f"{where}: '{name}' has the unit '{unit}' below it. Keep the right one.")
    return name

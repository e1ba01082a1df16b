"""Signs that a file was copied while its last line was being written."""

import re

from fishbmi_adapters.errors import some, warn
from fishbmi_adapters.table.rows import Rows

_NUMBER = re.compile(r"[-+]?(\d*)(?:([.,])(\d*))?")
_COMPARED = 10


def report_cut(
    cells: list[list[str]], lines: list[int], short: list[int], rows: Rows, source: str
) -> None:
    """Warn of the lines that are `short` of fields, and drop a last one that was cut off."""
    ends_early = rows.ends_mid_line and len(lines) > 1 and lines[-1] == rows.lines[-1]
    if ends_early and short == lines[-1:]:
        warn(
            f"{source} seems cut short: its last line, {short[0]}, is incomplete and was left out."
        )
        del cells[-1], lines[-1]
    elif short:
        warn(
            f"{source}, line {some(short)}: there are fewer fields than columns. The last columns "
            "were taken to be the blank ones."
        )
    elif ends_early and _looks_cut([row[-1].strip() for row in cells[-_COMPARED - 1 :]]):
        warn(
            f"{source} may be cut short: line {lines[-1]} has no line end, and its last number, "
            f"'{cells[-1][-1].strip()}', has fewer digits than those above it. Check that number."
        )


def _looks_cut(column: list[str]) -> bool:
    """Tell whether the last number is written as the start of one like those above it."""
    *above, last = (_NUMBER.fullmatch(cell) if cell else None for cell in column)
    numbers = [number for number in above if number and number[1]]
    if last is None or not numbers:
        return False
    if last[2] and not last[3]:
        return True
    if not last[2] and len(last[1]) < min(len(number[1]) for number in numbers):
        return True
    # Writers that drop trailing zeros vary in their decimals, so only the shortest counts.
    return len(last[3] or "") < min(len(number[3] or "") for number in numbers)

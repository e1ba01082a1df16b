"""The parameter file of PRMS, as a table with a row for each stream segment."""

import re

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.table.rows import Rows


def is_parameter_file(text: str) -> bool:
    """Tell whether `text` starts with the dimensions of a PRMS model."""
    return re.search(r"(?m)^\*\* (Dimensions|Parameters) \*\*\s+####", text[:4096]) is not None


def segment_rows(text: str, source: str) -> Rows:
    """Return the parameters that have a value for each segment, after the segments' numbers."""
    columns = {}
    for block in text.partition("** Parameters **")[2].split("####")[1:]:
        # The name, the number of dimensions, each dimension, the size, the type, the values.
        head = [line.strip() for line in block.strip().split("\n", 5)]
        if len(head) < 6 or head[1:3] != ["1", "nsegment"]:
            continue
        name, cells = head[0].split()[0], []
        for word in head[5].replace(",", " ").split():
            count, _, value = word.rpartition("*")
            cells += [value] * (int(count) if count.isdigit() and len(count) < 8 else 1)
        if str(len(cells)) != head[3]:
            raise InputError(
                f"{source}: {name} should have {head[3]} values, and has {len(cells)}. "
                "Copy the file again."
            )
        columns[name] = cells
    if len({len(cells) for cells in columns.values()}) != 1:
        raise InputError(f"{source} is a PRMS parameter file, but has no set of stream segments.")
    rows = [[str(at), *row] for at, row in enumerate(zip(*columns.values(), strict=True), start=1)]
    return Rows([["nsegment", *columns], *rows], list(range(len(rows) + 1)))

"""What the dialects of published river networks make of a table's columns and rows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.table.columns import Meaning, find_column, find_roles, hint, plain
from fishbmi_adapters.table.dialects import Dialect, column_of, listed
from fishbmi_adapters.topology import as_ids


def network_roles(
    frame: pd.DataFrame, columns: Mapping[str, str] | None
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the rows that are reaches, and the columns' roles; `columns` overrules.

    The role ``link_id`` is the column that ``downstream_id`` refers to, where that is not ``id``.
    """
    roles, stated = find_roles(frame, columns), set(columns or ())
    dialects = _dialects(frame)
    dialect = next((dialect for dialect in dialects if dialect.links), None)
    if dialect is not None:
        # Nodes say more than links, for they keep braids, and the ids beside them stand too.
        has_nodes = "from_node" in stated or _has_nodes(frame, roles)
        for role, names in dialect.roles.items():
            is_settled = role in stated or (role in roles and (has_nodes or role != "id"))
            if not is_settled and (column := column_of(frame, names)):
                roles[role] = column
        if not has_nodes and "downstream_id" not in stated:
            frame, roles = _with_links(frame, roles, dialect)
    for dialect in dialects:
        frame = _without_left_out(frame, roles, dialect)
    return frame, roles


def _dialects(frame: pd.DataFrame) -> list[Dialect]:
    return [dialect for dialect in listed("networks") if dialect.fits(frame)]


def _has_nodes(frame: pd.DataFrame, roles: Mapping[str, str]) -> bool:
    """Tell whether the columns of nodes are there and filled in."""
    if "from_node" not in roles:
        return False
    start, end = frame[roles["from_node"]], frame[roles["to_node"]]
    return bool((start.notna() & end.notna() & (start != end)).all())


def _with_links(
    frame: pd.DataFrame, roles: dict[str, str], dialect: Dialect
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Link the reaches by the pair of columns that joins the most."""
    pairs = [(column_of(frame, own), column_of(frame, below)) for own, below in dialect.links]
    joined = {
        (own, below): int(frame[below].isin(frame[own].dropna()).sum())
        for own, below in pairs
        if own and below and frame[own].notna().mean() > 0.5
    }
    if (below := column_of(frame, dialect.counts_rows)) and frame[below].dtype.kind in "if":
        rows = np.arange(1, len(frame) + 1)
        by_row = int(frame[below].isin(rows).sum())
        if frame[below].max() <= len(frame) and by_row > max(joined.values(), default=-1):
            frame, joined = frame.assign(row_number=rows), {("row_number", below): by_row}
    if not joined:
        return frame, roles
    own, below = max(joined, key=joined.__getitem__)
    if (off := frame[own].isna()).any():
        warn(f"{frame.attrs['source']}: {off.sum()} lines have no {own}, and are left out.")
    roles = {role: name for role, name in roles.items() if role not in ("from_node", "to_node")}
    return frame[~off], {"id": own} | roles | {"link_id": own, "downstream_id": below}


def _without_left_out(
    frame: pd.DataFrame, roles: Mapping[str, str], dialect: Dialect
) -> pd.DataFrame:
    """Drop rows that are no reaches. A river that flows into one ends at an outlet of its own."""
    found = dialect.left_out(frame)
    if not found:
        return frame
    dropped = np.any(list(found.values()), axis=0)
    if dropped.all():
        raise InputError(f"{frame.attrs['source']} has no reaches, but only {dialect.name}.")
    warn(f"{frame.attrs['source']}: {dropped.sum()} pieces of {dialect.name} are left out.")
    rest = frame[~dropped].copy()
    for own, below in (
        (roles.get("link_id") or roles.get("id"), roles.get("downstream_id")),
        (find_column(frame, "Hydroseq"), find_column(frame, "DnHydroseq")),
    ):
        if own and below:
            gone = np.isin(as_ids(rest[below]).astype(str), as_ids(frame[own][dropped]).astype(str))
            rest[below] = rest[below].mask(gone)
    return rest


def defined_meanings(frame: pd.DataFrame) -> dict[str, Meaning]:
    """Return the columns that a published network defines."""
    found: dict[str, Meaning] = {}
    for dialect in _dialects(frame):
        taken = {meaning.name for meaning in found.values()}
        found |= {c: m for c, m in dialect.meanings(frame).items() if m.name not in taken}
    for column in found:
        if plain(column) == "totdasqkm" and find_column(frame, "Divergence"):
            warn(
                f"{frame.attrs['source']} has no DivDASqKM, so the drainage area is {column}, "
                "which gives each side channel the area of the whole river."
            )
    return found


def bankfull_hints(frame: pd.DataFrame) -> dict[str, str]:
    """Return hints, by variable, about columns that give the size of the full channel."""
    return {
        variable: hint(variable, column, f"is the {variable} at bankfull flow")
        for dialect in _dialects(frame)
        for variable, names in dialect.bankfull.items()
        if (column := column_of(frame, names))
    }

"""The shortest ways between patches that lie within a fish's range."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import PlainSerializer, PlainValidator
from scipy import sparse

from fishbmi.basics.arrays import Bools
from fishbmi.basics.kernels.backend import use_kernels
from fishbmi.basics.schema import magnitude, split_quantity
from fishbmi.space.patches import Links
from fishbmi.space.search import CompiledSearch, Search
from fishbmi_adapters.errors import InputError

MOST_PAIRS = 100_000_000  # 1.2 GB once stored

_SAMPLE = 32  # origins
_FAR_TOO_MANY = 100  # times the limit, when the rest of the sample could not save the range


@dataclass(frozen=True)
class Range:
    """How far a fish moves in one step: a number of patches, or of metres along the links."""

    limit: float
    in_patches: bool

    @classmethod
    def parse(cls, given: object) -> "Range":
        """Read ``2 patches``, ``7 km``, or a bare number of metres."""
        if isinstance(given, Range):
            return given
        number, unit = split_quantity(given)
        in_patches = unit.lower() in ("patch", "patches", "reach", "reaches")
        if not 0 <= number <= 1e9 or (in_patches and number % 1):
            raise InputError(f"'{given}' is not a range. Write, say, '2 patches' or '7 km'.")
        return cls(number if in_patches else magnitude(given, "m"), in_patches)

    def __str__(self) -> str:
        patches = "patch" if self.limit == 1 else "patches"
        return f"{self.limit:.15g} {patches if self.in_patches else 'm'}"


MovementRange = Annotated[
    Range, PlainValidator(Range.parse, json_schema_input_type=float | str), PlainSerializer(str)
]


def check_range(links: Links, limit: Range, count: int) -> None:
    """Refuse a range that a sample of the `count` patches shows to join too many pairs.

    It takes one origin at a time, so its memory does not depend on the range.
    """
    if count * (count - 1) <= MOST_PAIRS:
        return
    first_link = links.first_of(count)
    most_links = int(np.diff(first_link).max())
    if limit.in_patches and limit.limit <= 8 and count * most_links**limit.limit <= MOST_PAIRS:
        return
    from scipy.sparse import csgraph

    length = np.ones(links.origin.size) if limit.in_patches else links.distance
    # A way that no fish passes is never listed.
    length = np.where(links.passability > 0, length, np.inf)
    stored = length, links.destination.astype(np.int32), first_link.astype(np.int32)
    graph = sparse.csr_array(stored, shape=(count, count))
    reached = []
    for origin in np.random.default_rng(0).choice(count, min(_SAMPLE, count), replace=False):
        distance = csgraph.dijkstra(graph, indices=origin, limit=limit.limit)
        reached.append(np.count_nonzero(distance < np.inf) - 1)
        if sum(reached) * count > _SAMPLE * _FAR_TOO_MANY * MOST_PAIRS:
            break
    if (pairs := float(np.mean(reached)) * count) > MOST_PAIRS:
        raise _too_long(limit, f"about {pairs:.2g}", pairs)


def passable_pairs(
    links: Links, limit: Range, wet: Bools, open_links: Bools | None = None
) -> sparse.csr_array:
    """Return the (origin, destination) passability of the shortest way to each patch in range.

    Ways lead through and to `wet` patches only, over `open_links`. Of equally short ways the most
    passable counts. A patch is not in range of itself.
    """
    usable = wet[links.destination] if open_links is None else wet[links.destination] & open_links
    kind = CompiledSearch if use_kernels(wet.size) else Search
    search = kind(links, usable, wet.size, limit.limit, in_patches=limit.in_patches)
    blocks = list(_within_limit(search.blocks(), limit))
    return blocks[0] if len(blocks) == 1 else sparse.csr_array(sparse.vstack(blocks, format="csr"))


def _within_limit(blocks: Iterator[sparse.csr_array], limit: Range) -> Iterator[sparse.csr_array]:
    """Stop a search that has met a dense corner which the sample missed."""
    listed = 0
    for block in blocks:
        if (listed := listed + block.nnz) > MOST_PAIRS:
            raise _too_long(limit, f"at least {listed:.2g}", listed)
        yield block


def _too_long(limit: Range, figure: str, pairs: float) -> InputError:
    return InputError(
        f"a range of {limit} joins {figure} pairs of patches, which would take "
        f"{12 * pairs / 1e9:,.1f} GB; the limit is {MOST_PAIRS:.0e} pairs. "
        "Shorten the range, or use fewer and larger patches."
    )

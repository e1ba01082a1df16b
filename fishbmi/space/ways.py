"""The shortest ways between patches that lie within a fish's range."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import PlainSerializer, PlainValidator
from scipy import sparse

from fishbmi.arrays import Bools, Floats, Ints, expand_ranges, first_of_each
from fishbmi.schema import magnitude, split_quantity
from fishbmi.space.patches import Links
from fishbmi_adapters.errors import InputError

MOST_PAIRS = 100_000_000  # 1.2 GB once stored

# Lengths are whole micrometres, so that equally long ways are exactly equal.
_PER_METRE = 1e6
_SLACK = 100  # keeps the limit inclusive although each link's length is rounded
_PAIRS_AT_ONCE = 1_000_000
_SAMPLE = 32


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


class _Ways(NamedTuple):
    pair: Ints  # origin * number of patches + destination
    length: Ints
    passability: Floats


def passable_pairs(
    links: Links, limit: Range, wet: Bools, open_links: Bools | None = None
) -> sparse.csr_array:
    """Return the (origin, destination) passability of the shortest way to each patch in range.

    Ways lead through and to `wet` patches only, over `open_links`. Of equally short ways the most
    passable counts. A patch is not in range of itself.
    """
    search = _Search(links, limit, wet, open_links)
    count = wet.size
    sample = np.unique(np.linspace(0, count - 1, _SAMPLE).astype(np.int64))
    per_origin = max(search.run(sample).nnz / sample.size, 1)
    blocks, listed = [], 0
    for origins in np.array_split(np.arange(count), int(per_origin * count / _PAIRS_AT_ONCE) + 1):
        if (pairs := max(per_origin * count, listed)) > MOST_PAIRS:
            raise InputError(
                f"a range of {limit} joins about {pairs:.2g} pairs of patches, which would take "
                f"{12 * pairs / 1e9:.1f} GB; the limit is {MOST_PAIRS:.0e} pairs. "
                "Shorten the range, or use fewer and larger patches."
            )
        blocks.append(search.run(origins))
        listed += blocks[-1].nnz
    return sparse.csr_array(sparse.vstack(blocks, format="csr"))


class _Search:
    """Spreads out from many origins at once, one link at a time."""

    def __init__(self, links: Links, limit: Range, wet: Bools, open_links: Bools | None) -> None:
        usable = (
            wet[links.destination] if open_links is None else wet[links.destination] & open_links
        )
        self.count = wet.size
        self.destination, self.passability = links.destination[usable], links.passability[usable]
        metres = np.ones(self.destination.size) if limit.in_patches else links.distance[usable]
        self.length = np.maximum(np.rint(metres * _PER_METRE).astype(np.int64), 1)
        self.limit = round(min(limit.limit, 1e9) * _PER_METRE) + _SLACK
        self.spare = self.limit - int(self.length.min(initial=self.limit))
        self.degree = np.bincount(links.origin[usable], minlength=self.count)
        self.first_link = np.cumsum(self.degree) - self.degree

    def run(self, origins: Ints) -> sparse.csr_array:
        """Return the rows of the matrix for `origins`."""
        rows = np.arange(origins.size)
        best = front = _Ways(rows * self.count + origins, np.zeros_like(rows), np.ones(rows.size))
        while front.pair.size:
            best, front = _improve(best, self._extend(front))
        keep = (best.length > 0) & (best.passability > 0)
        row, destination = np.divmod(best.pair[keep], self.count)
        starts = np.searchsorted(row, np.arange(rows.size + 1)).astype(np.int32)
        stored = best.passability[keep], destination.astype(np.int32), starts
        return sparse.csr_array(stored, shape=(rows.size, self.count))

    def _extend(self, front: _Ways) -> _Ways:
        """Go one link further from the end of each way, and keep the best way to each patch."""
        tip = front.pair % self.count
        onward = np.where(front.length <= self.spare, self.degree[tip], 0)
        way, link = expand_ranges(self.first_link[tip], onward)
        length = front.length[way] + self.length[link]
        within = length <= self.limit
        way, link, length = way[within], link[within], length[within]
        pair = front.pair[way] - tip[way] + self.destination[link]
        passability = front.passability[way] * self.passability[link]
        keep = first_of_each(pair, length, -passability)
        return _Ways(pair[keep], length[keep], passability[keep])


def _improve(best: _Ways, found: _Ways) -> tuple[_Ways, _Ways]:
    """Merge `found` into `best`, both sorted by pair. Return that, and the ways that were news."""
    place = np.searchsorted(best.pair, found.pair)
    old = np.minimum(place, best.pair.size - 1)
    new = best.pair[old] != found.pair
    tied = (found.length == best.length[old]) & (found.passability > best.passability[old])
    better = ~new & ((found.length < best.length[old]) | tied)
    best.length[old[better]] = found.length[better]
    best.passability[old[better]] = found.passability[better]
    merged = (np.insert(a, place[new], b[new]) for a, b in zip(best, found, strict=True))
    return _Ways(*merged), _Ways(*(column[new | better] for column in found))

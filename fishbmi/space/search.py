"""Searching the links for the ways within a range, a bounded number of them at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Bools, Floats, Ints, expand_ranges, first_of_each
from fishbmi.basics.kernels.backend import thread_count
from fishbmi.basics.kernels.blocks import in_blocks, read_only
from fishbmi.space.patches import Links

# Lengths are whole micrometres, so that equally long ways are exactly equal.
_PER_METRE = 1e6
_SLACK = 100  # keeps the limit inclusive although each link's length is rounded
_WAYS_AT_ONCE = 1_000_000


class _Ways(NamedTuple):
    pair: Ints  # origin * number of patches + destination
    length: Ints
    passability: Floats


class Search:
    """Spreads out from many origins at once, one link at a time.

    Parameters
    ----------
    links, usable
        The links between `count` patches, and whether each can be taken.
    limit, in_patches
        The range, in patches or else in metres.
    """

    def __init__(
        self, links: Links, usable: Bools, count: int, limit: float, *, in_patches: bool
    ) -> None:
        self.links, self.usable, self.count = links, usable, count
        self.first_link = links.first_of(count)
        metres = np.ones(1) if in_patches else links.distance
        length = np.maximum(np.rint(metres * _PER_METRE).astype(np.int64), 1)
        self.length = np.broadcast_to(length, usable.shape)
        self.limit = round(min(limit, 1e9) * _PER_METRE) + _SLACK
        #: A way that is longer than this can go no further.
        self.spare = self.limit - int(length.min(initial=self.limit))

    def blocks(self) -> Iterator[sparse.csr_array]:
        """Yield the rows of the (origin, destination) passability, some at a time."""
        start, origins = 0, _WAYS_AT_ONCE // 10
        while start < self.count:
            rows = self._run(np.arange(start, min(start + origins, self.count)))
            if rows is None:
                origins = max(min(origins, self.count - start) // 4, 1)
                continue
            start += origins
            origins *= 2 if rows.nnz < _WAYS_AT_ONCE / 8 else 1
            yield rows

    def _run(self, origins: Ints) -> sparse.csr_array | None:
        """Return the rows for `origins`, or None if several have too many ways to hold at once."""
        rows = np.arange(origins.size)
        best = front = _Ways(rows * self.count + origins, np.zeros_like(rows), np.ones(rows.size))
        while front.pair.size:
            tip = front.pair % self.count
            degree = self.first_link[tip + 1] - self.first_link[tip]
            onward = np.where(front.length <= self.spare, degree, 0)
            if origins.size > 1 and best.pair.size + onward.sum() > _WAYS_AT_ONCE:
                return None
            best, front = _improve(best, self._extend(front, tip, onward))
        keep = (best.length > 0) & (best.passability > 0)
        row, destination = np.divmod(best.pair[keep], self.count)
        starts = np.searchsorted(row, np.arange(rows.size + 1)).astype(np.int32)
        stored = best.passability[keep], destination.astype(np.int32), starts
        return sparse.csr_array(stored, shape=(rows.size, self.count))

    def _extend(self, front: _Ways, tip: Ints, onward: Ints) -> _Ways:
        """Take the `onward` links from each way's `tip`, and keep the best way to each patch."""
        way, link = expand_ranges(self.first_link[tip], onward)
        length = front.length[way] + self.length[link]
        within = (length <= self.limit) & self.usable[link]
        way, link, length = way[within], link[within], length[within]
        pair = front.pair[way] - tip[way] + self.links.destination[link]
        passability = front.passability[way] * self.links.passability[link]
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


class CompiledSearch(Search):
    """The same search by a kernel, one origin after another. No row depends on any other."""

    def blocks(self) -> Iterator[sparse.csr_array]:
        """Yield the rows of the (origin, destination) passability, some at a time."""
        from fishbmi.space.way_kernels import search

        count, threads = self.count, thread_count()
        links = self.first_link, self.links.destination, self.length, self.links.passability
        links, usable = read_only((links, self.usable))
        room = max(_WAYS_AT_ONCE, count)  # one origin's ways always fit
        scratch = [
            (np.zeros(count, np.int64), np.empty(count), np.empty(count, np.int64))
            for _ in range(threads)
        ]

        def run(first: int, last: int, offset: int) -> sparse.csr_array:
            """Search some origins, or as many of the first of them as there is room for."""
            start, stop, own = offset + first, offset + last, scratch.pop()
            starts = np.zeros(stop - start + 1, np.int32)
            destination, passability = np.empty(room, np.int32), np.empty(room)
            found = starts[1:], destination, passability
            rows = search(start, stop, links, usable, self.limit, self.spare, own, found) - start
            scratch.append(own)
            ways = slice(starts[rows])
            stored = passability[ways].copy(), destination[ways].copy(), starts[: rows + 1]
            return sparse.csr_array(stored, shape=(rows, count))

        start, origins = 0, 1024
        while start < count:
            share = min(origins * threads, count - start)
            for rows in in_blocks(run, share, start, block=origins):
                start += rows.shape[0]
                yield rows
                if rows.shape[0] < origins:  # it ran out of room, so the later ones leave a gap
                    origins = max(rows.shape[0] // 2, 1)
                    break
            else:
                origins *= 2 if rows.nnz < room / 4 else 1

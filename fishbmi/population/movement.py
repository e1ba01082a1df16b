"""Sharing out the fish that move among the patches within their range."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fishbmi.arrays import Bools, Floats, ratio
from fishbmi.habitat.exposure import Exposure
from fishbmi.space.patches import Patches
from fishbmi.space.ways import Range, passable_pairs
from fishbmi_adapters.errors import warn


class Dispersal:
    """Where each patch's movers go in one step.

    Patch j gets ``w_ij * a_j / max(a_i, sum over j of w_ij * a_j)`` of patch i's movers, where w
    is the passability of the way and a is a patch's size. The rest do not leave.

    Parameters
    ----------
    ways
        w by (origin, destination).
    size
        a by patch; 1 for all if None.
    """

    def __init__(self, ways: sparse.csr_array, size: Floats | None) -> None:
        self._ways, self._size = ways, np.ones(ways.shape[0]) if size is None else size
        room = ways @ self._size
        self._scale = ratio(1.0, np.maximum(self._size, room))
        #: The fraction of each patch's movers that stay where they are.
        self.staying: Floats = np.where(room >= self._size, room == 0, 1 - room * self._scale)

    def arrivals(self, movers: Floats) -> Floats:
        """Return the fish that arrive from other patches, given movers by (class, patch)."""
        return np.asarray((movers * self._scale) @ self._ways * self._size)


class Movement:
    """Keeps the ways between patches, and finds them anew only when the water has changed.

    Parameters
    ----------
    patches
        The domain.
    by_area
        Whether a patch draws movers in proportion to its wetted area.
    """

    def __init__(self, patches: Patches, by_area: bool) -> None:
        self._links, self._count, self._by_area = patches.links, patches.count, by_area
        self._found: dict[int, tuple[Range, Bools, Bools | None, sparse.csr_array]] = {}

    def check(self, species: int, name: str, limit: Range) -> None:
        """Refuse a range that takes too much memory, and warn of one that reaches nowhere."""
        self._ways(species, limit, np.ones(self._count, dtype=bool), None)
        distance = self._links.distance
        if not limit.in_patches and distance.size and 0 < limit.limit < np.median(distance):
            warn(
                f"species.{name}.range: {limit} is less than most neighbouring patches lie apart "
                f"({np.median(distance):.0f} m), so few fish can move. Try 'range: 1 patch'."
            )

    def dispersal(self, species: int, limit: Range, habitat: Exposure) -> Dispersal:
        """Return where a species' movers go in a step with this `habitat`."""
        ways = self.ways(species, limit, habitat, habitat.wet[species])
        return Dispersal(ways, habitat.wetted_area[species] if self._by_area else None)

    def ways(self, species: int, limit: Range, habitat: Exposure, wet: Bools) -> sparse.csr_array:
        """Return the (origin, destination) passability of the ways through and to `wet` patches."""
        open_links = None if habitat.open_links is None else habitat.open_links[species]
        return self._ways(species, limit, wet, open_links)

    def _ways(
        self, species: int, limit: Range, wet: Bools, links: Bools | None
    ) -> sparse.csr_array:
        for found in self._found.values():
            if found[0] == limit and _same(found[1], wet) and _same(found[2], links):
                break
        else:
            found = limit, wet, links, passable_pairs(self._links, limit, wet, links)
        self._found[species] = found
        return found[3]


def _same(first: NDArray[Any] | None, second: NDArray[Any] | None) -> bool:
    if first is None or second is None:
        return first is second
    return np.array_equal(first, second)

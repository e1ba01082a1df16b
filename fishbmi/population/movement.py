"""Sharing out the fish that move among the patches within their range."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fishbmi.basics.arrays import Bools, Floats, LastCall, ratio
from fishbmi.basics.schema import under
from fishbmi.habitat.exposure import Exposure
from fishbmi.space.patches import Patches
from fishbmi.space.ways import Range, check_range, passable_pairs
from fishbmi_adapters.errors import warn

if TYPE_CHECKING:
    from fishbmi.population.movement_kernels import Inflows


@dataclass(frozen=True)
class Ways:
    """The ways within a range, through the `wet` patches and over the `open_links`."""

    limit: Range
    wet: Bools
    open_links: Bools | None
    #: By (origin, destination).
    passability: sparse.csr_array

    @cached_property
    def inflows(self) -> "Inflows":
        """The same ways, in the order in which the kernels take them."""
        from fishbmi.population.movement_kernels import inflows

        return inflows(self.passability)

    @cached_property
    def inward(self) -> sparse.csc_array:
        """The passability by (destination, origin)."""
        return self.passability.T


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

    def __init__(self, ways: Ways, size: Floats | None) -> None:
        self.ways, self.size = ways, np.ones(ways.wet.size) if size is None else size
        room = ways.passability @ self.size
        #: 1 over the denominator, by origin.
        self.scale = ratio(1.0, np.maximum(self.size, room))
        #: The fraction of each patch's movers that stay where they are.
        self.staying: Floats = np.where(room >= self.size, room == 0, 1 - room * self.scale)
        self.all_leave = not self.staying.any()

    def arrivals(self, movers: Floats) -> Floats:
        """Return the fish that arrive from other patches, given movers by (class, patch)."""
        return np.asarray((self.ways.inward @ (movers * self.scale).T).T * self.size)


class Movement:
    """Keeps the ways between patches, and finds them anew only when the water has changed.

    Parameters
    ----------
    patches
        The domain.
    ranges
        Each species' range, by its name. One that takes too much memory is refused.
    by_area
        Whether a patch draws movers in proportion to its wetted area.
    key
        The ranges' key in a species.
    """

    def __init__(
        self, patches: Patches, ranges: Mapping[str, Range], by_area: bool, key: str = "range"
    ) -> None:
        self._links, self._ranges, self._by_area = patches.links, list(ranges.values()), by_area
        self._found: dict[int, Ways] = {}
        self._dispersals: dict[int, Dispersal] = {}
        self._dispersal = [LastCall(partial(self._find_dispersal, n)) for n in range(len(ranges))]
        for species, (name, limit) in enumerate(ranges.items()):
            with under(f"species.{name}.{key}"):
                if patches.held and limit not in self._ranges[:species]:
                    check_range(self._links, limit, patches.count)
                if patches.held:
                    self._ways(species, np.ones(patches.count, dtype=bool), None)
            if key == "range":
                self._warn_of_short_range(name, limit)

    def dispersal(self, species: int, habitat: Exposure) -> Dispersal:
        """Return where a species' movers go in a step with this `habitat`."""
        area = habitat.wetted_area if self._by_area else None
        return self._dispersal[species](habitat.wet, habitat.stranded, habitat.open_links, area)

    def ways(self, species: int, habitat: Exposure, wet: Bools) -> sparse.csr_array:
        """Return the (origin, destination) passability of the ways through and to `wet` patches."""
        return self._ways(species, wet, _open_links(species, habitat)).passability

    def flee(self, species: int, habitat: Exposure, fish: Floats) -> None:
        """Move `fish`, by (class, patch), from the stranded patches into the safe ones in range.

        Those that find no way are left where they are.
        """
        stranded, area = habitat.stranded[species], habitat.wetted_area[species]
        if not fish[:, stranded].any():
            return
        ways = self.ways(species, habitat, habitat.wet[species] & ~stranded)
        getting_out = stranded * np.minimum(ways @ np.ones(area.size), 1)
        fish += (fish * ratio(getting_out, ways @ area)) @ ways * area
        fish *= 1 - getting_out

    def _find_dispersal(
        self, species: int, wet: Bools, stranded: Bools, links: Bools | None, area: Floats | None
    ) -> Dispersal:
        safe = wet[species] & ~stranded[species]
        ways = self._ways(species, safe, None if links is None else links[species])
        size = None if area is None else area[species]
        for known in self._dispersals.values():
            if known.ways is ways and (size is None or np.array_equal(known.size, size)):
                break
        else:
            known = Dispersal(ways, size)
        self._dispersals[species] = known
        return known

    def _warn_of_short_range(self, name: str, limit: Range) -> None:
        distance = self._links.distance
        if not limit.in_patches and distance.size and 0 < limit.limit < np.median(distance):
            warn(
                f"species.{name}.range: {limit} is less than most neighbouring patches lie apart "
                f"({np.median(distance):.0f} m), so few fish can move. Try 'range: 1 patch'."
            )

    def _ways(self, species: int, wet: Bools, links: Bools | None) -> Ways:
        limit = self._ranges[species]
        for found in tuple(self._found.values()):  # species may be on several threads
            if found.limit == limit and _same(found.wet, wet) and _same(found.open_links, links):
                break
        else:
            found = Ways(limit, wet, links, passable_pairs(self._links, limit, wet, links))
        self._found[species] = found
        return found


def _open_links(species: int, habitat: Exposure) -> Bools | None:
    return None if habitat.open_links is None else habitat.open_links[species]


def _same(first: NDArray[Any] | None, second: NDArray[Any] | None) -> bool:
    if first is None or second is None:
        return first is second
    return np.array_equal(first, second)

"""Where eggs are laid, and the way to the sea and back."""

from functools import cached_property

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Bools, Floats, Ints, first_of_each, ratio
from fishbmi.habitat.exposure import Exposure
from fishbmi.population.movement import Movement
from fishbmi.space.partition import components
from fishbmi.space.patches import Patches
from fishbmi.space.ways import Range

_FURTHER = 10  # times the range, for spawners that find no ground within it


class Routes:
    """The ways that all species share. Each is found when it is first needed."""

    def __init__(self, patches: Patches) -> None:
        self._patches, self._links = patches, patches.links

    @cached_property
    def basin(self) -> Ints:
        """A number for each patch, which it shares with all that it is linked to."""
        pairs = np.column_stack([self._links.origin, self._links.destination])
        return np.asarray(components(pairs, self._patches.count), dtype=np.int64)

    def in_basin(self, values: Floats) -> Floats:
        """Give each patch the sum of `values` over its basin."""
        return np.asarray(np.bincount(self.basin, values)[self.basin], dtype=np.float64)

    @cached_property
    def from_sea(self) -> Floats:
        """The passability of the best way from the sea to each patch."""
        mouths, upstream, _ = self._patches.mouths()
        return self._best_way(self._links.origin, self._links.destination, mouths, upstream)

    @cached_property
    def to_sea(self) -> Floats:
        """The passability of the best way from each patch to the sea."""
        mouths, _, downstream = self._patches.mouths()
        return self._best_way(self._links.destination, self._links.origin, mouths, downstream)

    def for_strays(self, ground: Floats) -> Floats:
        """Return the fraction of each patch's strays that get in, given the spawning `ground`.

        Only a barrier at the very mouth stops them, as they turn aside at any other. With no ground
        in their basin to draw them, they go home like the rest.
        """
        return np.where(self.in_basin(self.from_sea * ground) > 0, self._into_basin, self.from_sea)

    def stray(self, fish: Floats, ground: Floats) -> Floats:
        """Spread strays over their basins, by passability times spawning `ground`."""
        draw = self.from_sea * ground
        total = self.in_basin(draw)
        return np.where(total > 0, self.in_basin(fish) * ratio(draw, total), fish)

    def nearest(self, goal: Bools, usable: Bools, limit: Range) -> tuple[Ints, Floats]:
        """Return each patch's nearest `goal` over the `usable` links, and the passability there.

        Where there is none within the `limit`, the patch is -1.
        """
        from scipy.sparse import csgraph

        links, count = self._links, self._patches.count
        link = np.flatnonzero(usable & (links.passability > 0))
        pair = links.origin[link] * count + links.destination[link]
        link = link[first_of_each(pair, -links.passability[link])]
        length = np.ones(link.size) if limit.in_patches else links.distance[link]
        back = sparse.csr_array(
            (length, (links.destination[link], links.origin[link])), (count,) * 2
        )
        _, onward, found = csgraph.dijkstra(
            back, True, np.flatnonzero(goal), True, limit=limit.limit * (1 + 1e-9), min_only=True
        )
        passability, taken = (
            np.ones(count),
            link[onward[links.origin[link]] == links.destination[link]],
        )
        passability[links.origin[taken]] = links.passability[taken]
        # Each round doubles the length of the way that has been multiplied up.
        while (far := np.flatnonzero(onward >= 0)).size:
            passability[far] *= passability[onward[far]]
            onward[far] = onward[onward[far]]
        return np.maximum(found, -1), passability

    @cached_property
    def _into_basin(self) -> Floats:
        best = np.zeros(self._patches.count)
        np.maximum.at(best, self.basin, self.from_sea)
        return best[self.basin]

    def _best_way(self, start: Ints, end: Ints, mouths: Ints, at_mouth: Floats) -> Floats:
        from scipy.sparse import csgraph

        sea = self._patches.count
        start, end = np.append(start, np.full(mouths.size, sea)), np.append(end, mouths)
        passability = np.append(self._links.passability, at_mouth)
        best = first_of_each(start * sea + end, -passability)
        best = best[passability[best] > 0]
        # A link of length 0 would be no link at all.
        cost = np.maximum(-np.log(passability[best]), 1e-300)
        graph = sparse.csr_array((cost, (start[best], end[best])), (sea + 1,) * 2)
        return np.asarray(np.exp(-csgraph.dijkstra(graph, indices=sea)[:sea]))


def laid_at_home(eggs: Floats, ground: Floats) -> tuple[Floats, float, float]:
    """Return what `SpawningRuns.carry` does, for spawners that go nowhere."""
    return eggs * (ground > 0), 0.0, float(eggs[ground == 0].sum())


class SpawningRuns:
    """Carries the eggs of each species to the spawning ground within its range."""

    def __init__(self, patches: Patches, routes: Routes, ranges: dict[str, Range]) -> None:
        self._links, self._routes, self._ranges = patches.links, routes, list(ranges.values())
        self._movement = Movement(patches, ranges, by_area=False, key="stages.spawning.range")

    def carry(
        self, species: int, eggs: Floats, ground: Floats, habitat: Exposure, safe: Bools
    ) -> tuple[Floats, float, float]:
        """Return the eggs laid in each patch, those stopped, and those that find no `ground`."""
        limit = self._ranges[species]
        if not limit.limit:
            return laid_at_home(eggs, ground)
        ways = self._movement.ways(species, habitat, safe)
        choice = ground + ways @ ground
        per_area = ratio(eggs, choice)
        laid = (per_area + per_area @ ways) * ground
        homeless = np.flatnonzero((choice == 0) & (eggs > 0))
        if not (homeless.size and ground.any()):
            return laid, 0.0, float(eggs[homeless].sum())
        usable = safe[self._links.destination]
        if habitat.open_links is not None:
            usable &= habitat.open_links[species]
        further = Range(_FURTHER * limit.limit, limit.in_patches)
        goal, passability = self._routes.nearest(ground > 0, usable, further)
        homeless, lost = homeless[goal[homeless] >= 0], homeless[goal[homeless] < 0]
        arriving = eggs[homeless] * passability[homeless]
        laid += np.bincount(goal[homeless], arriving, eggs.size)
        return laid, float((eggs[homeless] - arriving).sum()), float(eggs[lost].sum())

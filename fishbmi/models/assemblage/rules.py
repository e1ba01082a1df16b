"""The assemblage model's rules for one year. Densities are by (species, patch)."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from fishbmi.basics.arrays import Bools, Floats, first_of_each
from fishbmi.space.patches import Links

RARE, ABUNDANT = 1.0, 1.5
_SLACK = 1e-6  # keeps the limit inclusive


def within_reach(links: Links, usable: Bools, reach: Floats, in_patches: bool) -> Bools:
    """Say which patches lie within some patch's `reach`, along the `usable` links.

    One search serves every origin. It starts from an added patch whose link to each origin is the
    shorter the further that origin reaches, so no pairs of patches are ever listed.
    """
    count, furthest = reach.size, reach.max() + 1
    sources, links_used = np.flatnonzero(reach > 0), np.flatnonzero(usable)
    pair = links.origin[links_used] * count + links.destination[links_used]
    once = links_used[first_of_each(pair)]  # a sparse matrix would add up a pair's links
    length = np.ones(once.size) if in_patches else links.distance[once]
    origin = np.append(links.origin[once], np.full(sources.size, count)).astype(np.int32)
    destination = np.append(links.destination[once], sources).astype(np.int32)
    graph = sparse.csr_array(
        (np.append(length, furthest - reach[sources]), (origin, destination)),
        shape=(count + 1, count + 1),
    )
    return np.asarray(np.isfinite(dijkstra(graph, indices=count, limit=furthest + _SLACK)[:-1]))


def eliminate(
    density: Floats, suitability: Floats, effects: Floats, luck: Floats, threshold: float
) -> Floats:
    """Remove from each patch its least likely species, until all that are left reach `threshold`.

    `effects` is the weighted interaction matrix, and `luck` each occurrence's random part.
    """
    density, unsettled = density.copy(), np.arange(density.shape[1])
    while unsettled.size:
        here = density[:, unsettled]
        occurrence = suitability[:, unsettled] + effects.T @ here + luck[:, unsettled]
        occurrence[here == 0] = np.inf
        failing = occurrence.min(axis=0) < threshold
        unsettled = unsettled[failing]
        density[occurrence.argmin(axis=0)[failing], unsettled] = 0
    return density


def grow(density: Floats, change: Floats) -> Floats:
    """Change the species that are present, up to abundant; below rare they are gone."""
    changed = np.minimum(density + change, ABUNDANT)
    return np.where((density > 0) & (changed >= RARE), changed, 0.0)


def random_factor(random: np.random.Generator, variation: float, count: int) -> Floats:
    """Draw lognormal factors with a mean of 1 and a coefficient of `variation`."""
    variance = np.log1p(variation**2)
    return np.asarray(np.exp(np.sqrt(variance) * random.standard_normal(count) - variance / 2))

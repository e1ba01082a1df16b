"""Each cell's share of its patch's fish."""

import numpy as np

from fishbmi.basics.arrays import Floats, ratio
from fishbmi.basics.kernels.backend import use_kernels
from fishbmi.space.patches import GridPatches, Patches


def share_out(
    patches: Patches, amount: Floats, suitability: Floats, wetted: Floats, area: Floats
) -> Floats:
    """Share an `amount` by (stage, patch) out to the cells, by their `cell_shares`."""
    if not isinstance(patches, GridPatches):
        return amount
    if not use_kernels(patches.cells.count):
        return patches.on_cells(amount) * cell_shares(patches, suitability, wetted, area)
    from fishbmi.space import patch_kernels as kernels

    shared = np.empty(suitability.shape)
    patches.for_each(kernels.share_out, amount, suitability, wetted, area, into=shared)
    return shared


def cell_shares(patches: Patches, suitability: Floats, wetted: Floats, area: Floats) -> Floats:
    """Return the shares by (stage, cell), which add up to 1 in every patch.

    A cell's share is its part of the patch's usable area. Where the patch has none it is its part
    of the wetted area, and where the patch is all dry, of the area.

    Parameters
    ----------
    patches
        The domain.
    suitability
        By (stage, cell).
    wetted
        Wetted area (m2) by (stage, cell), or one row for all.
    area
        Area (m2) by cell.
    """
    weight = suitability * wetted
    total = patches.total(weight)
    for fallback in (wetted, area, 1.0):
        if total.all():
            break
        weight = np.where(patches.on_cells(total) == 0, fallback, weight)
        total = patches.total(weight)
    return ratio(weight, patches.on_cells(total))

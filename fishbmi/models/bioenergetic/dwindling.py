"""Telling the user when a decline follows from values that nobody gave."""

from collections.abc import Mapping

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.models.bioenergetic.settings import BioenergeticSettings, BioenergeticSpecies
from fishbmi_adapters.errors import warn

_FALLING = 0.95  # of last year's biomass
_ASSUMED = ("non_predatory_fraction", "reproductive_investment", "young_weight", "maturity_length")


def lifetime_young(species: BioenergeticSpecies, suitability: float) -> float:
    """Return the young that a recruit leaves if it follows its growth curve and meets no predator.

    `suitability` divides the thinning, as in Eq. B-38.
    """
    curve, invested = species.growth_curve, species.reproductive_investment
    young = species.young_weight or curve.first_weight
    weights = curve.weight_at(np.arange(1, curve.cohorts + 1))
    spawns = species.length_weight.length(weights) >= species.mature_length
    # Regaining the weight that was spawned thins a cohort, as any growth does.
    gain = weights / young / (1 - invested) ** (np.cumsum(spawns) - spawns)
    alive = gain ** (-species.non_predatory_fraction * species.self_thinning / suitability)
    return float(np.sum(alive * spawns * invested * weights / young))


def warn_of_dwindling(
    settings: BioenergeticSettings,
    species: Mapping[str, BioenergeticSpecies],
    biomass_before: Floats,
    year: Mapping[str, Floats],
) -> None:
    """Warn of each species that fell over the `year`, and that its assumed values doom."""
    for number in np.flatnonzero(year["annual_biomass"] < _FALLING * biomass_before):
        name, one = list(species.items())[number]
        if "non_predatory_fraction" in one.model_fields_set:
            continue
        suitability = year["annual_suitability"][number] if one.multipliers.survival else 1.0
        if lifetime_young(one, max(suitability, settings.min_suitability)) < 1:
            assumed = ", ".join(key for key in _ASSUMED if key not in one.model_fields_set)
            warn(
                f"species.{name}: the fish dwindle, and at this suitability they would even with "
                f"ample food and no predator. That follows from the assumed {assumed}. Give or "
                "calibrate those before you read the decline as a result."
            )

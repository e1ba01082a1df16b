"""Which of the library's species are most likely in a river."""

from collections.abc import Mapping

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.forcing.chain import units_of
from fishbmi.habitat.logistic import Logistic
from fishbmi.species.library import LibrarySpecies, all_species

_MOST = 12
#: The share of the water in which a survey must be expected to find a species.
LEAST_CHANCE = 0.05
#: A species must bear water this much (degC) warmer than the summer mean, since July is.
_HEAT_MARGIN = 2


def likely_species(
    basin: str, streams: Mapping[str, Floats], area: Floats
) -> dict[LibrarySpecies, float]:
    """Return up to a dozen species, the likeliest first, with the chance that a survey finds each.

    Sea-run fish are left out, since nothing says that the river is open to the sea.

    Parameters
    ----------
    basin
        The four digits of the river's USGS subregion.
    streams
        The summer temperature, drainage_area, slope and width of its reaches.
    area
        Their wetted areas.
    """
    chances = {
        species: chance_of(species, streams, area, species.basins[basin].commonness)
        for species in all_species()
        if basin in species.basins and not species.is_sea_run
    }
    best = sorted(chances, key=chances.__getitem__, reverse=True)[:_MOST]
    return {species: chances[species] for species in best if chances[species] >= LEAST_CHANCE}


def chance_of(
    species: LibrarySpecies, streams: Mapping[str, Floats], area: Floats, commonness: float = 0
) -> float:
    """Return the share of the `area` of some `streams` in which a survey would find a species."""
    scorer = Logistic.model_validate(species.habitat_keys["habitat"]).scorer(units_of)
    score = scorer.score({each: streams[each.variable] for each in scorer.readings})
    score = score * (streams["temperature"] + _HEAT_MARGIN < species.lethal)
    odds = score * np.exp(commonness)
    return float(np.average(odds / (odds + 1 - score), weights=area))

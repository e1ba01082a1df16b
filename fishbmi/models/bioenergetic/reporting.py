"""The bioenergetic model's own outputs."""

import numpy as np

from fishbmi.basics.arrays import Floats, ratio
from fishbmi.models.bioenergetic.books import YEARLY, Books
from fishbmi.models.bioenergetic.cohorts import Cohorts
from fishbmi.models.bioenergetic.community import Community
from fishbmi.models.bioenergetic.settings import BioenergeticSettings
from fishbmi.population.body_size import BIOMASS
from fishbmi.population.counts import ADULTS
from fishbmi.population.model import Output, Spread

_BY_PATCH, _BY_AGE = ("species", "patch"), ("species", "age", "patch")

OUTPUTS = {
    "adults": ADULTS,
    "biomass": BIOMASS,
    "mean_weight": Output(_BY_PATCH, "g", "mean wet weight of a fish"),
    "mean_length": Output(_BY_PATCH, "mm", "mean length of a fish"),
    **YEARLY,
    "abundance_by_age": Output(_BY_AGE, "count", "number of fish in each age class", default=False),
    "weight_by_age": Output(_BY_AGE, "g", "wet weight of a fish in each age class", default=False),
    "length_by_age": Output(_BY_AGE, "mm", "length of a fish in each age class", default=False),
    "dry_mass": Output(("species", "age"), "kg", "dry mass in the domain", default=False),
    "mass_budget": Output(
        ("species", "age", "flux"), "kg", "dry mass gained since the start", default=False
    ),
}


def outputs_for(settings: BioenergeticSettings) -> dict[str, Output]:
    """Return `OUTPUTS`, and those of the food and the contaminant if there are any."""
    outputs = dict(OUTPUTS)
    if settings.food:
        has_stock = any(food.dynamics for food in settings.food.values())
        outputs["food_biomass"] = Output(
            ("food", "patch"), "kg ha-1", "dry biomass per wetted hectare", default=has_stock
        )
    if settings.contaminant is not None:
        outputs["tissue_concentration"] = Output(_BY_PATCH, "ug g-1", "contaminant per wet weight")
    return outputs


def report(
    name: str, spread: Spread, community: Community, cohorts: Cohorts, books: Books
) -> Floats:
    """Return an output. A size or a concentration is NaN where there are no fish."""
    if name in YEARLY:
        return books.last_year[name].copy()
    if name == "mass_budget":
        return community.by_age(books.budget / 1000)
    if name == "dry_mass":
        return community.by_age(cohorts["mass"].sum(axis=1) / 1000)
    if name == "abundance_by_age":
        return community.by_age(cohorts["number"])
    fish = community.fish(cohorts)
    if name == "adults":
        mature = np.array([one.mature_length for one in community.species])[community.species_of]
        return community.by_species(fish.number * (fish.length >= mature[:, None]))
    if name == "biomass":
        return spread(community.by_stage(fish.number * fish.wet / 1000))
    size = fish.length if "length" in name else fish.wet
    if name.endswith("_by_age"):
        return community.by_age(np.where(fish.number > 0, size, np.nan), beyond=np.nan)
    amount, per = fish.number * size, fish.number
    if name == "tissue_concentration":
        amount, per = cohorts["burden"], fish.number * fish.wet
    per = community.by_species(per)
    return np.where(per > 0, ratio(community.by_species(amount), per), np.nan)

"""The life-cycle model's own result variables."""

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.models.life_cycle.explanations import sea_ways
from fishbmi.models.life_cycle.population import Population
from fishbmi.population.model import Output

_BY_PATCH, _BY_CAUSE = ("species", "patch"), ("species", "cause")

OUTPUTS = {
    "adults": Output(_BY_PATCH, "count", "adult fish in the river", "fish~{}~adult__count"),
    "spawners": Output(
        _BY_PATCH, "count", "spawners of the latest season", "fish~{}~spawning__count"
    ),
    "eggs": Output(_BY_PATCH, "count", "eggs in the bed"),
    "recruits": Output(_BY_PATCH, "count", "fish that have emerged since the start"),
    "growth_rate": Output(_BY_PATCH, "1", "yearly growth rate at low density, without neighbours"),
    "losses": Output(_BY_CAUSE, "count", "fish lost since the start"),
    "egg_losses": Output(_BY_CAUSE, "count", "eggs lost since the start"),
    "fates": Output(
        ("life_stage", "season", "fate"),
        "count",
        "eggs and fish that were lost in a stage, or survived a year of it, since the start",
    ),
    "adult_density": Output(
        ("species", "cell"),
        "ha-1",
        "adult fish per hectare of cell area",
        "fish~{}~adult__count-per-area_density",
        default=False,
    ),
    "abundance_by_age": Output(
        ("species", "age", "patch"), "count", "fish in each age class, at sea too", default=False
    ),
    "fish_at_sea": Output(_BY_PATCH, "count", "fish at sea, by where they hatched", default=False),
    "eggs_produced": Output(
        ("species",), "count", "eggs of all spawners since the start", default=False
    ),
    "eggs_unlaid": Output(("species",), "count", "eggs still in their spawners", default=False),
    "adjusted": Output(
        ("species",), "count", "fish added to follow surveys, since the start", default=False
    ),
}


def dying(population: Population) -> Floats:
    """Return the spawners that are in no class as they wait to lay and die, by (class, patch)."""
    brood = population.brood
    if brood.ripe is None:
        return np.zeros((brood.classes.size, 1))
    return brood.ripe * population.keys.spawning.dies


def by_age(population: Population) -> Floats:
    """Return all fish by (class, patch). Dying spawners have aged too, unless they are oldest."""
    fish = population.fish.copy()
    for age, spawners in zip(population.brood.classes, dying(population), strict=True):
        fish[min(int(age) + 1, len(fish) - 1)] += spawners
    return fish


def by_stage(population: Population, into: Floats, *, adults: bool) -> None:
    """Add the fish in the river, or the `adults`, to their habitat rows. The dying are spawning."""
    rows, fractions = population.place.rows, population.keys.adult_fractions()
    into[rows["spawning"]] += dying(population).sum(axis=0)
    for name, stage in population.stages.items():
        for age in () if stage.at_sea else stage.ages:
            if weight := fractions[age - 1] if adults else 1:
                fish = population.fish[age - 1]
                into[rows[name]] += fish if weight == 1 else weight * fish


def of_species(name: str, population: Population) -> Floats | float:
    """Return one species' part of an output; one value may stand for all patches."""
    books, brood = population.books, population.brood
    match name:
        case "spawners":
            return population.spawners
        case "eggs":
            return sum((batch.eggs for batch in brood.batches.values()), np.zeros(1))
        case "recruits":
            return books.recruits
        case "growth_rate":
            return population.prospects.growth_rate(*sea_ways(population))
        case "losses" | "egg_losses":
            return np.array(list((books.fish if name == "losses" else books.eggs).values()))
        case "fish_at_sea":
            return np.asarray(population.fish[~population.in_river].sum(axis=0))
        case "eggs_produced":
            return books.produced
        case "eggs_unlaid":
            return 0.0 if brood.ripe is None else float(brood.eggs_of(brood.ripe).sum())
    return books.adjusted

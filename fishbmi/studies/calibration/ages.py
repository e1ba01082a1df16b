"""Which of a model's age classes a survey's stage or age stands for."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.config.sections import slug
from fishbmi.habitat.species import Species
from fishbmi.models.life_cycle.seasons import Seasons
from fishbmi.models.life_cycle.settings import LifeCycleSpecies
from fishbmi.results.outputs import Snapshot
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import InputError, some

#: The first and the last age class, from 1.
Classes = tuple[int, int]

ALL = "all"
OLDEST = 1000
EVERY_CLASS: Classes = (1, OLDEST)
_WORDS = {
    **dict.fromkeys((ALL, "total"), EVERY_CLASS),
    **dict.fromkeys(("young", "yoy", "young-of-year", "young-of-the-year"), (1, 1)),
    "older": (2, OLDEST),
}
_AGE = re.compile(r"(?:age\W*)?(\d+)(?:\.0)?\s*(\+*)", re.IGNORECASE)
_AUTUMN = 7  # fish whose birthday is in this month or later may emerge in the next calendar year


def named(species: str, stage: str) -> str:
    """Return ``trout (young)``, or ``trout`` if the stage is all of them."""
    return species if stage == ALL else f"{species} ({stage})"


def age_in(label: str) -> int | None:
    """Return the completed years in a label such as ``0``, ``1+`` or ``age 2``."""
    match = _AGE.fullmatch(label)
    return int(match[1]) if match else None


def _stages_of(species: Species) -> dict[str, Classes]:
    stages = (species.stages or {}).items()
    return _WORDS | {slug(name): (min(one.ages), max(one.ages)) for name, one in stages if one.ages}


def is_known(label: str, species: Species) -> bool:
    """Say whether a label is an age, or a stage of the species."""
    return age_in(label) is not None or slug(label) in _stages_of(species)


def classes_of(labels: Sequence[str], species: Species) -> dict[str, Classes]:
    """Return the classes that each of one species' labels stands for.

    Ages count from 0, as in surveys, so age 0 is class 1. There ``1+`` is a fish in its second
    year, unless it is the greatest age listed, which takes in all older fish.
    """
    stages = _stages_of(species)
    greatest = max((age_in(label) or 0 for label in labels), default=0)
    found = {}
    for label in labels:
        if (age := age_in(label)) is not None:
            is_open = label.endswith("++") or (label.endswith("+") and 0 < age == greatest)
            found[label] = (age + 1, OLDEST if is_open else age + 1)
        elif known := stages.get(slug(label)):
            found[label] = known
        else:
            choices = some(stages, 15)
            raise InputError(f"no fish are '{label}'. Write an age from 0, or one of {choices}.")
    return found


class Cohorts:
    """One species' fish in the river, in the classes that a survey would put them in."""

    def __init__(self, simulation: Simulation, species: int) -> None:
        self._simulation, self._number = simulation, species
        self._seasons: Seasons | None = None
        self._at_sea: list[int] = []
        self._keys = keys = list(simulation.config.species.values())[species]
        if isinstance(keys, LifeCycleSpecies):
            self._seasons = Seasons(keys.spawning, simulation.clock)
            stages = keys.fish_stages.values()
            self._at_sea = [age - 1 for stage in stages if stage.at_sea for age in stage.ages]

    @cached_property
    def classes(self) -> int:
        """The number of age classes."""
        fecundity = getattr(self._keys, "fecundity", None)
        ages = (
            fecundity
            if isinstance(fecundity, list)
            else self._simulation.model.coordinates()["age"]
        )
        return int(np.size(ages))

    def fish(self) -> Floats:
        """Return the fish by (class, patch), as of the last step's end."""
        fish = np.array(
            Snapshot(self._simulation)["abundance_by_age"][self._number, : self.classes]
        )
        fish[self._at_sea] = 0
        return fish

    def spawning(self) -> Bools:
        """Say which classes of a life cycle lay eggs."""
        assert isinstance(self._keys, LifeCycleSpecies)
        return np.asarray(self._keys.spawning_fractions() > 0)

    def birthday(self) -> int | None:
        """Return the time of the last birthday that the fish have had."""
        if self._seasons is None:
            return None
        return self._seasons.year_at(self._simulation.step.start - 1).start

    def counted(self, classes: Sequence[Classes], fish: Floats) -> Bools:
        """Say, by (class, survey), which of each survey's `fish` it counts.

        The young of autumn spawners enter class 2 as the season opens, long before any new fish
        emerge. A survey still calls them young, until the year ends.
        """
        ages = np.arange(1, len(fish) + 1)[:, None]
        if (birthday := self.birthday()) is not None:
            born, now = map(self._simulation.clock.date, (birthday, self._simulation.time))
            if born.year == now.year and born.month >= _AUTUMN:
                ages = np.maximum(ages - (fish[0] == 0), 1)
        first, last = np.array(classes).T
        return np.asarray((first <= ages) & (ages <= last))

"""Saying so, once, when a species is lost or cannot replace itself, and why."""

from collections.abc import Iterator

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, State
from fishbmi.basics.clock import DAY, Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.life_cycle.population import Population
from fishbmi.models.life_cycle.prospects import Prospects
from fishbmi.models.life_cycle.settled_year import Year
from fishbmi.population.classes import SPAWNING
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import Everywhere, warn

_OPEN = np.ones(1)
_NEWS = ("unemerged", "declining", "present", "lost", "coarse")
_OF_PLACES = ("unemerged", "coarse")  # which hold for a part of a river, and not only the whole
_SHORT_STEP = 7 * DAY
_KILLED_BY = {
    "drying": "its water ran dry",
    "lethal": "its water was lethal",
    "stranding": "falling water stranded it",
    "scour": "floods scoured its eggs",
    "barriers": "barriers stopped it",
}


def sea_ways(population: Population) -> tuple[Floats, Floats]:
    """Return the passabilities from the sea and to it, as far as they matter to the species."""
    routes = population.travel.routes
    return (_OPEN, _OPEN) if population.in_river.all() else (routes.from_sea, routes.to_sea)


def offspring(population: Population) -> Floats:
    """Return the eggs that one egg would live to lay at each age, by last year's conditions."""
    return population.prospects.offspring(*sea_ways(population))


class Explanations:
    """Watches a `population`, and warns of each kind of trouble once."""

    def __init__(self, population: Population, patches: Patches) -> None:
        self._population, self._patches = population, patches
        self._key = f"species.{population.place.name}"
        self._known = dict.fromkeys(_NEWS, False)
        self._most_fish = 0.0  # after any birthday so far

    def of_a_given_start(self) -> None:
        """Explain a start from an initial density, by the species' own keys and the barriers."""
        population = self._population
        self._known["present"] = self._fish() >= 1
        has_weather = any(stage.effects for stage in population.keys.stages.values())
        if not has_weather and offspring(population).sum(axis=0).max() < 1:
            self._tell("declining", f"it cannot replace itself anywhere: {self._why()}.")

    def of_a_settled_start(self, year: Year, repeats: bool) -> None:
        """Explain a start that is settled to a `year`, which may be unlike the later ones."""
        self._known["present"], number = self._fish() >= 1, self._population.place.number
        self._of_unemerged()
        if not self._known["present"]:
            self._tell(
                "declining",
                f"it starts with no fish, as it cannot last in water like the first year's: "
                f"{self._why()}. To watch it decline, give an 'initial_density'.",
            )
        elif not repeats:
            emptied = np.any([habitat.stranded[number] for _, habitat in year], axis=0)
            emptied &= np.any([habitat.wetted_area[number] > 0 for _, habitat in year], axis=0)
            if emptied.any():
                warn(
                    f"{self._key}: in the first year its water turns dry or lethal "
                    f"{self._in(emptied)}, and it starts settled as if every year did that. If "
                    "that year is unusual, start earlier, or give an 'initial_density'."
                )

    def of_a_step(self, step: Step, habitat: Exposure) -> None:
        """Before a long step, say so if it cannot tell whether drying comes before spawning."""
        population, number = self._population, self._population.place.number
        if self._known["coarse"] or step.end - step.start <= _SHORT_STEP:
            return
        if not any(True for _ in population.seasons.events(step.start, step.end)):
            return
        for_a_time = habitat.stranded[number] & (habitat.wetted_area[number] > 0)
        if population.fish[:, for_a_time].any():
            self._tell(
                "coarse",
                f"the water is dry or lethal for only a part of the step from "
                f"{population.place.clock.text(step.start)}, in which the fish spawn. That counts "
                "for the whole step, so no eggs are laid there. To follow which comes first, set "
                "time.step: 1 day.",
            )

    def of_a_year(self, time: int) -> None:
        """Explain the year that ended with the birthday at `time`."""
        population = self._population
        self._of_unemerged()
        if self._known["declining"] or self._known["lost"]:
            return
        fish = float(population.fish.sum())
        self._most_fish = max(self._most_fish, fish)
        if population.birthdays < 2:  # the year began before the run
            return
        best = offspring(population).sum(axis=0).max()
        # Fish that spawn in one patch and outlast the summer in another may thrive all the same.
        if best < 1 and (best or not population.keys.moves or fish < 0.9 * self._most_fish):
            date = population.place.clock.text(time)
            self._tell(
                "declining",
                f"in the year to {date}, no {self._place} could replace its own fish: "
                f"{self._why()}.",
            )

    def of_a_loss(self, time: int, harvested: float) -> None:
        """Say so if less than one fish is left at `time`, eggs included."""
        if self._known["lost"]:
            return
        if self._fish() >= 1:
            self._known["present"] = True
        elif self._known["present"]:
            books, date = self._population.books, self._population.place.clock.text(time)
            causes = [text for cause, text in _KILLED_BY.items() if books.fish[cause] >= 1]
            causes += ["it was harvested"] if harvested else []
            if offspring(self._population).sum(axis=0).max() < 1:
                causes = [self._why()]
            why = "; ".join(causes) or "its habitat holds too few"
            self._tell("lost", f"less than one fish is left on {date}: {why}.")

    def state(self) -> State:
        """Return what has been said."""
        return {"known": np.array(list(self._known.values())), "most": np.array(self._most_fish)}

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self._known = dict(zip(_NEWS, state["known"].tolist(), strict=True))
        self._most_fish = float(state["most"])

    @property
    def _place(self) -> str:
        return "reach" if self._patches.cells.is_network else "patch"

    def _fish(self) -> float:
        """Count the fish and eggs, or as many as it takes to see that there is one."""
        population, total = self._population, 0.0
        brood = population.brood
        for part in (*population.fish[::-1], *(batch.eggs for batch in brood.batches.values())):
            if (total := total + float(part.sum())) >= 1:
                return total
        return total + (0.0 if brood.ripe is None else float(brood.eggs_of(brood.ripe).sum()))

    def _of_unemerged(self) -> None:
        if (
            not self._known["unemerged"]
            and (where := self._population.prospects.had("unemerged")).any()
        ):
            self._tell(
                "unemerged",
                f"{self._unemerged(where)}, and die at the next birthday. Check the temperature, "
                "'degree_days' and 'base_temperature'.",
            )

    def _unemerged(self, where: Bools) -> str:
        spawning = self._population.keys.spawning
        unit = "degree-days" if spawning.degree_days else "days"
        return f"eggs never gather their {spawning.incubation:g} {unit} {self._in(where)}"

    def _why(self) -> str:
        return "; ".join(self._reasons()) or "its habitat holds too few"

    def _reasons(self) -> Iterator[str]:
        population = self._population
        prospects, routes = population.prospects, population.travel.routes
        if (own := Prospects(population.keys).offspring(np.ones(1), np.ones(1)).sum()) <= 1:
            yield (
                f"even without crowding an egg lives to lay only {own:.2g} eggs, so raise "
                "'survival' or 'fecundity'"
            )
        if (where := prospects.had("unemerged")).any():
            yield self._unemerged(where)
        dry, lethal = prospects.had("drying"), prospects.had("lethal")
        for where, text in (
            (dry, "the water runs dry"),
            (lethal, f"the {' or '.join(population.keys.lethal)} turns lethal"),
            (prospects.had("no ground") & ~dry & ~lethal, "there is no spawning habitat"),
            (prospects.had("stranding"), "falling water strands fish"),
            (prospects.had("dewatering"), "redds fall dry"),
            (prospects.had("scour"), "floods scour eggs"),
        ):
            if where.any():
                yield f"{text} {self._in(where)}"
        if not population.in_river.all():
            passing = routes.from_sea * routes.to_sea
            if (where := (passing < 1) & (passing * own < 1)).any():
                yield f"barriers take too many on the way to the sea and back {self._in(where)}"
        for name, kept in prospects.last.items():
            if name != SPAWNING and (where := (kept > 0) & (kept < 0.9)).any():
                share = np.median(kept[where])
                yield f"weather or stranding leaves {share:.0%} of '{name}' {self._in(where)}"

    def _in(self, where: Bools) -> str:
        count = self._patches.count
        return f"in {np.broadcast_to(where, count).sum():,} of {count:,} {self._place}es"

    def _tell(self, news: str, message: str) -> None:
        self._known[news] = True
        text = f"{self._key}: {message}"
        warn(text if news in _OF_PLACES else Everywhere(text))

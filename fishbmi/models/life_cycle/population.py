"""One species' fish in all patches, and the order in which the equations apply to them."""

from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, State, nest, unnest
from fishbmi.basics.clock import Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.life_cycle import equations
from fishbmi.models.life_cycle.birthday import keep_birthday
from fishbmi.models.life_cycle.books import Books
from fishbmi.models.life_cycle.brood import Brood
from fishbmi.models.life_cycle.dispersal import Diffusion
from fishbmi.models.life_cycle.fast_water import Moment, spoil, strand
from fishbmi.models.life_cycle.flight import flee, strand_first
from fishbmi.models.life_cycle.migration import Routes, SpawningRuns, laid_at_home
from fishbmi.models.life_cycle.prospects import Prospects
from fishbmi.models.life_cycle.seasons import Seasons
from fishbmi.models.life_cycle.surroundings import Place, Surroundings
from fishbmi.population.classes import SPAWNING
from fishbmi.population.movement import Movement

_KEPT = ("usable", "first_year", "spawners", "capacity_factor")


@dataclass(frozen=True)
class Travel:
    """The ways in which fish and eggs get from one patch to another."""

    routes: Routes
    runs: SpawningRuns
    flight: Movement
    diffusion: Diffusion


class Population:
    """The `fish` of one species by (class, patch), which are changed in place, and its eggs."""

    def __init__(self, place: Place, travel: Travel, fish: Floats, usable: Floats) -> None:
        self.place, self.keys, self.travel, self.fish = place, place.keys, travel, fish
        self.stages = self.keys.fish_stages
        self.seasons = Seasons(self.keys.spawning, place.clock)
        self._first_stage = next(iter(self.stages))
        #: Whether each class lives in the river.
        self.in_river = np.array([not s.at_sea for s in self.stages.values() for _ in s.ages])
        #: Whether fish and eggs leave their patch. Settling first looks at each patch alone.
        self.travels = True
        self.books, self.prospects = Books(fish.shape[1], self.keys.stages), Prospects(self.keys)
        self.brood = Brood(self.keys, self.books, self.prospects)
        #: The running mean of usable area (m2), by (stage in the river, patch).
        self.usable = usable
        #: Each stage's ln m since the birthday; the spawning stage's is for the next brood.
        self.weather: State = dict.fromkeys(self.keys.stages, np.zeros(1))
        #: The part of the year from class 1's first emergence to the birthday; 0 until then.
        self.first_year: Floats = np.zeros(1)
        self.spawners: Floats = np.zeros(fish.shape[1])
        #: Multiplies every capacity, as surveys suggest.
        self.capacity_factor: Floats = np.ones(1)
        self.birthdays = 0

    def surroundings(self, step: Step, habitat: Exposure) -> Surroundings:
        """Return what a step holds for the species, and take its habitat into the memory."""
        now = Surroundings(self.place, step, habitat, self.usable, self.capacity_factor)
        self.usable = now.usable_after
        return now

    def advance(self, now: Surroundings, start: int, end: int, rivals: Floats | None) -> None:
        """Live from `start` to `end` (ms) within a step, crowded by some `rivals` per patch."""
        years = now.step.years * ((end - start) / (now.step.end - now.step.start))
        strand_first(self, now, start, end)
        flee(self, now)
        for moment, batch in self.seasons.events(start, end):
            self._live(now, start, moment, rivals)
            if batch is None:
                self._have_birthday(now, moment)
            elif self.brood.ripe is not None:
                self._lay(now, moment, batch)
            start = moment
        self._live(now, start, end, rivals)
        for name, stage in self.stages.items() if self.travels else ():
            if dispersal := self.keys.dispersal_of(stage):
                self.travel.diffusion.spread(self.fish[stage.classes], name, dispersal, years, now)

    def multiply(self, fish: Floats | Bools, eggs: Floats | Bools) -> None:
        """Multiply the fish by (class, patch), and by patch the eggs that are laid or to come."""
        brood, books = self.brood, self.books
        books.adjusted += float((self.fish * (fish - 1.0)).sum())
        self.fish *= fish
        if brood.ripe is not None:
            added = brood.ripe * (eggs - 1.0)
            books.adjusted += self.keys.spawning.dies * float(added.sum())
            books.produced += float(brood.eggs_of(added).sum())
            brood.ripe = brood.ripe * eggs
        for batch in brood.batches.values():
            books.produced += float((batch.eggs * (eggs - 1.0)).sum())
            batch.eggs = batch.eggs * eggs

    def living(self) -> list[Floats]:
        """Return the arrays, by (row, patch), that hold the fish and the eggs."""
        ripe = [] if self.brood.ripe is None else [self.brood.ripe]
        return [self.fish, *ripe, *(batch.eggs[None] for batch in self.brood.batches.values())]

    def keep_only(self, patches: Bools) -> None:
        """Empty all but some `patches`."""
        self.multiply(patches, patches)
        self.spawners = self.spawners * patches

    def state(self) -> State:
        """Return everything but the fish."""
        state = {name: getattr(self, name) for name in _KEPT} | nest("weather", self.weather)
        state |= nest("books", self.books.state()) | nest("brood", self.brood.state())
        state["birthdays"] = np.array(self.birthdays)
        return state | nest("prospects", self.prospects.state())

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        for name in _KEPT:
            setattr(self, name, state[name])
        self.weather, self.birthdays = unnest("weather", state), int(state["birthdays"])
        self.books.restore(unnest("books", state))
        self.brood.restore(unnest("brood", state))
        self.prospects.restore(unnest("prospects", state))

    def _live(self, now: Surroundings, start: int, end: int, rivals: Floats | None) -> None:
        """Pass a time in which there is no birthday and no laying."""
        if end == start:
            return
        year = self.seasons.year_at(start)
        years, left = ((time - start) / (year.end - year.start) for time in (end, year.end))
        for name in self.stages:
            weather = now.weather(name, year, start, end)
            if name == self._first_stage:
                self._rear(now, (start, end), years, left, weather, rivals)
            else:
                self._thin(now, name, (start, end), np.array([years]), weather, rivals)
        if (weather := now.weather(SPAWNING, year, start, end)) is not None:
            self.weather[SPAWNING] = self.weather[SPAWNING] + weather

    def _rear(
        self,
        now: Surroundings,
        times: tuple[int, int],
        years: float,
        left: float,
        weather: Floats | None,
        rivals: Floats | None,
    ) -> None:
        """Thin class 1 over some `years`, of which `left` remain, as each batch joins it."""
        name, passed = self._first_stage, np.zeros(1)
        stage, (start, end) = self.stages[name], times
        warmth = now.development(end - start) if self.brood.batches else passed
        spoil(self, now.habitat.harm, warmth, start, end)

        def thin(until: Floats) -> None:
            part = until - passed
            own_times = _between(times, passed, until) if now.habitat.harm else times
            own_years = part * years / np.where(self.first_year > 0, self.first_year, 1)
            own_weather = None if weather is None else weather * part
            self._thin(now, name, own_times, own_years, own_weather, rivals)

        for emergence in self.brood.develop(warmth):
            until = np.maximum(emergence.when, passed)
            thin(until)
            passed = until
            to_come = np.maximum(left - passed * years, equations.TINY)
            is_first = emergence.where & (self.first_year == 0)
            self.first_year = np.where(is_first, to_come, self.first_year)
            fry = self.brood.hatch(emergence, self.weather[name])
            if stage.at_sea:
                fry = self._book(fry, fry * self.travel.routes.to_sea, "barriers")
            late = 1 - to_come / np.maximum(self.first_year, to_come)
            self.fish[0] += self._book(fry, fry * stage.survival**late, "natural")
        thin(np.ones(1))

    def _thin(
        self,
        now: Surroundings,
        name: str,
        times: tuple[Moment, Moment],
        years: Floats,
        weather: Floats | None,
        rivals: Floats | None,
    ) -> None:
        # Half of the stranding comes before the crowding, so that a long step is near short ones.
        harm, middle = now.habitat.harm, (times[0] + times[1]) / 2
        strand(self, harm, name, times[0], middle)
        stage, so_far = self.stages[name], self.weather[name]
        deaths = self.place.stepping.thin(
            self.fish[stage.classes], years, stage.survival, now.room(name), rivals, so_far, weather
        )
        for cause, fish in zip(("natural", "crowding", "weather"), deaths, strict=True):
            self.books.lose(name, cause, fish)
        if weather is not None:
            self.weather[name] = so_far + weather
        strand(self, harm, name, middle, times[1])

    def _have_birthday(self, now: Surroundings, moment: int) -> None:
        self.brood.end_year()
        factors = {name: equations.weather_factor(self.weather[name]) for name in self.stages}
        self.prospects.close_year(factors, is_whole=self.birthdays > 0)
        brood_starts_with = self.weather[SPAWNING]
        self.weather = dict.fromkeys(self.weather, np.zeros(1))
        self.weather[self._first_stage] = brood_starts_with
        self.first_year, self.birthdays = np.zeros(1), self.birthdays + 1
        ground = now.spawning_ground(moment)[0] if self.travels else None
        spawners = keep_birthday(self.fish, self.keys, self.travel.routes, ground, self.books)
        self.spawners = spawners.sum(axis=0)
        self.brood.ripen(spawners)
        flee(self, now)  # fish from the sea may have come home to a dry bed

    def _lay(self, now: Surroundings, moment: int, batch: int) -> None:
        eggs, (ground, capacity) = self.brood.release(batch), now.spawning_ground(moment)
        runs, expected = self.travel.runs, np.zeros(1, dtype=bool)
        if self.travels:
            laid, stopped, lost = runs.carry(now.species, eggs, ground, now.habitat, now.safe)
            if self.keys.dispersal_of(self.stages[self._first_stage]):
                expected = self.travel.routes.in_basin(laid) > 0
        else:
            laid, stopped, lost = laid_at_home(eggs, ground)
        self.books.lose(SPAWNING, "barriers", stopped)
        self.books.lose(SPAWNING, "spawning", lost)
        self.brood.lay(batch, laid, ground, capacity, expected)

    def _book(self, before: Floats, after: Floats, cause: str) -> Floats:
        self.books.lose(self._first_stage, cause, float((before - after).sum()))
        return after


def _between(times: tuple[int, int], *parts: Floats) -> tuple[Moment, Moment]:
    """Return the two moments that lie these `parts` of the way from one time to another."""
    first, last = (times[0] + (times[1] - times[0]) * part for part in parts)
    return first, last

"""Which year's statistics are at hand, and how they are come by."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from fishbmi.basics.arrays import Floats, State, nest, unnest
from fishbmi.basics.schema import under
from fishbmi.forcing.fields import Field
from fishbmi.forcing.statistics import Reading, Tally
from fishbmi.forcing.water import Forcing
from fishbmi_adapters.errors import InputError


class YearlyStatistics:
    """The statistics among `readings`.

    Those of files and regressions are worked out for any year on request. Those that depend on
    a host model are tallied as the run goes, so only the last whole year's are known.
    """

    def __init__(self, readings: Iterable[Reading], forcing: Forcing) -> None:
        self._forcing = forcing
        self.readings = [reading for reading in dict.fromkeys(readings) if reading.statistic]
        self.coupled = [r for r in self.readings if forcing.used[r.variable].is_coupled]
        self._of_files = {r: lru_cache(2)(self._reader(r)) for r in self.readings}
        self._initial: dict[Reading, Floats] = {}
        #: Whether the year before the first was a spin-up's copy of it.
        self.first_year_repeats = False
        self.rewind()

    def prepare(self) -> None:
        """Settle the values that hold until a year has passed, before a host sets anything."""
        for reading in self.readings:
            name, own = reading.variable, self._forcing.used[reading.variable]
            with under(f"species (the initial {reading})"):
                field = self._forcing.chain.in_first_year(name, reading.initial)
            try:
                field.prepare(0, self._forcing.clock.anniversary(1))
            except InputError as error:
                raise InputError(
                    f"{error} The {reading} takes a whole year, unless the entry states "
                    f"'initial: {{{name}: VALUE}}'."
                ) from None
            self._initial[reading] = (
                self._of_files[reading](0)
                if field is own
                else self._tally(reading, field, field.at, 0)
            )

    def rewind(self) -> None:
        """Forget what a host has set."""
        self._tallies = {reading: Tally(reading, self._forcing.clock) for reading in self.coupled}
        self._last_year: dict[Reading, Floats] = {}

    def of_year(self, year: int) -> dict[Reading, Floats]:
        """Return a model year's statistics; for year -1, the initial ones."""
        if year < 0 and not self.first_year_repeats:
            return self._initial
        if year < 0:  # no host runs in a spin-up, so the initial values stand for its part
            return {
                reading: self._initial[reading] if reading in self._tallies else of_files(0)
                for reading, of_files in self._of_files.items()
            }
        return {
            reading: self._last_year[reading] if reading in self._tallies else of_files(year)
            for reading, of_files in self._of_files.items()
        }

    def add(self, values: dict[str, Floats], start: int, end: int) -> None:
        """Count the values of coupled variables as holding from `start` to `end` (ms)."""
        for reading, tally in self._tallies.items():
            tally.add(values[reading.variable], start, end)

    def close_year(self) -> None:
        """Make the running year the last whole one."""
        finished = {reading: tally.result() for reading, tally in self._tallies.items()}
        self.rewind()
        self._last_year = finished

    def state(self) -> State:
        """Return what has been tallied."""
        state: State = {}
        for number, reading in enumerate(self.coupled):
            state |= nest(f"tally{number}", self._tallies[reading].state)
            if self._last_year:
                state[f"last_year{number}"] = self._last_year[reading]
        return state

    def restore(self, state: State) -> None:
        """Go back to a `state`."""
        self.rewind()
        for number, reading in enumerate(self.coupled):
            self._tallies[reading].state = unnest(f"tally{number}", state)
            if f"last_year{number}" in state:
                self._last_year[reading] = state[f"last_year{number}"]

    def _reader(self, reading: Reading) -> Callable[[int], Floats]:
        forcing, name = self._forcing, reading.variable
        field = forcing.used[name]

        def of_year(year: int) -> Floats:
            return self._tally(reading, field, lambda time: forcing.read_known(name, time), year)

        return of_year

    def _tally(
        self, reading: Reading, field: Field, read: Callable[[int], Floats], year: int
    ) -> Floats:
        clock = self._forcing.clock
        tally = Tally(reading, clock)
        time, end = clock.anniversary(year), clock.anniversary(year + 1)
        while time < end:
            until = min(field.next_change(time), end)
            tally.add(read((time + until) // 2), time, until)
            if reading.statistic == "annual_max":  # a line between records peaks at one of them
                tally.add(read(time), time, time + 1)
            time = until
        return tally.result()

"""A run that takes in each year's surveys when the year ends.

The surprise in a survey is split into what all sites share and what is the site's own. Part of
each is taken to last, and moves the capacity together with the fish. For a site's own surprise
that part is a Kalman filter's gain, which is large at first and after a gap. Part of the rest moves
only the fish that were counted, which then age, spawn and die as the model has them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration.sampling import EVERYWHERE, Sampled, Sampler

_LARGEST_MOVE = 7.0  # in the logarithm of the fish: a thousandfold


class Gains(NamedTuple):
    """How far one kind of survey moves the run. Each lies between 0 and 1."""

    #: How far a site's level wanders in a year, as a part of the noise's standard deviation.
    drift: float
    #: The part of the shared surprise that lasts.
    shared_level: float
    #: The part of what does not last that the fish follow: of a site's own, and of the shared.
    own_fish: float
    shared_fish: float


class Stage(NamedTuple):
    """The surveys of one species and stage. Variances are in units of the noise's."""

    species: int
    gains: Gains
    #: The variance of a site's level before it is surveyed, and of what sites share in a year.
    site_variance: float
    year_variance: float


@dataclass(frozen=True)
class Updated:
    """A `Measure`: each observation as it is expected from the surveys of earlier years."""

    sampled: Sampled
    stages: tuple[Stage, ...]
    #: By observation: its place among `stages`, and its calendar year.
    stage: tuple[int, ...]
    years: tuple[int, ...]
    #: The fish counted for each one per hectare in the model.
    catchability: tuple[float, ...]
    #: The fish counted, or NaN if the run is not to see them.
    counts: tuple[float, ...]

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        """Give the ``expected`` counts, and the ``doubt`` of their levels as a variance."""
        run, years = _Run(self, simulation), np.array(self.years)
        for year in range(years.min(), years.max() + 1):
            run.survey(rows := np.flatnonzero(years == year))
            if year < years.max():
                simulation.advance_to(simulation.clock.month_start(12 * (year + 1)))
                run.take_in(rows)
        yield {"expected": run.expected, "doubt": run.doubt}


class _Run:
    """The filter's state, which is by (stage, place), beside the simulation's."""

    def __init__(self, updated: Updated, simulation: Simulation) -> None:
        self._simulation, self._stages = simulation, updated.stages
        self._sampler = Sampler(updated.sampled, simulation)
        self._stage, self._place = np.array(updated.stage), self._sampler.place
        self._catchability, self._counts = np.array([updated.catchability, updated.counts])
        self._species = np.array([stage.species for stage in self._stages])
        places = 1 if updated.sampled.cells[0] == EVERYWHERE else simulation.patches.count
        self._variance = np.array([[stage.site_variance] * places for stage in self._stages])
        #: How a stage's level at a site differs from its species', which is in the capacity.
        self._bias = np.zeros_like(self._variance)
        self._birthday = np.zeros(self._stage.size, dtype=object)
        self.expected, self.doubt = np.zeros((2, self._stage.size))

    def survey(self, rows: Ints) -> None:
        for now in self._sampler.visit(rows):
            species = self._species[self._stage[now]]
            self._birthday[now] = [self._sampler.cohorts[n].birthday() for n in species]
        at = self._stage[rows], self._place[rows]
        self.doubt[rows] = self._variance[at]
        factor = self._catchability[rows] * np.exp(self._bias[at])
        self.expected[rows] = self._sampler.simulated[rows] * factor

    def take_in(self, rows: Ints) -> None:
        rows = rows[~np.isnan(self._counts[rows]) & (self.expected[rows] > 0)]
        for species in np.unique(self._species[self._stage[rows]]).tolist():
            stages = np.flatnonzero(self._species == species)
            classes = self._sampler.cohorts[species].classes
            lasting = np.zeros((stages.size, self._bias.shape[1]))
            passing = np.zeros((classes + 1, self._bias.shape[1]))
            for n, stage in enumerate(stages.tolist()):
                if (own := rows[self._stage[rows] == stage]).size:
                    lasting[n], moved = self._moves(stage, own)
                    counted = self._counted_now(species, int(own[-1]))[:, None]
                    # Where two surveys count one class, as `all` and `young` do, the further holds.
                    passing = np.where(counted & (abs(moved) > abs(passing)), moved, passing)
            capacity = lasting.mean(axis=0)
            self._bias[stages] += lasting - capacity
            factors = np.exp(passing + capacity)
            model = self._simulation.population()
            model.adjust(species, factors[1:], factors[0], np.exp(capacity))
        self._variance += np.array([[stage.gains.drift**2] for stage in self._stages])

    def _moves(self, stage: int, rows: Ints) -> tuple[Floats, Floats]:
        """Return, by place, the logarithms of the factors that last and of those that pass."""
        _, gains, _, year_variance = self._stages[stage]
        variance, place = self._variance[stage], self._place[rows]
        visits = np.bincount(place, minlength=variance.size)
        expected, found = (
            ratio(np.bincount(place, np.log1p(counts[rows]), variance.size), visits)
            for counts in (self.expected, self._counts)
        )
        # Where few fish are expected, their logarithm hardly shows in ln(1 + count).
        slope = -np.expm1(-expected)
        weight = year_variance * slope / (1 + variance)
        shared = weight @ (found - expected) / (weight @ slope + 1)
        fish = np.expm1(expected) * np.exp(shared)

        def moved(part: Floats) -> Floats:
            target = np.expm1(np.log1p(fish) + part * (found - np.log1p(fish)))
            factor = np.where(fish > 0, ratio(target, fish), 1)
            return np.asarray(np.log(np.clip(factor, *np.exp([-_LARGEST_MOVE, _LARGEST_MOVE]))))

        gain = (visits > 0) * variance / (1 + variance)
        lasting = moved(gain)
        passing = moved(gain + (1 - gain) * gains.own_fish) - lasting
        self._variance[stage] *= 1 - gain
        return (
            lasting + shared * gains.shared_level,
            passing + shared * (1 - gains.shared_level) * gains.shared_fish,
        )

    def _counted_now(self, species: int, row: int) -> Bools:
        """Say where a survey's fish are by now: first as eggs, then in each class."""
        counted = self._sampler.counted[row]
        keys = self._sampler.cohorts[species]
        has_spawners = (counted & keys.spawning()).any()
        if keys.birthday() != self._birthday[row]:
            counted = np.append(has_spawners, counted[:-1])
        return np.append(has_spawners, counted)

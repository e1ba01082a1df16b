"""Scoring the cells for every species and life stage, and summing the scores to patches."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from weakref import WeakKeyDictionary

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints, LastCall, ratio
from fishbmi.basics.kernels.backend import LARGE
from fishbmi.basics.kernels.blocks import BLOCK, in_blocks
from fishbmi.basics.kernels.memory import Recycler
from fishbmi.basics.schema import magnitude, under
from fishbmi.forcing.possible import check_not_kelvin
from fishbmi.forcing.statistics import Reading
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.method import Scorer, Values
from fishbmi.habitat.species import Species
from fishbmi.habitat.validity import RangeWatch, check_scale
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import InputError, warn

_MOST_SCORES = 250_000_000  # 2 GB


@dataclass(frozen=True)
class Wetness:
    """Where fish can be. There is a row per species if any has lethal limits, else one for all."""

    #: Wetted area (m2) by (row, cell).
    of_cells: Floats
    patches: Patches

    @cached_property
    def of_patches(self) -> Floats:
        """Wetted area (m2) by (row, patch)."""
        return self.patches.total(self.of_cells)

    @cached_property
    def wet_patches(self) -> Bools:
        """Whether a patch has a wet cell, by (row, patch)."""
        return self.of_patches > 0

    @cached_property
    def is_all_wet(self) -> bool:
        """Whether every patch has a wet cell, in every row."""
        return bool(self.wet_patches.all())

    @cached_property
    def wet_links(self) -> Bools | None:
        """Whether a link has a wet edge, by (row, link); None on a network."""
        return self.patches.wet_links(self.of_cells > 0)


@dataclass(frozen=True, eq=False)
class Scores:
    """The habitat at one moment. A row is a life stage of a species."""

    #: By (stage, cell); 0 where it is dry.
    suitability: Floats
    #: Area times suitability (m2), by (stage, patch).
    usable_area: Floats
    #: The mean over the wetted area, by (stage, patch).
    patch_suitability: Floats


class Habitats:
    """The habitat models of all `species`, tied to the forcing."""

    def __init__(self, species: Mapping[str, Species], forcing: Forcing) -> None:
        self._forcing = forcing
        #: The species and life stage of each row, and the scorer of its habitat.
        self.stages: list[tuple[str, str]] = []
        self.scorers: list[Scorer] = []
        self._limits: list[tuple[int, str, float, float]] = []
        #: The rows whose habitat is that of an earlier stage of their species, with that row.
        self.twins: dict[int, int] = {}
        for number, (name, one) in enumerate(species.items()):
            first, own = len(self.stages), list(one.habitats.values())
            for stage, habitat in one.habitats.items():
                if (twin := first + own.index(habitat)) < len(self.stages):
                    self.twins[len(self.stages)] = twin
                self.stages.append((name, stage))
                with under(f"species.{name}{f'.stages.{stage}' if one.stages else ''}.habitat"):
                    self.scorers.append(habitat.scorer(lambda name: forcing.use(name).units))
            for variable, limits in one.lethal.items():
                with under(f"species.{name}.lethal.{variable}"):
                    self._limits.append((number, variable, *self._lethal(variable, limits)))
        counts = [len(one.habitats) for one in species.values()]
        self.species_of_stage: Ints = np.repeat(np.arange(len(species)), counts)
        self.rows_of_species = [slice(*ends) for ends in pairwise(accumulate(counts, initial=0))]
        if (scores := len(self.stages) * forcing.cells.count) > _MOST_SCORES:
            raise InputError(
                f"species: their life stages on all cells make {scores:,} scores, over the limit "
                f"of {_MOST_SCORES:,}. Run fewer species at once, or a part of the domain."
            )
        self._time = 0  # of the scores that are being worked out, for messages
        self._warned: set[int] = set()
        self._rows = len(species) if self._limits else 1
        self.readings = list(dict.fromkeys(r for scorer in self.scorers for r in scorer.readings))
        #: Those that are not yearly statistics.
        self.plain_readings = [reading for reading in self.readings if reading.statistic is None]
        #: What `limiting_factors` gives an index into.
        self.factors = ["none", *dict.fromkeys(f for one in self.scorers for f in one.factors)]
        self._codes = [np.array([*map(self.factors.index, one.factors)]) for one in self.scorers]
        self.lethal_variables = [variable for _, variable, *_ in self._limits]
        check_scale(species, forcing)
        self._ranges = RangeWatch([name for name, _ in self.stages], self.scorers, forcing)
        self._memory = Recycler()
        self._limiting = WeakKeyDictionary[Scores, Ints]()
        self._wetness, self._scores = LastCall(self._find_wetness), LastCall(self._score)

    def release(self) -> None:
        """Give up the last scores and their memory, before a long time without any."""
        self._scores = LastCall(self._score)
        self._memory.release()

    def by_stage(self, rows: Floats) -> Floats:
        """Turn the rows of a `Wetness` array into ones that broadcast against the stages."""
        return rows if len(rows) == 1 else rows[self.species_of_stage]

    def wetness(self, patches: Patches, time: int) -> Wetness:
        """Return where each species can be."""
        lethal = (self._forcing.read(variable, time) for variable in self.lethal_variables)
        return self._wetness(patches, self._forcing.wetted_area(time), *lethal)

    def momentary(self, time: int) -> dict[Reading, Floats]:
        """Return the values of the `plain_readings`, in their order."""
        return {each: self._forcing.read(each.variable, time) for each in self.plain_readings}

    def score(self, wetness: Wetness, values: Values, time: int) -> Scores:
        """Score the cells. The `time` is only for messages."""
        self._time = time
        return self._scores(wetness, *(values[reading] for reading in self.readings))

    def limiting_factors(self, wetness: Wetness, values: Values, of: Scores) -> Ints:
        """Return the factor with the lowest score by (stage, cell), for the water `of` some scores.

        It is "none" in a dry cell, where every score is 1, and for a method without factors.
        """
        if (known := self._limiting.get(of)) is not None:
            return known
        wet = self.by_stage(wetness.of_cells) > 0
        limiting = np.zeros((len(self.scorers), wet.shape[1]), dtype=np.int64)
        for row, scorer, codes in zip(limiting, self.scorers, self._codes, strict=True):
            if scorer.factors:
                scores = scorer.factor_scores(values)
                np.multiply(codes[scores.argmin(axis=0)], scores.min(axis=0) < 1, out=row)
        limiting *= wet
        if limiting.size < LARGE:
            self._limiting[of] = limiting
        return limiting

    def _lethal(self, variable: str, limits: tuple[object, object]) -> tuple[float, float]:
        units = self._forcing.use(variable).units
        low, high = (
            endless if limit is None else magnitude(limit, units)
            for limit, endless in zip(limits, (-np.inf, np.inf), strict=True)
        )
        for limit in filter(np.isfinite, (low, high)):
            check_not_kelvin(variable, limit)
        if low >= high:
            raise InputError("needs [low, high], with low below high.")
        return low, high

    def _find_wetness(self, patches: Patches, wetted_area: Floats, *lethal: Floats) -> Wetness:
        rows = np.tile(wetted_area, (self._rows, 1)) if lethal else wetted_area[None]
        for (species, _, low, high), values in zip(self._limits, lethal, strict=True):
            rows[species] *= (values >= low) & (values <= high)
        return Wetness(rows, patches)

    def _score(self, wetness: Wetness, *arrays: Floats) -> Scores:
        values = dict(zip(self.readings, arrays, strict=True))
        wetted = self.by_stage(wetness.of_cells)
        suitability = self._memory.empty(len(self.scorers), wetted.shape[1])
        # The reference also takes over where a kernel met a NaN, and says what is wrong.
        compiled = self._forcing.is_demanding
        done = self._score_compiled(values, wetted, suitability) if compiled else ()
        for stage, scorer in enumerate(self.scorers):
            row = suitability[stage]
            if stage in self.twins:
                row[:] = suitability[self.twins[stage]]
                continue
            if stage not in done:
                row[:] = scorer.score(values)
                row[wetted[stage % len(wetted)] == 0] = 0
                if math.isnan(row.sum()):
                    raise self._no_score(stage, int(np.isnan(row).argmax()), values)
            if scorer.undefined is not None and stage not in self._warned:
                self._warn_of_no_rule(stage, scorer.undefined, wetted[stage % len(wetted)], values)
        if self._ranges:
            self._ranges.check(values, wetted.max(axis=0) > 0, self._time)
        usable_area = wetness.patches.weighted_total(suitability, wetted, compiled)
        if self._forcing.cells.is_network:  # a reach is its own patch
            return Scores(suitability, usable_area, suitability)
        return Scores(
            suitability, usable_area, ratio(usable_area, self.by_stage(wetness.of_patches))
        )

    def _score_compiled(self, values: Values, wetted: Floats, suitability: Floats) -> list[int]:
        """Score each block for all stages while its water is in the cache. List those done."""
        kernels = {
            stage: kernel
            for stage, scorer in enumerate(self.scorers)
            if stage not in self.twins
            and (kernel := scorer.kernel(values, wetted[stage % len(wetted)], suitability[stage]))
        }
        cells = wetted.shape[1]
        size = BLOCK if cells >= LARGE else cells  # fewer do not pay for waking a thread
        sums = in_blocks(
            lambda *block: [run(*block) for run in kernels.values()], cells, block=size
        )
        return [s for s, *parts in zip(kernels, *sums, strict=True) if not math.isnan(sum(parts))]

    def _no_score(self, stage: int, cell: int, values: Values) -> InputError:
        water, has_gap = self._describe(stage, cell, values)
        fix = "Each value must suit its transform and power, and each class be on its curve."
        if has_gap:
            fix = "The cell had no value to take a statistic of. Fill its dry spells with 'gaps'."
        return InputError(
            f"species.{self.stages[stage][0]}: its habitat gives no score for {water}. {fix}"
        )

    def _warn_of_no_rule(self, stage: int, none: Bools, wetted: Floats, values: Values) -> None:
        if (none := none & (wetted > 0)).any():
            self._warned.add(stage)
            water, _ = self._describe(stage, int(none.argmax()), values)
            warn(
                f"species.{self.stages[stage][0]}: no fuzzy rule fires for {water} "
                f"({none.sum()} of {np.count_nonzero(wetted)} wet cells then). Such cells score 0. "
                "Add a rule for them, or state their score as 'no_rule'."
            )

    def _describe(self, stage: int, cell: int, values: Values) -> tuple[str, bool]:
        """Name a cell with the time and what a stage reads there, and say if any is missing."""
        cells, clock = self._forcing.cells, self._forcing.clock
        readings = dict.fromkeys(self.scorers[stage].readings)
        found = {r: np.broadcast_to(values[r], cells.count)[cell] for r in readings}
        listed = ", ".join(f"{reading} = {value:g}" for reading, value in found.items())
        has_gap = bool(np.isnan(list(found.values())).any())
        return f"{cells.name(cell)} on {clock.text(self._time)}, from {listed}", has_gap

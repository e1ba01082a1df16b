"""Preference indices from counts of fish (Singkran and Bain, Eq. 2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.fitting.chi_square import ChiSquare, chi_square
from fishbmi.fitting.jenks import natural_breaks
from fishbmi.fitting.observations import Measure, Observations, significant
from fishbmi_adapters.errors import InputError, warn

_FEW_SAMPLES = 5


@dataclass(frozen=True)
class Preference:
    """The `samples` and `fish` in each class of a measure, or in each interval from its `x` up."""

    measure: Measure
    is_class: bool
    x: list[float]
    highest: float
    samples: Ints
    fish: Floats

    @property
    def index(self) -> Floats:
        """The share of the fish over the share of the samples, divided by its largest value."""
        ratio = (self.fish / self.fish.sum()) / (self.samples / self.samples.sum())
        return np.asarray(ratio / ratio.max())

    @property
    def test(self) -> ChiSquare:
        """The test of no preference: that the fish are shared out as the samples are."""
        return chi_square(self.fish, self.samples)

    def curve(self) -> dict[str, Any]:
        """Return the config's curve."""
        kind = "classes" if self.is_class else "steps"
        curve = {"kind": kind, **self.measure.keys(), "x": self.x}
        curve["y"] = [significant(index) for index in self.index]
        return curve if self.is_class else curve | {"valid": [self.x[0], self.highest]}


def fit_preferences(
    observations: Observations,
    species: str,
    continuous: Sequence[Measure],
    classes: Sequence[Measure] = (),
    intervals: int = 5,
) -> list[Preference]:
    """Return the preferences of the column `species`, each from the rows that have its measure."""
    counts, species = observations.counts(species), observations.column(species)
    found: dict[str, Preference] = {}
    for number, measure in enumerate([*continuous, *classes]):
        if measure.variable in found:
            raise InputError(f"{measure.variable} is given twice. Keep one.")
        rows = observations.complete({species: counts, measure.column: measure.values})
        values, place = measure.values[rows], f"{observations.path}: {species}"
        if not counts[rows].any():
            raise InputError(
                f"{place} is in none of the {rows.sum()} samples with {measure.column}, so they "
                "cannot show what it prefers. Add samples with it."
            )
        if np.ptp(values) == 0:
            raise InputError(f"{place}: {measure.column} is the same in every sample. Remove it.")
        is_class = number >= len(continuous) or measure.variable == "substrate_class"
        x = np.unique(values) if is_class else [values.min(), *natural_breaks(values, intervals)]
        group = np.searchsorted(x, values, side="right") - 1
        samples, fish = np.bincount(group), np.bincount(group, counts[rows]).astype(float)
        if samples.min() < _FEW_SAMPLES:
            warn(
                f"an index for {measure.column} rests on only {samples.min()} of the samples. "
                f"{'Merge rare classes' if is_class else 'Try fewer --intervals'}."
            )
        limits = [float(f"{limit:.12g}") for limit in (*x, values.max())]
        found[measure.variable] = Preference(
            measure, is_class, limits[:-1], limits[-1], samples, fish
        )
    return list(found.values())

"""Telling the user, once, when a habitat model is used beyond what it was fitted on."""

from collections.abc import Mapping, Sequence

import numpy as np

from fishbmi.basics.arrays import Bools
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.method import Scorer, ValidRange, Values
from fishbmi.habitat.species import Species
from fishbmi_adapters.errors import some, warn


def check_scale(species: Mapping[str, Species], forcing: Forcing) -> None:
    """Warn if habitat models that take the means of a reach are given points."""
    names = [n for n, one in species.items() if any(h.reach_means for h in one.habitats.values())]
    if names and not forcing.cells.is_network:
        warn(
            f"the habitat of {some(names)} was fitted to means over whole reaches, and is here "
            f"given the point values of a {forcing.cells.kind}. Its scores may mean little."
        )


class RangeWatch:
    """Watches the ranges of validity of `scorers`, each of which belongs to one of `species`."""

    def __init__(self, species: Sequence[str], scorers: Sequence[Scorer], forcing: Forcing) -> None:
        self._forcing = forcing
        #: The ranges that have held so far, each with the species that have it.
        self._unbroken: dict[ValidRange, list[str]] = {}
        for name, scorer in zip(species, scorers, strict=True):
            for valid in scorer.ranges:
                self._unbroken.setdefault(valid, []).append(name)

    def __bool__(self) -> bool:
        return bool(self._unbroken)

    def check(self, values: Values, wet: Bools, time: int) -> None:
        """Warn of each range that a wet cell leaves for the first time."""
        for valid in list(self._unbroken):
            x = np.broadcast_to(values[valid.reading] * valid.factor + valid.offset, wet.shape)
            # A change of unit rounds a value on a limit. A vast range must not hide its low end.
            slack = 1e-6 * min(valid.high - valid.low, max(abs(valid.low), 100))
            outside = wet & ((x < valid.low - slack) | (x > valid.high + slack))
            if outside.any():
                cell, names = int(outside.argmax()), dict.fromkeys(self._unbroken.pop(valid))
                warn(
                    f"{valid.reading} is {f'{x[cell]:.4g} {valid.units}'.strip()} in "
                    f"{self._forcing.cells.name(cell)} on {self._forcing.clock.text(time)}, "
                    f"outside the {valid.low:g} to {valid.high:g} that the habitat of "
                    f"{some(names)} was fitted on "
                    f"({outside.sum()} of {wet.sum()} wet cells are outside then). "
                    "The scores there are extrapolated."
                )

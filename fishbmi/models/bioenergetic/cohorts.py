"""The state: how many fish each cohort has in each patch, and what they carry."""

from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Floats, State


@dataclass(frozen=True)
class Fish:
    """The mean fish of each cohort. Empty ones have a stand-in size, so that sums stay finite."""

    number: Floats
    #: Without the gut's contents (g).
    dry: Floats
    wet: Floats
    #: mm.
    length: Floats
    gut: Floats


class Cohorts:
    """Totals by (cohort, patch), which all add up when fish move or mix.

    They are the ``number`` of fish; their dry ``mass``, with that in the ``gut``, of which some is
    ``digestible``; the sum of their ``condition``; and their ``burden`` of a contaminant (ug).
    A run keeps only those that it needs.
    """

    def __init__(self, totals: State) -> None:
        self.totals: dict[str, Floats] = totals

    def __getitem__(self, name: str) -> Floats:
        return self.totals[name]

    def __contains__(self, name: str) -> bool:
        return name in self.totals

    def per_fish(self, name: str, empty: float = 0.0) -> Floats:
        """Return a total's mean, or `empty` where there is no fish or no such total."""
        number = self["number"]
        mean = np.full(number.shape, empty)
        if name in self:
            np.divide(self[name], number, out=mean, where=number > 0)
        return mean

    def keep(self, fraction: Floats, rows: slice = slice(None)) -> None:
        """Keep only a `fraction` of the fish."""
        for total in self.totals.values():
            total[rows] *= fraction

    def add(self, row: int, number: Floats, dry_weight: float) -> None:
        """Mix healthy fish with an empty gut into a cohort."""
        self["number"][row] += number
        self["condition"][row] += number
        self["mass"][row] += number * dry_weight

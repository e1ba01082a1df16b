"""The two ways of holding a run against the surveys: squared errors, and the errors of counts."""

from typing import Protocol

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, ratio
from fishbmi.studies.calibration.levels import LevelFit, Levels
from fishbmi.studies.calibration.observations import Observations
from fishbmi.studies.calibration.removal import capture_chance, removal_estimates


class Errors(Protocol):
    """How a run's values are turned into predictions, and how far those are from the surveys."""

    def catchability(self, simulated: Floats) -> Floats:
        """Return what each of the run's values is multiplied by, to predict its survey."""

    def residuals(self, simulated: Floats) -> Floats:
        """Return those of the fitted observations, whose squares are to be least."""

    def scaled(self, values: Floats) -> Floats:
        """Return values for each observation on the scale on which errors count."""


class Squared:
    """Squared errors. Relative to its mean and its number, each species and stage counts alike."""

    def __init__(self, observed: Observations, fitted: Bools) -> None:
        self._observed, self._fitted = observed, fitted
        number = self._sum(np.ones(fitted.size))
        mean = ratio(self._sum(observed.values), number)
        self._weight = ratio(1.0, np.where(mean > 0, mean, 1) * np.sqrt(number))

    def catchability(self, simulated: Floats) -> Floats:
        """Return the factor that brings each species and stage closest to its fitted catches."""
        if not self._observed.is_index:
            return np.ones(simulated.size)
        return ratio(self._sum(simulated * self._observed.values), self._sum(simulated**2))

    def residuals(self, simulated: Floats) -> Floats:
        """Return the weighted errors of the fitted observations."""
        errors = simulated * self.catchability(simulated) - self._observed.values
        return np.asarray((errors * self._weight)[self._fitted])

    def scaled(self, values: Floats) -> Floats:
        """Return the values as they are."""
        return values

    def _sum(self, values: Floats) -> Floats:
        group = self._observed.group
        return np.asarray(np.bincount(group, np.where(self._fitted, values, 0))[group], dtype=float)


class Counts:
    """Errors in ln(1 + fish counted), so that 0 is a count like any other and no site dominates.

    Parameters
    ----------
    observed, fitted
        The surveys, and which of them anything may be learnt from.
    by_site
        Whether each site has a capacity of its own.
    """

    def __init__(self, observed: Observations, fitted: Bools, by_site: bool) -> None:
        self.observed, self.fitted, self._by_site = observed, fitted, by_site
        #: The fish counted, for each unit of a value. Without a count, the least value is one fish.
        self.per_value: Floats = observed["effort"]
        if observed.kind != "catch":
            known = observed.rows["value"].where(fitted & (observed.values > 0))
            self.per_value = np.asarray(
                1 / known.groupby(observed["species"]).transform("min").fillna(1)
            )
        #: By observation: its stage's chance of capture, and the removal estimate; or NaN.
        self.chance, self.estimate = np.full((2, fitted.size), np.nan)
        passes = observed.passes
        for group in np.unique(observed.group) if passes.shape[1] > 1 else ():
            own = observed.group == group
            if not np.isnan(chance := capture_chance(passes[own & fitted])):
                self.chance[own], own = chance, own & ~np.isnan(observed.values)
                self.estimate[own] = removal_estimates(passes[own], chance)
        #: The first pass's count; where there were more, what the usual chance would have given.
        self.counts = np.where(
            np.isnan(self.estimate), observed.values * self.per_value, self.chance * self.estimate
        )
        #: Whether the surveys leave the number of fish open. Passes over a known area settle it.
        self.is_index = observed.is_index and not (observed.per_area and (self.chance > 0).all())
        self._known = (
            self.chance if observed.is_index and not self.is_index else np.ones(fitted.size)
        )
        self._fit = LevelFit(observed, self.counts, fitted, by_site, self.is_index)

    def taken(self, rows: Bools) -> "Counts":
        """Return the same for some of the observations."""
        return Counts(self.observed.taken(rows), self.fitted[rows], self._by_site)

    def levels(self, simulated: Floats) -> Levels:
        """Return the levels that suit a run best."""
        return self._fit(simulated * self._known * self.per_value)

    def capacity(self, levels: Levels) -> Floats:
        """Return the factor of the capacity at each observation's site."""
        return np.asarray(np.exp(levels.site + (0 if self.is_index else levels.usual)))

    def catchability_at(self, levels: Levels) -> Floats:
        """Return the rest of the `levels`, which turns the fish at a site into its survey."""
        usual = levels.usual if self.is_index else 0
        return np.asarray(self._known * np.exp(usual + levels.stage_at_site + levels.month))

    def catchability(self, simulated: Floats) -> Floats:
        """Return the factor for a run, which also stands in for any capacities that it lacks."""
        levels = self.levels(simulated)
        return self.capacity(levels) * self.catchability_at(levels)

    def residuals(self, simulated: Floats) -> Floats:
        """Return the errors of the fitted observations."""
        predicted = self.scaled(simulated * self.catchability(simulated))
        return np.asarray((predicted - np.log1p(self.counts))[self.fitted])

    def scaled(self, values: Floats) -> Floats:
        """Return ln(1 + count)."""
        return np.asarray(np.log1p(values * self.per_value))

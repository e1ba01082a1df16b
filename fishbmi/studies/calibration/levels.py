"""The levels that lie between a run's fish and the counts: catchabilities and sites' capacities.

With N the run's fish, a count C is taken to follow

    ln(1 + C) = ln(1 + N exp(usual + site + stage at site + month + year)) + noise

Each species and stage has its own usual level. The other terms are drawn towards 0, the more the
less their own surveys say, and the spread of each is estimated with them (by expectation and
maximisation). None of this runs the model, and the cost is linear in the surveys.
"""

from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.studies.calibration.observations import Observations

_ROUNDS = 40
#: The variance of a term before any survey is seen, which counts as one more of its levels.
_FIRST_GUESS = 0.25
#: Where almost no fish are expected, a count says little of a level. This keeps the steps short.
_LEAST_CURVATURE = 0.1


@dataclass(frozen=True)
class Levels:
    """Natural logarithms of factors, and variances on that scale, for each observation."""

    usual: Floats
    site: Floats
    stage_at_site: Floats
    month: Floats
    #: The variance of a stage's level among sites, of what they share among years, and the rest.
    site_variance: Floats
    year_variance: Floats
    noise_variance: Floats


class _Term:
    """A term with a value for each of its `levels`, and a variance for each of their `owners`."""

    def __init__(self, levels: Ints, owners: Ints, fitted: Bools, used: Bools | bool) -> None:
        self.levels, self.count = levels, int(levels.max()) + 1
        self.owner = np.zeros(self.count, dtype=np.int64)
        self.owner[levels] = owners
        self.seen = self.total(fitted & used) > 0
        self._number = np.bincount(self.owner, self.seen)
        self.seen &= self._number[self.owner] > 1  # a lone level cannot be told from the usual
        self.values, self.doubt = np.zeros((2, self.count))
        self.variance = np.where(self._number > 1, _FIRST_GUESS, 0.0)[self.owner]

    def total(self, per_row: Floats | Bools) -> Floats:
        return np.asarray(np.bincount(self.levels, per_row, self.count), dtype=np.float64)

    @property
    def of_rows(self) -> Floats:
        return self.values[self.levels]

    def fit(self, weight: Floats, weighted: Floats) -> None:
        """Take each level's shrunken mean, given its sums of weights and of weighted values."""
        self.doubt = self.variance / (1 + self.variance * weight)
        self.values = self.doubt * weighted

    def settle(self, centred: bool) -> Floats:
        """Estimate the variances afresh. If `centred`, give up each owner's mean, by row."""
        mean = ratio(np.bincount(self.owner, self.values * self.seen), self._number)[self.owner]
        mean *= centred
        self.values = (self.values - mean) * self.seen
        squares = np.bincount(self.owner, (self.values**2 + self.doubt) * self.seen)
        variance = (squares + _FIRST_GUESS) / (self._number + 1)
        self.variance = np.where(self._number > 1, variance, 0.0)[self.owner]
        return np.asarray(mean[self.levels])


class LevelFit:
    """Finds the `Levels` from the `fitted` ones of some `counts`.

    Parameters
    ----------
    by_site
        Whether each site has a level of its own.
    is_index
        Whether there is a catchability to find. If not, only capacities are.
    """

    def __init__(
        self, observed: Observations, counts: Floats, fitted: Bools, by_site: bool, is_index: bool
    ) -> None:
        self._fitted, self._by_site, self._is_index = fitted, by_site, is_index
        self._target = np.log1p(np.where(fitted, counts, 0))
        self._species, self._group, self._series = (
            observed["species"],
            observed.group,
            observed.series,
        )
        self._site = observed.codes("species", "patch")
        self._month = observed.codes("species", "stage", "month")
        self._year = observed.codes("species", "stage", "year")
        known = observed.rows.where(np.broadcast_to(fitted[:, None], observed.rows.shape))
        self._has_stages = np.asarray(
            known["stage"].groupby(self._species).transform("nunique") > 1
        )
        self._has_sites = np.asarray(known["patch"].groupby(self._group).transform("nunique") > 1)

    def __call__(self, fish: Floats) -> Levels:
        """Return the levels, given what the run has for each count."""
        fitted, group, is_index = self._fitted, self._group, self._is_index
        site = _Term(self._site, self._species, fitted, self._by_site)
        stage = _Term(self._series, group, fitted, self._has_stages & self._by_site & is_index)
        month = _Term(self._month, group, fitted, is_index)
        year = _Term(self._year, group, fitted, self._has_sites)
        site_of_series = np.zeros(stage.count, dtype=np.int64)
        site_of_series[stage.levels] = site.levels

        def mean(values: Floats, weight: Floats, among: Ints) -> Floats:
            return ratio(np.bincount(among, values * weight), np.bincount(among, weight))[among]

        sharing, is_free = (group if is_index else self._species), is_index or self._by_site
        alive, noise = (fitted & (fish > 0)).astype(np.float64), np.ones(fish.size)
        usual = is_free * mean(self._target - np.log(np.where(alive, fish, 1)), alive, sharing)
        for _ in range(_ROUNDS):
            level = usual + site.of_rows + stage.of_rows + month.of_rows + year.of_rows
            expected = fish * np.exp(np.clip(level, -300, 300))
            error, slope = self._target - np.log1p(expected), expected / (1 + expected)
            curvature = np.maximum(slope**2, _LEAST_CURVATURE)
            weight, left = alive * curvature / noise, slope * error / curvature

            step = is_free * mean(left, weight, sharing)
            usual, left = usual + step, left - step
            # A site and its stages are found together, since either could take the other's part.
            left += site.of_rows + stage.of_rows
            known, told = stage.total(weight), stage.total(weight * left)
            passed_on = 1 / (1 + known * stage.variance)
            sums = [np.bincount(site_of_series, passed_on * x, site.count) for x in (known, told)]
            site.fit(*np.array(sums, dtype=np.float64))
            stage.fit(known, told - known * site.values[site_of_series])
            doubt = (stage.doubt + passed_on**2 * site.doubt[site_of_series])[stage.levels]
            stage.doubt += (1 - passed_on) ** 2 * site.doubt[site_of_series]
            left -= site.of_rows + stage.of_rows
            for term in (month, year):
                left += term.of_rows
                term.fit(term.total(weight), term.total(weight * left))
                left -= term.of_rows
                doubt += term.doubt[term.levels]
            usual = (
                usual + site.settle(is_free) + sum(t.settle(is_index) for t in (stage, month, year))
            )
            noise = mean(error**2 + slope**2 * doubt, fitted.astype(np.float64), group) + 1e-4
        among_sites = site.variance[site.levels] + stage.variance[stage.levels]
        among_years = year.variance[year.levels]
        return Levels(
            usual, site.of_rows, stage.of_rows, month.of_rows, among_sites, among_years, noise
        )

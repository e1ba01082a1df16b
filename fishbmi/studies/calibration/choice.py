"""Choosing among many candidate effects, by how well they predict years that are left out.

Sites share their weather, so twenty years are about twenty observations, however many sites there
are. With so few, the one best set of effects is mostly luck. So each set is weighed by how well it
predicts each year from the others, and a coefficient is the mean over the sets.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio

_LARGEST_SET = 4
_SETS_EXTENDED = 60  # the best of each size, from which the next are made
#: An effect's likely size: of the spread of the years, and at most as a coefficient per deviation.
_LIKELY_PART, _LIKELY_AT_MOST = 0.5, 0.4
#: The differences among a year's sites count as at most this many observations.
_SITES_WORTH = 3
#: What a left-out year counts as. It also helps to fit the others, so it is less than a new one.
_YEAR_WORTH = 0.6
_MOST_CARRIED = 0.8  # of a year's error, into the next
_NEGLIGIBLE = 0.02  # as a coefficient per deviation


@dataclass(frozen=True)
class Choice:
    """What became of each candidate."""

    #: The part of the weight that lies on sets with it.
    weight: Floats
    #: Per standard deviation, and 0 if it is not chosen.
    coefficient: Floats
    #: The part of the years' variance that it predicts alone, at the stage where that is most.
    alone: Floats


class Evidence:
    """What each year says of the candidates, as sums of squares and products.

    Parameters
    ----------
    slopes
        By (observation, candidate): the change for a coefficient of 1 per standard deviation.
    errors
        What the effects are to explain.
    group, series, year
        Each observation's stage, its stage and site, and its year.
    """

    def __init__(
        self, slopes: Floats, errors: Floats, group: Ints, series: Ints, year: Ints
    ) -> None:
        table = pd.DataFrame(np.column_stack([slopes, errors]))
        table -= table.groupby(series).transform("mean")
        years, year = np.unique(year, return_inverse=True)
        sums, sizes, self._of_years = [], [], []
        for number in np.unique(group):
            own = group == number
            for part, (products, size) in enumerate(_parts(table[own], year[own], years.size)):
                if size > 2 and (total := products[:, -1, -1].sum()) > 1e-12:
                    sums.append(products * size / total)
                    sizes.append(size)
                    self._of_years.append(part == 0)
        self.count = slopes.shape[1]
        #: By (part, year, candidate or error, the same), scaled so that errors have variance 1.
        self._sums = np.reshape(sums, (len(sums), years.size, self.count + 1, self.count + 1))
        self._sizes = np.array(sizes)
        reach = np.einsum("pyii->pi", self._sums)[:, :-1] / self._sizes[:, None]
        self._firmness = np.maximum(
            reach.max(axis=0, initial=0) / _LIKELY_PART**2, _LIKELY_AT_MOST**-2
        )

    def choose(self, odds: Floats) -> Choice:
        """Weigh the candidates, given the `odds` of each beforehand. Those with 0 are not tried."""
        weight, coefficient = self._average(odds)
        if (chosen := np.abs(coefficient) >= _NEGLIGIBLE).sum() < np.count_nonzero(odds):
            coefficient = self._average(odds * chosen)[1]
        left = self._try(np.arange(self.count)[:, None])[1][self._of_years]
        alone = 1 - left.min(axis=0) if left.size else np.zeros(self.count)
        return Choice(weight, coefficient, alone * (odds > 0))

    def _average(self, odds: Floats) -> tuple[Floats, Floats]:
        """Return each candidate's weight, and its mean coefficient."""
        scores, coefficients = [np.zeros(1)], [np.zeros((1, self.count))]
        sets, options = np.zeros((1, 0), dtype=np.int64), np.flatnonzero(odds)
        for _ in range(min(_LARGEST_SET, options.size)):
            sets = np.column_stack([sets.repeat(options.size, axis=0), np.tile(options, len(sets))])
            sets = np.unique(np.sort(sets), axis=0)
            sets = sets[(np.diff(sets) > 0).all(axis=1)]
            values, left = self._try(sets)
            scores.append(
                np.log(odds[sets]).sum(axis=1) - _YEAR_WORTH * self._sizes @ np.log(left) / 2
            )
            coefficients.append(np.zeros((len(sets), self.count)))
            np.put_along_axis(coefficients[-1], sets, values, axis=1)
            sets = sets[np.argsort(-scores[-1], kind="stable")[:_SETS_EXTENDED]]
        score, coefficient = np.concatenate(scores), np.vstack(coefficients)
        weight = np.exp(score - score.max())
        weight /= weight.sum()
        return weight @ (coefficient != 0), weight @ coefficient

    def _try(self, sets: Ints) -> tuple[Floats, Floats]:
        """Return each set's coefficients, and by (part, set) the left-out years' variance."""
        among = self._sums[:, :, sets[:, :, None], sets[:, None, :]]
        with_error = self._sums[:, :, sets, -1]
        prior = self._firmness[sets][:, :, None] * np.eye(sets.shape[1])
        left = np.ones((len(self._sizes), len(sets)))
        for _ in range(4):  # each time, a part counts for more the better it is predicted
            own = np.einsum("pysij,ps->ysij", among, 1 / left)
            told = np.einsum("pysi,ps->ysi", with_error, 1 / left)
            all_own, all_told = own.sum(axis=0) + prior, told.sum(axis=0)
            without = np.linalg.solve(all_own - own, (all_told - told)[..., None])[..., 0]
            gain = 2 * np.einsum("ysi,pysi->ps", without, with_error)
            gain -= np.einsum("ysi,pysij,ysj->ps", without, among, without)
            left = np.maximum(1 - gain / self._sizes[:, None], 1e-6)
        return np.linalg.solve(all_own, all_told[..., None])[..., 0], left


def _parts(table: pd.DataFrame, year: Ints, years: int) -> list[tuple[Floats, float]]:
    """Split a stage's rows into the years' means and the differences among each year's sites.

    Each comes as its products by (year, column, column), with the observations that it is worth.
    """
    sites = np.bincount(year, minlength=years)
    means = table.groupby(year).mean().reindex(range(years), fill_value=0).to_numpy()
    apart = table.to_numpy() - means[year]
    noise = float(ratio((apart[:, -1] ** 2).sum(), np.maximum(sites - 1, 0).sum()))
    sampling, seen = noise / np.maximum(sites, 1), sites > 0
    shared = max(np.mean((means[:, -1] ** 2 - sampling)[seen]), noise / 50)
    means = _news(means * np.sqrt(ratio(1.0, shared + sampling))[:, None], seen)
    between = np.einsum("yi,yj->yij", means, means)
    within = np.array([apart[year == n].T @ apart[year == n] for n in range(years)])
    return [(between, seen.sum() - 1.0), (within, float(np.clip(sites - 1, 0, _SITES_WORTH).sum()))]


def _news(means: Floats, seen: Bools) -> Floats:
    """Take from each surveyed year's row what the one before has foretold.

    Otherwise any slow change in the fish would match any slow change in the weather.
    """
    known = means[seen]
    errors = known[:, -1]
    carried = ratio(errors[1:] @ errors[:-1], errors @ errors) + 1 / errors.size  # unbiased
    carried = np.clip(carried, 0, _MOST_CARRIED)
    news = np.zeros_like(means)
    news[seen] = np.vstack([known[:1] * np.sqrt(1 - carried**2), known[1:] - carried * known[:-1]])
    return news

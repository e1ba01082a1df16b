"""Logistic habitat models for all species at once, so that the rare borrow from the common.

Each species' coefficients have a normal prior. Its mean is what the other species' coefficients
predict from their traits, guild, family and genus, and its covariance is what that leaves over.
Prior and coefficients are fitted in turn (empirical Bayes, with Laplace's approximation).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit
from scipy.stats import rankdata
from survey import RANGE, Survey

from fishbmi.species.library import PAIRS

#: Absences count up to this far (km) from a species' sites.
FITTED_RANGE = 250
ROUNDS = 7
#: How far the prior's regression on traits is shrunk.
RIDGE = 5
#: The log-odds bend down by at least this in every direction, per squared standard deviation.
LEAST_BEND = 0.02
#: The most that a typical site may score when it is too warm.
SCARCE = 0.01
FOLDS = 10
FEWEST_PAIRS = 20


@dataclass
class Hill:
    """Log-odds that are quadratic in the factors less their `centre`, with the `covariance`."""

    centre: np.ndarray
    coefficients: np.ndarray
    covariance: np.ndarray

    def log_odds(self, factors):
        """Return the log-odds at each row of `factors`."""
        return design(factors - self.centre) @ self.coefficients


def design(x):
    """Return the columns of the intercept, each factor, and each product of two."""
    return np.column_stack([np.ones(len(x)), x, *(x[:, i] * x[:, j] for i, j in PAIRS)])


def fit(survey: Survey, likeness, limits, known=True) -> list[Hill]:
    """Fit every species to the `known` sites.

    `likeness` is by (species, species). `limits` has each one's warmest optimum, and the summer
    mean (degC) that is too warm for it, or NaN.
    """
    mean, sd = survey.factors.mean(axis=0), survey.factors.std(axis=0)
    x, count = design((survey.factors - mean) / sd), len(survey.taxa)
    used = [survey.within(FITTED_RANGE, s, known) & known for s in range(count)]
    seen, size = np.array([sites.any() for sites in used]), x.shape[1]
    prior, spread = np.zeros((count, size)), np.diag([50.0, *np.ones(size - 1)])
    best, covariance = prior.copy(), np.zeros((count, size, size))
    for turn in range(ROUNDS):
        if turn:
            prior[:, 1:], spread[1:, 1:] = _prior(
                best[:, 1:], covariance[:, 1:, 1:], likeness, seen
            )
        precision = np.linalg.inv(spread)
        for s, sites in enumerate(used):
            data = x[sites], survey.present[sites, s]
            best[s], covariance[s] = regress(*data, best[s], prior[s], precision)
    hills = []
    for s in range(count):
        sites = survey.present[:, s] & known if seen[s] else slice(None)
        centre = np.median(survey.factors[sites], axis=0).round(2)
        change = _recentring(mean, sd, centre)
        hill = Hill(centre, change @ best[s], change @ covariance[s] @ change.T)
        hills.append(_one_summit(hill, sd, *limits[s]))
    return hills


def regress(x, present, start, prior, precision, offset=0, weight=1):
    """Return the most probable coefficients of a logistic regression, and their covariance."""
    best = start
    for _ in range(100):
        p = expit(x @ best + offset)
        curvature = (x.T * (weight * p * (1 - p))) @ x + precision
        step = np.linalg.solve(
            curvature, x.T @ (weight * (present - p)) - precision @ (best - prior)
        )
        best = best + step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-3:
            return best, np.linalg.inv(curvature)
    raise ArithmeticError("a regression did not converge")


def _prior(best, covariance, likeness, seen):
    """Predict each species' coefficients from those of the others, by ridge regression."""
    mean = best[seen].mean(axis=0)
    inverse = np.linalg.inv(likeness[np.ix_(seen, seen)] + RIDGE * np.eye(seen.sum()))
    weights = inverse @ (best[seen] - mean)
    left_over = weights / np.diag(inverse)[:, None]  # with the species itself left out
    prior = mean + likeness[:, seen] @ weights
    prior[seen] = best[seen] - left_over
    return prior, left_over.T @ left_over / seen.sum() + covariance[seen].mean(axis=0)


def _recentring(mean, sd, centre):
    """Return the matrix that turns coefficients of standard scores into ones about `centre`."""
    points = centre + np.random.default_rng(0).normal(size=(50, len(sd))) * sd
    return np.linalg.lstsq(design(points - centre), design((points - mean) / sd), rcond=None)[0]


def _one_summit(hill: Hill, sd, warmest, too_warm) -> Hill:
    """Move the coefficients, where the data mind least, until they fall off on every side."""
    best, first = hill.coefficients, 1 + len(sd)
    warming = np.zeros(len(best))  # the slope in temperature at the warmest optimum allowed
    warming[1], warming[first] = 1, 2 * (warmest - hill.centre[0])
    limits = [(warming, 0.0)]
    if not np.isnan(too_warm):
        limits.append((design(np.eye(len(sd))[:1] * (too_warm - hill.centre[0]))[0], logit(SCARCE)))
    for _ in range(2000):
        bends = np.zeros((len(sd), len(sd)))
        bends[tuple(zip(*PAIRS, strict=True))] = best[first:]
        way = np.linalg.eigh((bends + bends.T) * np.outer(sd, sd))[1][:, -1] * sd
        bend = np.array([0] * first + [way[i] * way[j] for i, j in PAIRS])
        row, most = max([(bend, -LEAST_BEND), *limits], key=lambda one: one[0] @ best - one[1])
        excess = row @ best - most
        if excess < LEAST_BEND / 4:
            return Hill(hill.centre, best, hill.covariance)
        best = best - hill.covariance @ row * excess / (row @ hill.covariance @ row)
    raise ArithmeticError("a habitat could not be given one summit")


def cross_validate(survey: Survey, likeness, limits, groups):
    """Return each species' AUC within its range, with whole `groups` of sites held out.

    Sites are compared within a fold only, since each fold has a fit of its own.
    """
    names, group = np.unique(groups, return_inverse=True)
    fold = (np.random.default_rng(0).permutation(len(names)) % FOLDS)[group]
    tally = np.zeros((2, len(survey.taxa), 2))
    for out in (fold == number for number in range(FOLDS)):
        for s, hill in enumerate(fit(survey, likeness, limits, ~out)):
            for way, known in enumerate((~out, True)):
                sites = out & survey.within(RANGE, s, known)
                score = hill.log_odds(survey.factors[sites])
                tally[way, s] += _pairs_in_order(survey.present[sites, s], score)
    # A species of one basin has no range once that is held out, so it is judged around it.
    right, pairs = np.where(tally[0, :, 1:] >= FEWEST_PAIRS, *tally).T
    return right / np.where(pairs, pairs, np.nan)


def _pairs_in_order(present, score):
    """Count the pairs in which a presence scores above an absence, and all such pairs."""
    found, missed = present.sum(), (~present).sum()
    return rankdata(score)[present].sum() - found * (found + 1) / 2, found * missed

"""Logistic models of presence, by backward selection (Rashleigh et al. 2004, section 4.2.1)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.fitting.observations import Observations, significant
from fishbmi.fitting.terms import Candidate
from fishbmi_adapters.errors import InputError, require, some, warn

_MOST_TO_LEAVE_ONE_OUT = 400  # sites
_USUAL_FOLDS = 10
_SITES_PER_TERM = 10


@dataclass(frozen=True)
class Regression:
    """A model on some columns of a design. Its arrays start with the intercept."""

    kept: list[int]
    coefficients: Floats
    errors: Floats
    p_values: Floats
    #: The columns that were removed, in order, each with the p-value that it had then.
    dropped: dict[int, float]

    def probability(self, design: Floats) -> Floats:
        """Return the probability of presence in each row of a design with all its columns."""
        from scipy.special import expit

        return np.asarray(
            expit(self.coefficients[0] + design[:, self.kept] @ self.coefficients[1:])
        )


@dataclass(frozen=True)
class PresenceFit:
    """The selected model, and how well the whole procedure predicts sites that it has not seen."""

    #: The model with every term, and the selected one.
    full: Regression
    selected: Regression
    #: Whether the species was found, and whether it was predicted, at each site.
    present: Bools
    predicted: Bools
    folds: int
    #: The config's ``habitat``.
    habitat: dict[str, Any]

    @property
    def accuracy(self) -> float:
        """The share of sites that were predicted rightly."""
        return float(np.mean(self.predicted == self.present))

    @property
    def sensitivity(self) -> float:
        """The share of presences that were predicted."""
        return float(self.predicted[self.present].mean())

    @property
    def specificity(self) -> float:
        """The share of absences that were predicted."""
        return float(1 - self.predicted[~self.present].mean())


def fit_presence(
    observations: Observations,
    species: str,
    terms: Sequence[Candidate],
    alpha: float = 0.05,
    folds: int | None = None,
) -> PresenceFit:
    """Fit the presence of the column `species`, keeping the `terms` significant at `alpha`.

    Without `folds`, each site is left out in turn; a large table gets ten folds.
    """
    counts, species = observations.counts(species), observations.column(species)
    rows = observations.complete({species: counts} | {t.measure.column: t.values for t in terms})
    present, design = counts[rows] > 0, np.column_stack([term.values[rows] for term in terms])
    place = f"{observations.path}: {species}"
    _check_presence(place, present, len(terms))
    _check_design(place, design, present, [term.label for term in terms])

    regression = select(design, present, alpha)
    if not regression.kept:
        warn(f"no term is significant at {alpha:g}, so the model scores all water alike.")
    if folds is None:
        folds = present.size if present.size <= _MOST_TO_LEAVE_ONE_OUT else _USUAL_FOLDS
    folds = min(folds, present.size)
    predicted = cross_validate(design, present, alpha, folds) >= 0.5
    intercept, *slopes = regression.coefficients
    kept = [terms[n].config_term(b, rows) for n, b in zip(regression.kept, slopes, strict=True)]
    habitat = {"logistic": {"intercept": significant(intercept), "terms": kept}}
    return PresenceFit(select(design, present, 1), regression, present, predicted, folds, habitat)


def select(design: Floats, present: Bools, alpha: float) -> Regression:
    """Remove the column with the largest Wald p-value and refit, until none is above `alpha`."""
    glm = require("statsmodels.genmod.generalized_linear_model", "fit", "Fitting")
    binomial = require("statsmodels.genmod.families", "fit", "Fitting").Binomial()
    kept = list(range(design.shape[1]))
    dropped: dict[int, float] = {}
    # Columns of very different sizes, such as an area and its square, would lose digits.
    sizes = np.append(1.0, np.abs(design).max(axis=0).clip(min=1e-300))
    scaled = np.column_stack([np.ones(len(design)), design]) / sizes
    while True:
        columns = [0, *(column + 1 for column in kept)]
        with warnings.catch_warnings(action="ignore"):  # of separation, which is checked apart
            fit = glm.GLM(present.astype(float), scaled[:, columns], family=binomial).fit()
            p_values = np.nan_to_num(fit.pvalues, nan=1.0)
        if not kept or p_values[1:].max() <= alpha:
            size = sizes[columns]
            return Regression(kept, fit.params / size, fit.bse / size, p_values, dropped)
        worst = int(p_values[1:].argmax())
        dropped[kept.pop(worst)] = float(p_values[1 + worst])


def cross_validate(design: Floats, present: Bools, alpha: float, folds: int) -> Floats:
    """Predict each site from a model that was selected and fitted without its fold."""
    # Dealing out shuffled presences and then absences gives each fold its share of both.
    shuffled = np.random.default_rng(0).permutation(present.size)
    fold_of = np.empty(present.size, dtype=np.int64)
    fold_of[shuffled[np.argsort(present[shuffled], kind="stable")]] = (
        np.arange(present.size) % folds
    )
    probability, separated = np.empty(present.size), 0
    for fold in range(folds):
        seen = fold_of != fold
        probability[~seen] = select(design[seen], present[seen], alpha).probability(design[~seen])
        separated += separates(design[seen], present[seen])
    if separated:
        warn(
            f"in {separated} of {folds} folds the terms separate presence from absence perfectly, "
            "so the model leans on very few sites. Use fewer terms, or more sites."
        )
    return probability


def separates(design: Floats, present: Bools) -> bool:
    """Whether a plane has no presence on one side and no absence on the other.

    The likelihood then has no maximum. Sites may lie on the plane, as long as not all do.
    """
    from scipy.optimize import linprog

    spread = design.std(axis=0)
    standard = (design - design.mean(axis=0)) / np.where(spread > 0, spread, 1)
    signed = np.column_stack([np.ones(len(design)), standard]) * np.where(present, 1, -1)[:, None]
    best = linprog(-signed.sum(axis=0), -signed, np.zeros(len(design)), bounds=(-1, 1))
    return bool(best.success and -best.fun > 1e-6)


def _check_presence(place: str, present: Bools, terms: int) -> None:
    sites, found = present.size, int(present.sum())
    if found in (0, sites):
        raise InputError(
            f"{place} is found at {'all' if found else 'none'} of the {sites} sites, so they "
            f"cannot show what it prefers. Add sites {'without' if found else 'with'} it."
        )
    rarer, side = min((found, "with"), (sites - found, "without"))
    if rarer < 2:
        raise InputError(f"{place}: only one site is {side} it, too few to fit. Add more.")
    if rarer < _SITES_PER_TERM * terms:
        warn(
            f"{rarer} sites {side} the species are few for {terms} term{'s' * (terms > 1)}; "
            f"{_SITES_PER_TERM} a term is the usual least. The coefficients may be unstable."
        )


def _check_design(place: str, design: Floats, present: Bools, labels: Sequence[str]) -> None:
    for label, values in zip(labels, design.T, strict=True):
        if np.ptp(values) == 0:
            raise InputError(f"{place}: {label} is the same at every site. Remove the term.")
    standard = (design - design.mean(axis=0)) / design.std(axis=0)
    for count, label in enumerate(labels, 1):
        if np.linalg.matrix_rank(standard[:, :count], tol=1e-7) < count:
            raise InputError(f"{place}: {label} follows from the terms before it. Remove it.")
    if separates(design, present):
        alone = [label for n, label in enumerate(labels) if separates(design[:, [n]], present)]
        raise InputError(
            f"{place} is perfectly separated by {some(alone) or 'the terms together'}: it is "
            "always found on one side of a limit and never on the other, so the coefficients "
            "would be infinite. Remove a term, add sites, or describe the limit with a curve."
        )

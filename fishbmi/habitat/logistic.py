"""Logistic habitat models: the probability of presence, read as suitability."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from fishbmi.basics.arrays import Floats, LastCall
from fishbmi.basics.kernels.blocks import bound
from fishbmi.basics.schema import Number, Section
from fishbmi.habitat.method import (
    BlockScorer,
    HabitatMethod,
    Predictor,
    Scorer,
    UnitsOf,
    Values,
    padded,
)
from fishbmi_adapters.errors import suggest

TRANSFORMS: dict[str, Callable[[Floats], Floats]] = {
    "none": lambda x: x,
    "sqrt": np.sqrt,
    "ln": np.log,
    "log10": np.log10,
    "log10_1p": lambda x: np.log10(1 + x),
    "asin_sqrt_percent": lambda x: np.arcsin(np.sqrt(x / 100)),
}


def _known_transform(name: str) -> str:
    if name not in TRANSFORMS:
        raise ValueError(f"'{name}' is not a transform. {suggest(name, TRANSFORMS)}")
    return name


TransformName = Annotated[str, AfterValidator(_known_transform)]


class Term(Predictor):
    """``coefficient * transform(variable) ** power``."""

    variable: str
    coefficient: Number
    power: Number = 1.0
    transform: TransformName = "none"

    def at(self, x: Floats) -> Floats:
        """Return the term's part of the log-odds at `x`, in its own units."""
        with np.errstate(all="ignore"):  # dry cells may hold anything; the caller checks wet ones
            return self.coefficient * TRANSFORMS[self.transform](x) ** self.power


class Regression(Section):
    """The intercept and terms that add up to the log-odds."""

    intercept: Number
    terms: list[Term] = []


class Logistic(HabitatMethod):
    """``1 / (1 + exp(-(intercept + sum of terms)))``."""

    logistic: Regression

    def scorer(self, units_of: UnitsOf) -> Scorer:
        """Tie the terms to the forcing."""
        return _LogisticScorer(self, units_of)


class _LogisticScorer(Scorer):
    def __init__(self, habitat: Logistic, units_of: UnitsOf) -> None:
        self._regression = habitat.logistic
        terms = enumerate(self._regression.terms)
        by_key = {f".logistic.terms[{number}]": (term.variable, term) for number, term in terms}
        super().__init__(habitat, by_key, units_of)
        terms_with_units = zip(self._regression.terms, self._conversions, strict=True)
        self._terms = [LastCall(partial(_in_units, term, *to)) for term, to in terms_with_units]

    def score(self, values: Values) -> Floats:
        log_odds = np.full(1, self._regression.intercept)
        with np.errstate(all="ignore"):
            for term, x in zip(self._regression.terms, self.predictors(values), strict=True):
                log_odds = log_odds + term.at(x)
            return np.asarray(1 / (1 + np.exp(-log_odds)))

    def kernel(self, values: Values, wetted: Floats, suitability: Floats) -> BlockScorer:
        from fishbmi.habitat.kernels import logistic

        terms = self._regression.terms
        x = [values[reading] for reading in self.readings]
        conversions, coefficients = np.reshape(self._conversions, (-1, 2)), np.zeros((len(x), 2))
        for n, term in enumerate(terms):
            if term.transform == "none" and term.power in (1, 2):
                coefficients[n, int(term.power) - 1] = term.coefficient
            else:  # NumPy's own functions are the fastest here, and a steady one is taken once
                x[n], conversions[n], coefficients[n] = self._terms[n](x[n]), (1, 0), (1, 0)
        model = padded(x), conversions, float(self._regression.intercept), coefficients
        return bound(logistic, *model, wetted, into=(suitability,))


def _in_units(term: Term, factor: float, offset: float, values: Floats) -> Floats:
    return term.at(values * factor + offset)

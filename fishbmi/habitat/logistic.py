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


class Factor(Predictor):
    """``transform(variable) - centre``."""

    variable: str
    transform: TransformName = "none"
    centre: Number | None = None

    def transformed(self, x: Floats) -> Floats:
        """Return the factor at `x`, in its own units."""
        with np.errstate(all="ignore"):  # dry cells may hold anything; the caller checks wet ones
            x = TRANSFORMS[self.transform](x)
        return x if self.centre is None else x - self.centre


class Term(Factor):
    """``coefficient * (transform(variable) - centre) ** power``."""

    coefficient: Number
    power: Number = 1.0
    #: A second variable that multiplies the term, to make an interaction.
    times: Factor | None = None

    def at(self, x: Floats) -> Floats:
        """Return the term's part of the log-odds at `x`, in its own units, before any `times`."""
        with np.errstate(all="ignore"):
            return self.coefficient * self.transformed(x) ** self.power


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
        terms, by_key = self._regression.terms, dict[str, tuple[str, Predictor]]()
        for number, term in enumerate(terms):
            by_key[f".logistic.terms[{number}]"] = term.variable, term
            if term.times is not None:
                by_key[f".logistic.terms[{number}].times"] = term.times.variable, term.times
        super().__init__(habitat, by_key, units_of)
        self._score = LastCall(self._score_of)
        #: What the kernel keeps of each term; None if it cannot take them one by one.
        self._terms = None
        if len(by_key) == len(terms):
            with_units = zip(terms, self._conversions, strict=True)
            self._terms = [LastCall(partial(_in_units, term, *to)) for term, to in with_units]

    def score(self, values: Values) -> Floats:
        return self._score(*(values[reading] for reading in self.readings))

    def _score_of(self, *arrays: Floats) -> Floats:
        log_odds = np.full(1, self._regression.intercept)
        with np.errstate(all="ignore"):
            x = self.predictors(dict(zip(self.readings, arrays, strict=True)))
            for term in self._regression.terms:
                part = term.at(next(x))
                if term.times is not None:
                    part = part * term.times.transformed(next(x))
                log_odds = log_odds + part
            return np.asarray(1 / (1 + np.exp(-log_odds)))

    def kernel(self, values: Values, wetted: Floats, suitability: Floats) -> BlockScorer | None:
        from fishbmi.habitat.kernels import logistic

        if self._terms is None:
            return None
        terms = self._regression.terms
        x = [values[reading] for reading in self.readings]
        conversions, coefficients = np.reshape(self._conversions, (-1, 2)), np.zeros((len(x), 2))
        for n, term in enumerate(terms):
            if term.transform == "none" and term.centre is None and term.power in (1, 2):
                coefficients[n, int(term.power) - 1] = term.coefficient
            else:  # NumPy's own functions are the fastest here, and a steady one is taken once
                x[n], conversions[n], coefficients[n] = self._terms[n](x[n]), (1, 0), (1, 0)
        model = padded(x), conversions, float(self._regression.intercept), coefficients
        return bound(logistic, *model, wetted, into=(suitability,))


def _in_units(term: Term, factor: float, offset: float, values: Floats) -> Floats:
    return term.at(values * factor + offset)

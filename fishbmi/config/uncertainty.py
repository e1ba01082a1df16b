"""The config's ``uncertainty``: a distribution for each key whose value is in doubt."""

from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Number, Positive, Section, error_at, one_of

#: How a drawn number acts on the config's value.
Action: TypeAlias = Literal["set", "multiply", "add"]

_ORDERED = ("uniform", "loguniform", "triangular", "limits")


class Distribution(Section):
    """One of five distributions, and what is done with a number drawn from it."""

    #: [low, high]
    uniform: tuple[Number, Number] | None = None
    loguniform: tuple[Positive, Positive] | None = None
    #: [low, mode, high]
    triangular: tuple[Number, Number, Number] | None = None
    #: [mean, standard deviation]
    normal: tuple[Number, Positive] | None = None
    #: [median, geometric standard deviation]
    lognormal: tuple[Positive, Annotated[Number, Field(gt=1)]] | None = None
    #: [low, high], outside which a normal or lognormal is cut off.
    limits: tuple[Number, Number] | None = None
    apply: Action = "set"
    #: Where the distribution comes from, or ``assumed``. It is kept with the result.
    source: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "uniform", "loguniform", "triangular", "normal", "lognormal")
        for key in _ORDERED:
            given = getattr(self, key)
            if given is not None and (list(given) != sorted(given) or given[0] == given[-1]):
                raise error_at(key, f"needs its numbers in rising order, not {list(given)}.")
        if self.limits is not None:
            if self.normal is None and self.lognormal is None:
                raise error_at("limits", "only a normal or a lognormal has limits. Remove them.")
            if self.lognormal is not None and self.limits[1] <= 0:
                raise error_at("limits", "a lognormal is positive, so the upper limit must be too.")
        return self

    def quantile(self, probability: Floats) -> Floats:
        """Return the values that these fractions of the draws lie below."""
        from scipy import stats

        if self.uniform is not None:
            return np.asarray(np.interp(probability, [0, 1], self.uniform))
        if self.loguniform is not None:
            return np.asarray(stats.loguniform.ppf(probability, *self.loguniform))
        if self.triangular is not None:
            low, mode, high = self.triangular
            peak = (mode - low) / (high - low)
            return np.asarray(stats.triang.ppf(probability, peak, low, high - low))
        limits = np.array(self.limits or (-np.inf, np.inf))
        if self.lognormal is None:
            mean, spread = np.array(self.normal)
        else:
            with np.errstate(divide="ignore"):
                limits, (mean, spread) = np.log(np.maximum(limits, 0)), np.log(self.lognormal)
        values = stats.truncnorm.ppf(probability, *(limits - mean) / spread, mean, spread)
        return np.asarray(values if self.lognormal is None else np.exp(values))


#: Key paths, written as for ``--set``, with ``*`` for every entry.
Uncertainty: TypeAlias = dict[str, Distribution]

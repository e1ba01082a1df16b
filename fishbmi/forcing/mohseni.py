"""The ``mohseni`` adapter: water temperature as a logistic curve of air temperature."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field as Limits
from pydantic import model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Count, Positive, error_at, in_units
from fishbmi.forcing.chain import Chain, Entry
from fishbmi.forcing.daily import daily
from fishbmi_adapters.relations import mohseni

_Celsius = Annotated[float, in_units("degC"), Limits(le=100)]


class MohseniEntry(Entry):
    """``temperature = mu + (alpha - mu) / (1 + exp(gamma * (beta - air_temperature)))``."""

    #: The lowest and the highest water temperature.
    mu: Annotated[_Celsius, Limits(ge=0)] = 0.0
    alpha: _Celsius
    #: The air temperature at which the curve is steepest, and its steepness (1/degC).
    beta: _Celsius
    gamma: Positive
    #: The air temperature is the mean of this many days, up to and with today.
    days: Annotated[Count, Limits(le=31)] = mohseni.DAYS

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.alpha <= self.mu:
            raise error_at("alpha", f"is the highest temperature, so it must exceed mu, {self.mu}.")
        return self

    def give(self, chain: Chain) -> None:
        """Add the water temperature."""
        field = daily(self._step, [chain.get("air_temperature")], chain.clock, warm_up=False)
        chain.put("temperature", field, "mohseni")

    def _step(self, yesterday: Floats | None, means: Floats, season: float) -> list[Floats]:
        today = means[0]
        past = np.full((self.days - 1, 1), np.nan) if yesterday is None else yesterday[1:-1]
        # Today stands in for the days before the run, and for those in which a cell had no value.
        air = [today, *np.where(np.isnan(past), today, past)]
        curve = self.mu, self.alpha, self.beta, self.gamma
        return [mohseni.water_temperature(np.mean(air, axis=0), *curve), *air]

"""The ``stefan`` adapter: water temperature as a straight line of air temperature."""

from functools import partial
from typing import Annotated

from fishbmi.basics.clock import Duration, Span
from fishbmi.basics.schema import Number, in_units
from fishbmi.forcing.chain import Chain, Entry
from fishbmi.forcing.fields import Delayed, Derived
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.relations import stefan


class StefanEntry(Entry):
    """``temperature = intercept + slope * air_temperature``, `lag` later, and never below 0."""

    intercept: Annotated[float, in_units("degC")] = stefan.INTERCEPT
    slope: Number = stefan.SLOPE
    lag: Span = Duration()

    def give(self, chain: Chain) -> None:
        """Add the water temperature."""
        air = chain.get("air_temperature")
        if self.lag.months:
            raise InputError(".lag: months differ in length. Give it in days or hours.")
        if self.lag.milliseconds:
            if air.is_coupled:
                raise InputError(
                    "a lag needs past air temperatures, and coupled ones are not kept. "
                    "Remove 'lag', and let the host delay them."
                )
            air = Delayed(air, self.lag.milliseconds)
        line = partial(stefan.water_temperature, intercept=self.intercept, slope=self.slope)
        chain.put("temperature", Derived(line, air), "stefan")

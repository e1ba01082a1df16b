"""The ``constant`` adapter: values written in the config."""

from typing import Annotated

from pydantic import Field

from fishbmi.basics.schema import Quantity, Several, magnitude, under
from fishbmi.forcing.chain import Chain, Entry, unit_in, units_of
from fishbmi.forcing.fields import Monthly, Steady
from fishbmi_adapters.errors import InputError

TwelveMonths = Annotated[list[Quantity], Field(min_length=12, max_length=12)]


class ConstantEntry(Entry):
    """Steady `values`, each one number or one per cell, and `monthly` ones, January first."""

    values: dict[str, Several[Quantity]] = {}
    monthly: dict[str, TwelveMonths] = {}

    def give(self, chain: Chain) -> None:
        """Add the values."""
        if not self.values and not self.monthly:
            raise InputError("needs values, as in values: {temperature: 14}.")
        for name, values in self.values.items():
            units = units_of(name, unit_in(values))
            with under(f".values.{name}"):
                if name in self.monthly:
                    raise InputError("is given under 'monthly' too. Keep one.")
                field = Steady(chain.per_cell(values, units))
            chain.put(name, field, "constant", units)
        for name, values in self.monthly.items():
            units = units_of(name, unit_in(values))
            with under(f".monthly.{name}"):
                months = Monthly([magnitude(value, units) for value in values], chain.clock)
            chain.put(name, months, "constant, monthly", units)

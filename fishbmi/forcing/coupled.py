"""The ``coupled`` adapter: variables that a host model sets through the BMI."""

import re
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from fishbmi.basics.schema import Section, under
from fishbmi.forcing.chain import Chain, Entry, units_of
from fishbmi.forcing.fields import Hosted
from fishbmi_adapters.errors import InputError, suggest
from fishbmi_adapters.units import convert
from fishbmi_adapters.variables import VARIABLES

_HALF_NAME = r"[a-z][a-zA-Z0-9]*(?:[-_~][a-zA-Z0-9]+)*"


def _standard_name(name: str) -> str:
    if not re.fullmatch(f"{_HALF_NAME}__{_HALF_NAME}", name):
        raise ValueError(f"'{name}' must have the form object__quantity, as in water__turbidity.")
    return name


def _udunits(units: str) -> str:
    import cf_units

    try:
        with cf_units.suppress_errors():
            if cf_units.Unit(units).is_udunits():
                return units
    except ValueError:
        pass
    raise ValueError(f"hosts cannot read '{units}'. Write a UDUNITS unit, such as mg L-1 or 1.")


class Declaration(Section):
    """The BMI name and unit of a variable of the user's own."""

    bmi_name: Annotated[str, AfterValidator(_standard_name)]
    units: Annotated[str, BeforeValidator(str), AfterValidator(_udunits)]


class CoupledEntry(Entry):
    """Each variable under `initial` is a BMI input, and has that value until the host sets it."""

    variables: dict[str, Declaration] = {}

    def give(self, chain: Chain) -> None:
        """Add the inputs."""
        if not self.initial:
            raise InputError("needs a starting value per input, as in initial: {temperature: 10}.")
        for name, own in self.variables.items():
            with under(f".variables.{name}"):
                if name not in self.initial:
                    raise InputError("needs a starting value under 'initial'.")
                if name in VARIABLES and convert(1, own.units, VARIABLES[name].units) != 1:
                    raise InputError(f"the BMI takes {name} in {VARIABLES[name].units} only.")
        for name, values in self.initial.items():
            declared = self.variables.get(name)
            units = units_of(name, declared.units if declared else None)
            with under(f".initial.{name}"):
                start = np.broadcast_to(chain.per_cell(values, units), chain.cells.count)
                field = Hosted(start, (declared.bmi_name,) if declared else _bmi_names(name))
            chain.put(name, field, "coupled", units)


def _bmi_names(name: str) -> tuple[str, ...]:
    known = {key: variable.bmi_names for key, variable in VARIABLES.items() if variable.bmi_names}
    if name not in known:
        raise InputError(
            f"'{name}' has no BMI name. {suggest(name, known)} Or declare it beside 'initial': "
            f"variables: {{{name}: {{bmi_name: object__quantity, units: ...}}}}."
        )
    return known[name]

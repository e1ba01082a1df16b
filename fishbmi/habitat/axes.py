"""What the variables and units are along the axes of a user's own habitat file."""

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import FilePath, Section, Several
from fishbmi.habitat.method import Predictor
from fishbmi_adapters.errors import InputError, suggest, warn
from fishbmi_adapters.units import convert
from fishbmi_adapters.variables import VARIABLES

if TYPE_CHECKING:
    import pandas as pd

#: An axis that goes far beyond this, in the variable's own unit, is likely to be in another.
_MOST_LIKELY = {"depth": 20, "velocity": 10, "grain_size": 5, "temperature": 45}


class TableFile(Section):
    """A table's `path`, and the keys that any table takes."""

    path: FilePath
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    sheet: str | int | None = None
    missing: Several[str | float] | None = None

    def read(self) -> "pd.DataFrame":
        """Return the table."""
        from fishbmi_adapters.table import read_table

        return read_table(**self.model_dump(include=set(TableFile.model_fields)))


def variable_in(label: str) -> tuple[str, str | None]:
    """Read ``GrainSize_mm`` as ``grain_size`` in mm. A name of the user's own is left alone."""
    from fishbmi_adapters.table import split_units

    name, units = split_units(label)
    letters = re.sub(r"[\W_]", "", name.lower())
    known = [variable for variable in VARIABLES if variable.replace("_", "") == letters]
    if known or label.endswith((")", "]")):
        return (*known, name)[0], units
    return label, None


def axis_predictor(variable: str, points: Floats, stated: str | None, own: str | None) -> Predictor:
    """Say how an axis takes its variable, given the unit `stated` in the config and its `own`."""
    if stated and own and not np.allclose(convert([0, 1], own, stated), [0, 1]):
        warn(f"a habitat file has {variable} in {own}, which 'units' overrides with {stated}.")
    inner = np.unique(points)[-2]  # the last point often stands for "and anything more"
    if not (stated or own) and inner > _MOST_LIKELY.get(variable, np.inf):
        raise InputError(
            f"it has a {variable} of {inner:g}, which is unlikely in {VARIABLES[variable].units}. "
            f"State its unit, as 'units: {{{variable}: ...}}'."
        )
    return Predictor(units=stated or own)


def check_units_are_used(units: Mapping[str, str], variables: Collection[str]) -> None:
    """Refuse a unit for a variable that is not read."""
    for name in units:
        if name not in variables:
            raise InputError(f".units: it reads no '{name}'. {suggest(name, variables)}")

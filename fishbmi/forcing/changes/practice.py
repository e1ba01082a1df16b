"""The named management practices, each of which moves several variables."""

from functools import cache
from pathlib import Path
from typing import Annotated, Self

import numpy as np
import yaml
from pydantic import Field as Limits
from pydantic import model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import error_at, in_units, magnitude
from fishbmi.forcing.changes.change import Alteration, Change
from fishbmi.forcing.fields import Field
from fishbmi_adapters.errors import suggest, warn
from fishbmi_adapters.variables import VARIABLES


@cache
def practices() -> dict[str, dict[str, list[str]]]:
    """Return the variables that each management practice ``increases`` and ``decreases``."""
    text = Path(__file__).with_name("practices.yaml").read_text("utf-8")
    return dict(yaml.safe_load(text)["practices"])


class Practice(Change):
    """A management practice, which moves each of its variables by `percent` of its value."""

    practice: str
    #: Below 0 the practice is undone, as when banks are cleared.
    percent: Annotated[float, in_units("percent"), Limits(ge=-100, le=100)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.practice not in practices():
            hint = suggest(self.practice, practices())
            raise error_at("practice", f"'{self.practice}' is not known. {hint}")
        return self

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that rise, then those that fall."""
        effects = practices()[self.practice]
        return (*effects["increases"], *effects["decreases"])

    def alteration(self, field: Field) -> Alteration:
        """Return the function that changes the values of `field`."""
        name, rises = field.name, field.name in practices()[self.practice]["increases"]
        factor = 1 + (self.percent if rises else -self.percent) / 100
        if name in VARIABLES:
            return lambda values: values * factor
        whole = magnitude("100 percent", field.units or "percent")

        def scale_share(values: Floats) -> Floats:
            # A share that was impossible already stays so, to be refused where it is read.
            capped = (values <= whole) & (values * factor > whole)
            if capped.any():
                warn(f"changes: where {self.practice} would take {name} over 100 %, it is 100 %.")
            return np.where(capped, whole, values * factor)

        return scale_share

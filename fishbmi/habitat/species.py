"""What the config says of a species' habitat, whichever population model it lives in."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    SerializeAsAny,
    ValidationInfo,
    model_validator,
)

from fishbmi.basics.schema import (
    Count,
    Months,
    Quantity,
    Section,
    Several,
    error_at,
    one_of,
    written_as,
)
from fishbmi.habitat.curve_table import CurveTable
from fishbmi.habitat.curves import Curves
from fishbmi.habitat.fuzzy import Fuzzy
from fishbmi.habitat.logistic import Logistic
from fishbmi.habitat.method import HabitatMethod
from fishbmi.habitat.table import Table
from fishbmi_adapters.errors import suggest

METHODS: dict[str, type[HabitatMethod]] = {
    "logistic": Logistic,
    "curves": Curves,
    "fuzzy": Fuzzy,
    "table": Table,
}


def _method(given: Any, info: ValidationInfo) -> HabitatMethod:
    keys = list(given) if isinstance(given, Mapping) else []
    named = [key for key in keys if key in METHODS]
    known = [key for method in METHODS.values() for key in method.model_fields]
    for key in keys:
        if key not in known:
            raise error_at(key, f"unknown key. {suggest(key, known)}")
    if len(named) == 1:
        return METHODS[named[0]].model_validate(given, context=info.context)
    raise ValueError(f"needs exactly one of {', '.join(METHODS)}.")


AnyHabitat = Annotated[
    SerializeAsAny[HabitatMethod],
    # Beside a preset, a habitat may hold options alone.
    BeforeValidator(_method, json_schema_input_type=written_as([*METHODS.values(), dict])),
]


class LifeStage(Section):
    """A life stage's habitat, and the age classes (from 1) that live in it."""

    # Editors must not ask for the habitat, which a preset may give.
    model_config = ConfigDict(json_schema_extra={"required": []})

    habitat: AnyHabitat
    ages: Several[Count] = []
    #: The only months in which it counts in curves of habitat through time. Fish are not affected.
    months: Months | None = None


class Species(Section):
    """A species. Each population model adds its own keys in a subclass."""

    #: These two are laid under the other keys when the config is loaded.
    preset: str | list[str] | None = None
    curve_table: str | CurveTable | None = None
    habitat: AnyHabitat | None = None
    stages: Annotated[dict[str, LifeStage], Field(min_length=1)] | None = None
    #: Water outside a variable's [low, high] is as good as dry for the species. Either may be null.
    lethal: dict[str, tuple[Quantity | None, Quantity | None]] = {}

    @model_validator(mode="after")
    def _check_habitat(self) -> Self:
        one_of(self, "habitat", "stages")
        return self

    @classmethod
    def stage_keys(cls) -> set[str]:
        """Name the keys that a life stage may have."""
        return set(LifeStage.model_fields)

    @property
    def habitats(self) -> dict[str, HabitatMethod]:
        """The habitat of each life stage. A species without stages has the one stage ``all``."""
        if self.habitat is not None:
            return {"all": self.habitat}
        return {name: stage.habitat for name, stage in (self.stages or {}).items()}

    def stage_of_ages(self, ages: int) -> list[int]:
        """Return each age class's index in `habitats`, and refuse ages in no stage or several."""
        if self.stages is None:
            return [0] * ages
        listed = sorted(
            (age, n) for n, stage in enumerate(self.stages.values()) for age in stage.ages
        )
        if [age for age, _ in listed] != list(range(1, ages + 1)):
            raise error_at("stages", f"their 'ages' must together list each of 1 to {ages} once.")
        return [stage for _, stage in listed]

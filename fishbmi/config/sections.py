"""The config as a whole. Each part of the model defines its own section."""

import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, SerializeAsAny, create_model, model_validator

from fishbmi.basics.clock import Duration, Span, TimeSettings
from fishbmi.basics.schema import FilePath, Index, NonNegative, Section, Several, error_at, in_units
from fishbmi.config.domain import DomainSettings
from fishbmi.config.origin import Origin
from fishbmi.config.uncertainty import Uncertainty
from fishbmi.forcing.changes import AnyChange
from fishbmi.forcing.memory import InMemory
from fishbmi.forcing.registry import AnyEntry
from fishbmi.habitat.fast_water.falls import FallGauge
from fishbmi.habitat.species import Species
from fishbmi.population.management import AnyAction
from fishbmi.population.model import ModelSettings
from fishbmi.population.registry import model_class
from fishbmi_adapters.errors import warn

#: The version of the config format.
VERSION = 1


class OutputSettings(Section):
    """The config's ``output``."""

    #: Where the result is written. The command line has a default; Python and the BMI do not.
    path: FilePath | None = None
    #: By default, every step.
    every: Span | None = None
    #: The variables to write in place of the usual ones, and those to write as well.
    variables: Several[str] | None = None
    also: Several[str] = []
    precision: Literal["float64", "float32"] = "float64"
    #: The zlib level, with 0 for none.
    compression: Annotated[int, Field(ge=0, le=9)] = 0
    #: A species counts towards a patch's richness with more fish than this.
    richness_threshold: NonNegative = 1.0
    #: The rate above which ``fast_fall_time`` counts, and the time that a rate of fall is taken
    #: over; by default from one record to the next.
    fall_threshold: Annotated[float, in_units("cm h-1"), Field(ge=0)] = 10.0
    fall_window: Span = Duration()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.every is not None and not self.every.typical:
            raise error_at("every", "must be longer than 0.")
        return self

    def fall_gauge(self) -> FallGauge | None:
        """Return how to measure the level's falls, or None if no output is about them."""
        gauge = FallGauge(self.fall_threshold, self.fall_window.typical)
        if {*(self.variables or ()), *self.also} & {"fall_rate", *gauge.TOTALS}:
            return gauge
        if gauge != FallGauge(OutputSettings().fall_threshold, 0):
            warn("output: fall_threshold and fall_window need an output such as fast_fall_time.")
        return None


class Config(Section):
    """A checked config, with its scenario and presets filled in."""

    version: Literal[1] = 1
    time: TimeSettings
    domain: DomainSettings
    forcing: Several[AnyEntry] = []
    changes: Several[AnyChange] = []
    management: Several[AnyAction] = []
    model: SerializeAsAny[ModelSettings]
    species: dict[str, SerializeAsAny[Species]]
    output: OutputSettings = Field(default_factory=OutputSettings)
    scenarios: dict[str, dict[str, Any] | None] = Field({}, exclude=True)
    uncertainty: Uncertainty = {}
    seed: Index = 0

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @model_validator(mode="after")
    def _check_species_names(self) -> Self:
        if not self.species:
            raise error_at("species", "needs at least one species.")
        named: dict[str, str] = {}
        for name in self.species:
            if not slug(name) or not name.isprintable():
                raise error_at(f"species.{name}", "a name needs letters or digits, on one line.")
            if (other := named.setdefault(slug(name), name)) != name:
                raise error_at(
                    f"species.{name}",
                    f"'{name}' and '{other}' are both '{slug(name)}' in BMI names. Rename one.",
                )
        return self

    @property
    def origin(self) -> Origin:
        """Where the config came from."""
        return self._origin

    def input_paths(self) -> list[Path]:
        """Return the config's own file, and every file that it names as an input."""
        found = [Path(self.origin.name)]
        pending: list[Any] = [self.model_dump(exclude={"output"})]
        for item in pending:
            if isinstance(item, dict | list):
                pending += item.values() if isinstance(item, dict) else item
            elif isinstance(item, Path):
                found.append(item)
        return found

    def resolved(self) -> dict[str, Any]:
        """Return the config with every default and full paths, as plain data that loads again.

        Data in memory are `InMemory` text: they load again here, but not from JSON or YAML.
        """
        keys = self.model_dump(mode="json", exclude_none=True)
        entries = zip([self.domain, *self.forcing], [keys["domain"], *keys["forcing"]], strict=True)
        for entry, own in entries:
            if isinstance(data := getattr(entry, "data", None), InMemory):
                own["data"] = data
        return keys


@cache
def config_schema(kind: str) -> type[Config]:
    """Return the schema of a config for one kind of population model."""
    model = model_class(kind)
    settings, species = model.settings_schema, model.species_schema
    return create_model(
        "Config",
        __base__=Config,
        time=(model.time_schema, ...),
        model=(settings, Field(default_factory=settings)),
        species=(dict[str, species], ...),  # type: ignore[valid-type]
    )


def slug(name: str) -> str:
    """Return a species' name as it stands in BMI names: ``Brown Trout`` is ``brown-trout``."""
    letters = (
        c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c)
    )
    plain = "".join(c if c.isascii() or not c.isalnum() else f"u{ord(c):x}" for c in letters)
    return "-".join(re.findall("[a-z0-9]+", plain))

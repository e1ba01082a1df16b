"""The building blocks of the config: strict sections, quantities with units, and paths."""

import operator
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ValidationInfo,
    model_validator,
)
from pydantic_core import PydanticCustomError

from fishbmi_adapters.errors import InputError, suggest
from fishbmi_adapters.units import convert

T = TypeVar("T")

_LARGEST = 1e30  # beyond any real quantity, and far enough from overflow to multiply a few
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?![,.\d])(.*?)\s*")


class Section(BaseModel):
    """A mapping in the config. It is immutable, and takes no key that it does not know."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and cls.model_config["extra"] == "forbid":
            for key in given:
                if key not in cls.model_fields:
                    raise error_at(key, f"unknown key. {suggest(key, cls.model_fields)}")
        return given


def error_at(key: object, message: str) -> PydanticCustomError:
    """Make a validation error that points at one key of the section being checked."""
    return PydanticCustomError("at_key", "{message}", {"key": str(key), "message": message})


@contextmanager
def under(key: str) -> Iterator[None]:
    """Put a config key in front of any `InputError` raised inside.

    A key that starts with a dot continues the key of an enclosing `under`.
    """
    try:
        yield
    except InputError as error:
        continues = re.match(r"\.\w", str(error))
        raise InputError(f"{key}{'' if continues else ': '}{error}") from None


def choose(registry: Mapping[str, T], given: Any, key: str) -> T:
    """Return the entry of `registry` that the mapping `given` names under `key`."""
    if not isinstance(given, Mapping) or key not in given:
        raise ValueError(f"needs the key '{key}', one of: {', '.join(registry)}.")
    if not isinstance(given[key], str) or given[key] not in registry:
        raise error_at(key, f"'{given[key]}' is not known. {suggest(given[key], registry)}")
    return registry[given[key]]


def one_of(section: Section, *keys: str) -> str:
    """Return which of `keys` is given, and refuse none or several."""
    given = [key for key in keys if getattr(section, key) is not None]
    if len(given) != 1:
        found = f", but has {' and '.join(given)}" if given else ""
        raise ValueError(f"needs exactly one of {', '.join(keys)}{found}.")
    return given[0]


def split_quantity(given: object) -> tuple[float, str]:
    """Split ``20 mm`` into its number and its unit, which is empty for a bare number."""
    match = None if isinstance(given, bool) else _QUANTITY.fullmatch(str(given))
    if match is None or not abs(float(match[1])) <= _LARGEST:
        found = "an empty value" if given is None else f"'{given}'"
        raise InputError(
            f"{found} is not a quantity. Write a number with a decimal point, such as 0.5, "
            "or a number and a unit, such as 20 mm."
        )
    return float(match[1]), match[2]


def unit_of(value: object) -> str | None:
    """Return a quantity's unit: empty for a bare number, and None if it is no quantity."""
    try:
        return split_quantity(value)[1] if isinstance(value, str | int | float) else None
    except InputError:
        return None


def magnitude(given: object, units: str | None, *, difference: bool = False) -> float:
    """Return a quantity as a number in `units`; a `difference` of 1.8 degF is 1 degC."""
    number, stated = split_quantity(given)
    if not stated:
        return number
    if units is None:
        raise InputError(f"'{given}' has a unit, but the variable has none. Write a bare number.")
    # People write a density as "80 /ha", "80 per ha" or "80 fish/ha".
    stated = re.sub(r"^(fish|individuals?|ind\.?)? ?(/|per )", "1/", stated)
    value, zero = convert([number, 0.0], stated, units)
    return float(value - zero if difference else value)


@dataclass(frozen=True)
class _InUnits:
    units: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        convert_first = BeforeValidator(lambda given: magnitude(given, self.units))
        return convert_first.__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return {**handler(schema), "type": ["number", "string"], "unit": self.units}


class _OneOrMore:
    """Tells editors that a single value may stand for a list."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        listed = handler(schema)
        return {"anyOf": [listed, listed.get("items", {})]}


def in_units(units: str) -> _InUnits:
    """Annotate a float as a quantity that is kept in `units`."""
    return _InUnits(units)


def written_as(types: Iterable[Any]) -> Any:
    """Return the union of the `types` that a validator takes, for the config's JSON Schema."""
    return reduce(operator.or_, types)


def _plain_quantity(given: object) -> float | str:
    number, units = split_quantity(given)
    return str(given) if units else number


def _as_list(given: Any) -> Any:
    if isinstance(given, np.ndarray):
        return given.tolist()
    return given if isinstance(given, list | tuple) else [given]


def _resolve(given: Any, info: ValidationInfo) -> Path:
    if not isinstance(given, str | Path) or not str(given).strip():
        raise ValueError("needs the path of a file.")
    if re.search(r"[\x00-\x1f]", str(given)):
        raise ValueError("has a backslash in double quotes. Use single quotes or forward slashes.")
    # Backslashes come from configs typed on Windows, where forward slashes work too.
    path = os.path.expanduser(str(given).replace("\\", "/"))  # noqa: PTH111 (never raises)
    return Path((info.context or {}).get("folder", Path.cwd()), path)


def _known_crs(crs: str) -> str:
    import pyproj

    try:
        pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"'{crs}' is not a coordinate system. Write it as EPSG:32610.") from None
    return crs


def _label(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int | float | np.number):
        raise ValueError("needs an id: one number or name.")
    return str(given).strip()


def _distinct_months(months: list[int]) -> list[int]:
    if not months or len(set(months)) < len(months):
        raise ValueError("needs one or more different months, from 1 to 12.")
    return months


def _plain_number(given: Any) -> Any:
    if isinstance(given, bool):
        raise ValueError(f"needs a number, not {str(given).lower()}.")
    if isinstance(given, int | float) and abs(given) > _LARGEST:
        raise ValueError(f"is too large. The limit is {_LARGEST:g}.")
    return given


Number = Annotated[float, BeforeValidator(_plain_number)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Index = Annotated[int, BeforeValidator(_plain_number), Field(ge=0, lt=2**63)]
Count = Annotated[Index, Field(ge=1)]
Metres = Annotated[float, in_units("m"), Field(gt=0)]
PerHectare = Annotated[float, in_units("ha-1"), Field(ge=0)]
#: A quantity whose unit is only known once its variable is: pass it to `magnitude` then.
Quantity = Annotated[float | str, BeforeValidator(_plain_quantity)]
#: A list, for which a single value may stand.
Several = Annotated[list[T], BeforeValidator(_as_list), _OneOrMore()]
Months = Annotated[Several[Annotated[Count, Field(le=12)]], AfterValidator(_distinct_months)]
Crs = Annotated[str, AfterValidator(_known_crs)]
FilePath = Annotated[Path, BeforeValidator(_resolve)]
ReachId = Annotated[str, BeforeValidator(_label, json_schema_input_type=int | str)]
Point = tuple[Number, Number]

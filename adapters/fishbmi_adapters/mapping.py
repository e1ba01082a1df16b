"""Give a reader's variables the user's names and our units, once for all formats."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.errors import InputError, suggest, warn
from fishbmi_adapters.lazy import derive
from fishbmi_adapters.screening import screened
from fishbmi_adapters.variables import VARIABLES

_COMPONENTS = ("velocity_x", "velocity_y")
_KEYS = ("name", "mean_of", "units")


@dataclass(frozen=True)
class Choice:
    """What the user says of one variable: the file's names to average, and their unit."""

    names: tuple[str, ...] = ()
    units: str | None = None


def parse_choices(variables: object, source: str) -> dict[str, Choice]:
    """Check the `variables` option, as it comes from YAML."""
    if variables is None:
        return {}
    if not isinstance(variables, Mapping):
        raise InputError(
            f"{source}: `variables` maps our names to the file's, as in {{depth: WATER DEPTH}}."
        )
    return {
        str(name): _parse_choice(entry, f"{source}: variables.{name}")
        for name, entry in variables.items()
    }


def _parse_choice(entry: object, place: str) -> Choice:
    if not isinstance(entry, Mapping):
        entry = {"name": entry}
    for key in entry:
        if key not in _KEYS:
            raise InputError(f"{place} has no key '{key}'. {suggest(key, _KEYS)}")
    if "name" in entry and "mean_of" in entry:
        raise InputError(f"{place} has both name and mean_of. Keep one.")
    names = [entry["name"]] if "name" in entry else entry.get("mean_of", [])
    if (
        not isinstance(names, list | tuple)
        or not all(type(name) in (str, int) for name in names)
        or (not names and entry.get("units") is None)
    ):
        raise InputError(
            f"{place} must be the file's name for it, {{name: X, units: U}}, {{units: U}} "
            "or {mean_of: [A, B], units: U}."
        )
    stated = entry.get("units")
    return Choice(tuple(map(str, names)), None if stated is None else str(stated))


def standardise(dataset: xr.Dataset, choices: Mapping[str, Choice], source: str) -> xr.Dataset:
    """Return `dataset` with `choices` applied, and known variables in their standard form."""
    found = {str(name): dataset.variables[name].copy(deep=False) for name in dataset.data_vars}
    for name, variable in found.items():
        variable.attrs.setdefault("source_name", name)
    choices = _units_to_components(choices, found)
    attrs = {k: v for k, v in dataset.attrs.items() if k.removeprefix("hint_") not in choices}

    for name in choices:
        if name in dataset.coords or name in dataset.dims:
            raise InputError(f"{source}: variables.{name} is part of the grid. Use another name.")
    parts = {name: _parts(name, choice, found, source) for name, choice in choices.items()}
    mapped_to = {theirs: name for name, listed in parts.items() for theirs in listed}

    result = {}
    for name, variable in found.items():
        theirs = variable.attrs["source_name"]
        if (doubt := variable.attrs.pop("doubt", None)) and name not in mapped_to:
            warn(f"{source}: {doubt}")
        if name in choices:
            if name not in mapped_to and theirs != name:
                result[theirs] = screened(theirs, variable, source)
        elif name not in VARIABLES:
            result[name] = screened(name, variable, source)
        elif name in mapped_to:
            attrs[f"hint_{name}"] = (
                f"'{theirs}' is mapped to {mapped_to[name]}. If it is {name} too, add "
                f'`{name}: "{theirs}"` to `variables`.'
            )
        else:
            try:
                result[name] = _standard(name, variable, source)
            except InputError as error:
                _warn_of_odd_unit(name, variable, error)
                result[f"file_{name}" if theirs == name else theirs] = variable
                attrs[f"hint_{name}"] = str(error)
    for name, listed in parts.items():
        result[name] = _chosen(name, choices[name], [found[part] for part in listed], source)

    components_chosen = "velocity" not in choices and any(name in choices for name in _COMPONENTS)
    if set(_COMPONENTS) <= set(result) and ("velocity" not in result or components_chosen):
        u, v = (result[name] for name in _COMPONENTS)
        origin = f"speed of {u.attrs['source_name']} and {v.attrs['source_name']}"
        result["velocity"] = derive(_speed, u, v, attrs={**u.attrs, "source_name": origin})
    elif "velocity" in result:
        result["velocity"] = derive(np.abs, result["velocity"], attrs=result["velocity"].attrs)
    if "depth" in result:
        result["depth"] = _without_negatives(result["depth"], source)
    return xr.Dataset(result, dataset.coords, attrs)


def _units_to_components(
    choices: Mapping[str, Choice], found: Mapping[str, xr.Variable]
) -> Mapping[str, Choice]:
    """Read a unit stated for a speed that the file holds only as components as theirs."""
    speed = choices.get("velocity")
    if speed is None or speed.names or "velocity" in found:
        return choices
    if not all(name in found or name in choices for name in _COMPONENTS):
        return choices
    passed = {name: choice for name, choice in choices.items() if name != "velocity"}
    for name in _COMPONENTS:
        own = choices.get(name, Choice())
        passed[name] = Choice(own.names, own.units or speed.units)
    return passed


def _parts(name: str, choice: Choice, found: Mapping[str, xr.Variable], source: str) -> list[str]:
    """Return the keys in `found` of the variables that a choice names."""
    if not choice.names and name in found:
        return [name]
    place = f"{source}: variables.{name}"
    return [_look_up(theirs, found, place) for theirs in choice.names or (name,)]


def _chosen(name: str, choice: Choice, parts: list[xr.Variable], source: str) -> xr.Variable:
    parts = [part.copy(deep=False) for part in parts]
    for part in parts:
        part.attrs["units"] = choice.units or part.attrs.get("units") or ""
    parts = [_standard(name, part, source) for part in parts]
    if len(parts) == 1:
        return parts[0]
    if len({part.attrs.get("units") for part in parts}) > 1:
        raise InputError(
            f"{source}: variables.{name}: the variables in mean_of have different units."
        )
    origin = "mean of " + " and ".join(part.attrs["source_name"] for part in parts)
    attrs = {**parts[0].attrs, "source_name": origin}
    return derive(lambda *values: sum(values) / len(values), *parts, attrs=attrs)


def _standard(name: str, variable: xr.Variable, source: str) -> xr.Variable:
    """Return a variable without its marks, and in our unit if it is one of ours."""
    # Readers give an empty unit where the file should have stated one.
    if variable.attrs.get("units") == "":
        _report_assumed_unit(name, variable, source)
    variable = screened(name, variable, source)
    return _in_our_units(name, variable, source) if name in VARIABLES else variable


def _warn_of_odd_unit(name: str, variable: xr.Variable, error: InputError) -> None:
    """Report a variable that its unit keeps apart, or refuse a slip in the unit of a main one."""
    if VARIABLES[name].seldom_needed:
        return
    if not units.is_known(str(variable.attrs["units"])):
        raise error
    warn(f"{error} Until then it is not used as {name}.")


def _report_assumed_unit(name: str, variable: xr.Variable, source: str) -> None:
    if name in VARIABLES and (unit := VARIABLES[name].units) != "1":
        warn(
            f"{source} gives no unit for '{variable.attrs['source_name']}', so it is read as "
            f"{unit}. State it with `variables: {{{name}: {{units: {unit}}}}}`."
        )


def _look_up(theirs: str, found: Mapping[str, xr.Variable], place: str) -> str:
    """Find a variable by the file's name for it or else by ours: exactly, or else loosely."""
    named = [(v.attrs["source_name"], key) for key, v in found.items()]
    for fold in (str, _folded):
        for name, key in [*named, *zip(found, found, strict=True)]:
            if fold(name) == fold(theirs):
                return key
    from fishbmi_adapters.table.spelling import split_units

    bare = [key for name, key in named if _folded(split_units(name)[0]) == _folded(theirs)]
    if len(bare) == 1:
        return bare[0]
    hint = suggest(theirs, [name for name, _ in named])
    raise InputError(f"{place}: the file has no variable '{theirs}'. {hint}")


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _in_our_units(name: str, variable: xr.Variable, source: str) -> xr.Variable:
    target = VARIABLES[name].units
    theirs = str(variable.attrs.get("units") or "").strip() or target
    attrs = {**variable.attrs, "units": target}
    try:
        unchanged = np.array_equal(units.convert([0.0, 1.0], theirs, target), [0.0, 1.0])
    except InputError as error:
        origin = attrs["source_name"]
        raise InputError(
            f"{source}: the unit of '{origin}': {error} If it is in {target}, write "
            f"`variables: {{{name}: {{name: {origin}, units: {target}}}}}`."
        ) from None
    if not unchanged:
        return derive(lambda values: units.convert(values, theirs, target), variable, attrs=attrs)
    variable = variable.copy(deep=False)
    variable.attrs = attrs
    return variable


def _speed(u: NDArray[np.float64], v: NDArray[np.float64]) -> Any:
    return np.sqrt(u * u + v * v)  # Several times faster than np.hypot.


def _without_negatives(depth: xr.Variable, source: str) -> xr.Variable:
    limit = VARIABLES["depth"].low

    def clip(values: NDArray[np.float64]) -> NDArray[np.float64]:
        lowest = np.fmin.reduce(values, axis=None, initial=0.0)
        if lowest < limit:
            warn(
                f"{source}: '{depth.attrs['source_name']}' has depths below {limit} m, which are "
                "read as dry. Check that it is a water depth, and not a level or a missing value."
            )
        return np.maximum(values, 0.0) if lowest < 0 else values

    return derive(clip, depth, attrs=depth.attrs)

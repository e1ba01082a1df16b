"""Name a file's variables, and work out depth and velocity where it stores something else."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from fishbmi_adapters.errors import warn
from fishbmi_adapters.evidence import is_of_air, is_weather
from fishbmi_adapters.formats.netcdf.dialects import Dialect
from fishbmi_adapters.formats.netcdf.fields import Fields
from fishbmi_adapters.formats.netcdf.layout import Floats
from fishbmi_adapters.formats.netcdf.names import DEPTH_AVERAGED, USUAL, Names
from fishbmi_adapters.lazy import at_record, derive, lazy_records
from fishbmi_adapters.naming import (
    column_depth,
    first_named,
    named_dataset,
    over_depth,
    passed_over,
)
from fishbmi_adapters.variables import VARIABLES

_TEMPERATURES = ("temperature", "air_temperature")
_VELOCITIES = ("velocity_x", "velocity_y", "velocity")


def name_fields(fields: Fields, dialect: Dialect, layer: str) -> xr.Dataset:
    """Return the dataset, with what is recognised under our names."""
    found = dict(fields.found)
    names = _names(dialect, layer)
    if fields.grid.attrs["grid"] in ("points", "none"):
        _read_as_columns(found, names)
    if layer != "mean":  # Layers and their depth average may share a standard name.
        found = dict(sorted(found.items(), key=lambda item: item[0] not in fields.layered))
    hints = {} if dialect.metric else _weigh_temperatures(fields, names)
    if first_named(found, names["velocity_x"], "velocity_x") and (
        layer != "mean" or first_named(found, names["velocity"], "velocity") in fields.layered
    ):
        del names["velocity"]  # The components give the speed, as they do in every other format.
    surface = first_named(found, dialect.surface)
    bathymetry = _bathymetry(fields, dialect, surface)
    if bathymetry and bathymetry.lower() == "depth":
        found["bathymetry"] = found.pop(bathymetry)
        bathymetry = "bathymetry"
    bed = bathymetry or first_named(found, dialect.bed)

    depth = fields.column
    if stored := first_named(found, names["depth"], "depth"):
        depth = found.pop(stored)
    elif surface and bed:
        is_down = bed == bathymetry and not _points_up(found[bed], fields)
        depth = _dry_without_level(column_depth(found[surface], found[bed], bed_is_down=is_down))
    derived = {}
    if depth is not None:
        depth = derived["depth"] = _dry_where_flagged(depth, found, dialect)
        for ours, theirs in zip(_VELOCITIES, dialect.momentum, strict=False):
            if momentum := first_named(found, theirs):
                attrs = {"units": "m s-1", "source_name": f"{momentum} over depth"}
                derived[ours] = derive(over_depth, found[momentum], depth, attrs=attrs)

    rest = names if depth is None else names | {"depth": ()}
    dataset = named_dataset(fields.grid, found, rest, derived)
    if depth is not None:
        stored_velocities = [
            name for name in _VELOCITIES if name in dataset and name not in derived
        ]
        dataset = dataset.assign(
            {name: _still_where_dry(dataset.variables[name], depth) for name in stored_velocities}
        )
    if "salinity" in dataset and dataset["salinity"].attrs.get("units") == "1":
        dataset["salinity"].attrs["units"] = "1e-3"  # CF's unit for practical salinity is "1".
    if layer != "mean":
        _warn_of_unlayered(fields, dataset, layer)
    hints |= _unread_hints(fields, names, dataset)
    if depth is None and bathymetry and "hint_depth" not in hints:
        hints["hint_depth"] = (
            f"{fields.path} has a fixed depth below its datum, but no water level. If that is "
            f"the water's depth, write `variables: {{depth: {bathymetry}}}`."
        )
    return dataset.assign_attrs(hints)


def _names(dialect: Dialect, layer: str) -> dict[str, Names]:
    names = {}
    for ours in VARIABLES:
        own = (*dialect.names.get(ours, ()), *USUAL.get(ours, ()))
        averaged = DEPTH_AVERAGED.get(ours, ())
        # A variable that has our very name is meant as ours, whatever else the file holds.
        names[ours] = (ours, *averaged, *own) if layer == "mean" else (ours, *own, *averaged)
    names["depth"] = (*dialect.names.get("depth", ()), *USUAL["depth"])
    return names


def _read_as_columns(found: dict[str, xr.Variable], names: dict[str, Names]) -> None:
    """Allow for a table saved as NetCDF, with names like "Depth (ft)"."""
    from fishbmi_adapters.table.columns import recognise

    for theirs, meaning in recognise(found, {}, bare_is_metric=True)[0].items():
        attrs = found[theirs].attrs
        if meaning.name in VARIABLES:
            names[meaning.name] += (theirs,)
        if (
            meaning.units
            and not attrs.get("units")
            and (meaning.name in VARIABLES or "(" in theirs)
        ):
            attrs = attrs | {"units": meaning.units}
        found[theirs] = found[theirs].copy(deep=False)
        found[theirs].attrs = attrs


def _weigh_temperatures(fields: Fields, names: dict[str, Names]) -> dict[str, str]:
    """Tell whether what is called just "temperature" is of air, and hint if that is unclear."""
    found = fields.found
    bare = [name for name in found if first_named({name: found[name]}, names["temperature"])]
    names["air_temperature"] += tuple(name for name in bare if is_of_air(found[name].attrs))
    theirs = first_named(found, names["temperature"], "temperature")
    if (
        theirs is None
        or first_named(found, names["air_temperature"], "air_temperature")
        or not is_weather((variable.attrs for variable in found.values()), fields.attrs)
    ):
        return {}
    del names["temperature"]
    why = "is in a file about the weather and does not say whether it is of air or of water"
    return {f"hint_{ours}": passed_over(ours, theirs, why) for ours in _TEMPERATURES}


def _bathymetry(fields: Fields, dialect: Dialect, surface: str | None) -> str | None:
    """Find the depth of the bed below the datum, which many models call just "depth"."""
    found = fields.found
    if name := first_named(found, dialect.bathymetry):
        return name
    name = first_named(found, ("depth", "h"))
    if name is None or "time" in found[name].dims:
        return None
    if surface and "time" in found[surface].dims:
        warn(
            f"{fields.path}: '{name}' stays the same while '{surface}' changes, so it is taken as "
            "the bed's depth below the datum, and the two are added to give the water depth."
        )
        return name
    return name if "positive" in found[name].attrs else None


def _points_up(bathymetry: xr.Variable, fields: Fields) -> bool:
    """Say whether what is named as the bed's depth is marked as its height."""
    if up := str(bathymetry.attrs.get("positive")).lower() == "up":
        warn(
            f"{fields.path}: '{bathymetry.attrs['source_name']}' is named as a depth but marked "
            "positive up, so it is taken as the bed's level. Check the depths."
        )
    return up


def _warn_of_unlayered(fields: Fields, dataset: xr.Dataset, layer: str) -> None:
    if not fields.layered:
        warn(f"{fields.path} has no layers, so `layer: {layer}` changes nothing.")
        return
    for ours in ("velocity_x", "velocity", "temperature", "salinity"):
        if ours in dataset and (name := dataset[ours].attrs["source_name"]) not in fields.layered:
            warn(f"{fields.path}: '{name}' has no layers, so `layer: {layer}` does not change it.")


def _dry_without_level(depth: xr.Variable) -> xr.Variable:
    """Models give no water level on dry land. A record with none anywhere is a gap."""

    def fill(values: Floats) -> Floats:
        missing = np.isnan(values)
        return values if missing.all() else np.where(missing, 0.0, values)

    return derive(fill, depth, attrs=depth.attrs)


def _dry_where_flagged(
    depth: xr.Variable, found: Mapping[str, xr.Variable], dialect: Dialect
) -> xr.Variable:
    """Empty the film of water that wetting and drying schemes leave on dry cells."""
    if wet := first_named(found, dialect.wet):
        flags = derive(np.abs, found[wet], attrs={})  # TUFLOW FV's is -1
        return derive(lambda h, f: np.where(f < 0.5, 0.0, h), depth, flags, attrs=depth.attrs)
    if dry := first_named(found, dialect.dry):
        return derive(lambda h, f: np.where(f > 0.5, 0.0, h), depth, found[dry], attrs=depth.attrs)
    return depth


def _still_where_dry(velocity: xr.Variable, depth: xr.Variable) -> xr.Variable:
    """Give dry cells a velocity of 0 where the model gives them none."""

    def read(record: int) -> Floats:
        values = at_record(velocity, record)
        if not (missing := np.isnan(values)).any():
            return values
        return np.where(missing & (at_record(depth, record) <= 0), 0.0, values)

    if velocity.dims == ("time", "cell"):
        return lazy_records(read, velocity.shape[0], velocity.shape[1], velocity.attrs)
    return velocity.copy(data=read(0)) if velocity.dims == depth.dims == ("cell",) else velocity


def _unread_hints(
    fields: Fields, names: Mapping[str, Names], dataset: xr.Dataset
) -> dict[str, str]:
    return {
        f"hint_{ours.removesuffix('_x')}": (
            f"{fields.path} has '{theirs}', but {fields.unread[theirs].attrs['why']}"
        )
        for ours in names
        if ours not in dataset
        and ours != "velocity_y"
        and (theirs := first_named(fields.unread, names[ours], ours))
    }

"""Bringing a host's variables to the fish's units and cells."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import xarray as xr
from pydantic import ValidationError

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.basics.schema import Section, under
from fishbmi.bmi.component import Component, engine_of
from fishbmi.bmi.coupler.host import host_places, host_values, value_count
from fishbmi.bmi.fish import FishEngine
from fishbmi.config.messages import explain
from fishbmi.forcing.matching import Match, Method
from fishbmi.forcing.possible import impossible, outside
from fishbmi_adapters.errors import InputError, suggest, warn
from fishbmi_adapters.units import convert


class Link(Section):
    """A host's variable that feeds one of the fish's."""

    name: str
    #: In place of the unit that the host states.
    units: str | None = None
    match: Method | None = None
    uncovered: Literal["refuse", "nearest"] = "refuse"


def read_links(host: Any, variables: Mapping[str, Any]) -> dict[str, Link]:
    """Check the mapping from the fish's variables to the host's."""
    if not isinstance(variables, Mapping) or not variables:
        raise InputError(
            "variables: map the fish's to the host's, as in {'depth': 'water__depth'}."
        )
    offered, links = [*host.get_output_var_names(), *host.get_input_var_names()], {}
    for ours, theirs in variables.items():
        with under(f"variables.{ours}"):
            try:
                link = Link.model_validate({"name": theirs} if isinstance(theirs, str) else theirs)
            except ValidationError as failure:
                raise explain(failure) from None
            if link.name not in offered:
                raise InputError(f"the host has no '{link.name}'. {suggest(link.name, offered)}")
        links[ours] = link
    return links


def places_of(host: Any, name: str) -> xr.Dataset:
    """Return the cells of a host's variable. A fishbmi component knows their ids and map too."""
    return engine_of(host).cells.grid if isinstance(host, Component) else host_places(host, name)


class Transfer:
    """Reads the `links` from a `host`, for the inputs of `fish`. Weights are computed once."""

    def __init__(self, host: Any, links: Mapping[str, Link], fish: FishEngine) -> None:
        self._host, self._inputs = host, fish.inputs
        self._dry_depth = fish.simulation.forcing.dry_depth
        self._links: dict[str, Link] = {}
        self._units: dict[str, str] = {}
        self._matches: dict[str, Match | None] = {}
        self._places: dict[str, object] = {}
        known = {alias: n for n, field in fish.inputs.items() for alias in (n, *field.bmi_names)}
        matches: dict[object, Match] = {}
        for key, link in links.items():
            with under(f"variables.{key}"):
                if key not in known:
                    raise InputError(
                        f"it is not an input of the fish. {suggest(key, fish.inputs)} An input is "
                        f"declared in 'forcing': {{adapter: coupled, initial: {{{key}: VALUE}}}}."
                    )
                if (name := known[key]) in self._links:
                    raise InputError(f"{name} is given twice. Keep one.")
                self._links[name], self._units[name] = link, self._unit_of(name, link)
                self._places[name] = self._matches[name] = None
                if value_count(host, link.name) > 1:
                    place = host.get_var_grid(link.name), host.get_var_location(link.name)
                    way = place, link.match, link.uncovered
                    if way not in matches:
                        matches[way] = self._match(link, fish)
                    self._places[name], self._matches[name] = place, matches[way]
        if unset := [name for name in fish.inputs if name not in self._links]:
            warn(f"the coupler does not set {', '.join(unset)}, which holds until you set it.")

    def read(self) -> dict[str, Floats]:
        """Return the host's values now, on the fish's cells, by the fish's BMI names."""
        values: dict[str, Floats] = {}
        depth: Floats | None = None
        for name in sorted(self._links, key=lambda name: name != "depth"):
            link, match, field = self._links[name], self._matches[name], self._inputs[name]
            own = convert(host_values(self._host, link.name), self._units[name], field.units or "1")
            here = depth if self._places[name] == self._places.get("depth") else None
            wet = None if here is None else (here > 0) & (here >= self._dry_depth)
            own = _checked(own, name, link.name, wet)
            if name == "depth":
                own = depth = np.maximum(own, 0.0)
            if match is not None:
                own = match(own, None if here is None else here > 0)
            values[field.bmi_names[0]] = own
        return values

    def _unit_of(self, name: str, link: Link) -> str:
        units, target = link.units or self._host.get_var_units(link.name), self._inputs[name].units
        try:
            if not units and (target or "1") != "1":
                raise InputError("the host states no unit.")
            convert(0.0, units or "1", target or "1")
        except InputError as error:
            fix = f"State the true one as {{'name': '{link.name}', 'units': ...}}."
            raise InputError(f"{error} {fix}") from None
        return str(units or "1")

    def _match(self, link: Link, fish: FishEngine) -> Match:
        with under(link.name):
            if link.match == "order":
                cells = np.arange(value_count(self._host, link.name))
                places = xr.Dataset(coords={"cell": cells}, attrs={"grid": "points"})
            else:
                places = places_of(self._host, link.name)
            return Match(places, fish.cells, link.match, link.uncovered, "the host's grid")


def _checked(values: Floats, name: str, theirs: str, wet: Bools | None) -> Floats:
    """Refuse a wet cell's bad value before a mean can hide it. On dry land it becomes NaN."""
    bad = outside(name, values)
    if bad is None:
        return values
    # Where the host does not say what is wet, NaN is its way to mark land.
    matters = bad if name == "depth" else bad & (~np.isnan(values) if wet is None else wet)
    if matters.any():
        value = values[index := int(matters.argmax())]
        fault = "is NaN where there may be water." if np.isnan(value) else impossible(name, value)
        raise InputError(f"The host's {theirs}[{index}] {fault}")
    return np.where(bad, np.nan, values)

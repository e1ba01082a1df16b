"""Changes that the river carries on to the reaches below."""

from collections.abc import Iterable
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import model_validator

from fishbmi.basics.arrays import Floats, Ints, LastCall, ratio
from fishbmi.basics.schema import Metres, error_at
from fishbmi.forcing.changes.change import Alteration, Change, Changed, Scope, stop_at_limits
from fishbmi.forcing.fields import Field
from fishbmi.space.cells import Cells
from fishbmi.space.drainage import Drainage
from fishbmi_adapters.errors import InputError, some, warn

#: What water carries and tributaries dilute, and whether the air brings it back to what it was.
_MIXED = {"temperature": True, "dissolved_oxygen": True, "salinity": False, "contaminant": False}


class Travelling(Change):
    """A change to one `variable`, which may go on `downstream` of its reaches."""

    variable: str
    downstream: bool = False
    #: The distance downstream over which a change of temperature falls to 1/e of itself.
    fade: Metres | None = None

    @model_validator(mode="after")
    def _check_travel(self) -> Self:
        if self.downstream and self.reaches is None:
            raise error_at("downstream", "needs the 'reaches' where the change is made.")
        if self.downstream and self.variable not in ("discharge", *_MIXED):
            raise error_at("downstream", f"a river carries only discharge, {some(_MIXED)}.")
        if self.fade is not None and not (self.downstream and self.variable in _MIXED):
            raise error_at("fade", f"goes with 'downstream: true', for {some(_MIXED)}.")
        return self

    @property
    def variables(self) -> tuple[str, ...]:
        """The one variable."""
        return (self.variable,)


def carried(
    field: Field, change: Travelling, scope: Scope, action: Alteration | Field, cells: Cells
) -> Field:
    """Return `field` with a change that goes downstream.

    The `action` in the change's own reaches is a function of what arrives there, or the field
    whose values they take. Changes that follow one another in the config become one field, so that
    they act from upstream down.
    """
    assert scope.cells is not None
    if _MIXED.get(field.name) and change.fade is None:
        warn(
            f"changes: a change of {field.name} goes downstream with no 'fade', so only dilution "
            "weakens it. State the distance over which the air undoes it, as in fade: 20 km."
        )
    earlier = [f for f, _ in field.lineage() if isinstance(f, _Carried) and f.name == field.name]
    sites, base = [_Site(scope, action, change.fade)], field
    if isinstance(field, _Carried) and not isinstance(action, Field) and not field.is_ramp:
        sites, base, earlier = [*field.sites, *sites], field.inputs[0], earlier[:-1]
    if earlier:
        lower = np.concatenate([site.cells for one in earlier for site in one.sites])
        if np.isin(lower, np.setdiff1d(Drainage(cells, scope.cells).reaches, scope.cells)).any():
            warn(
                f"changes: the change to {field.name} in reach {some(change.reaches or ())} acts "
                "after one further downstream, because of a ramp or another change between them. "
                "List the upper one first."
            )
    return _Carried(base, sites, cells)


def dilute_by(discharge: Field, fields: Iterable[Field]) -> None:
    """Give the `discharge` to every change among `fields` that is diluted by it."""
    for field in fields:
        if isinstance(field, _Carried) and field.name in _MIXED:
            field.inputs = field.inputs[0], discharge


class _Site:
    def __init__(self, scope: Scope, action: Alteration | Field, fade: float | None) -> None:
        assert scope.cells is not None
        self.scope, self.cells, self.action, self.fade = scope, scope.cells, action, fade or np.inf


class _Carried(Changed):
    """The second input is the discharge that dilutes the first, or else the first when ramped."""

    def __init__(self, field: Field, sites: list[_Site], cells: Cells) -> None:
        self.sites, self._cells = sites, cells
        self.scopes = tuple(site.scope for site in sites)
        self.inputs = (field, *(site.action for site in sites if isinstance(site.action, Field)))
        self.is_ramp = len(self.inputs) > 1
        self._acting: list[bool] = []
        self._compute = LastCall[Floats](self._carry)

    def prepare(self, start: int, end: int) -> None:
        if self.name in _MIXED and len(self.inputs) < 2:
            raise InputError(
                f"changes: a change of {self.name} that goes downstream is diluted by the "
                "discharge, and nothing gives one. Add it to the network, or a hydro_tool entry."
            )
        super().prepare(start, end)

    def at(self, time: int) -> Floats:
        # In a share of a network's basins, a change may have none of its reaches.
        acting = [site.cells.size > 0 and site.scope.acts(time) for site in self.sites]
        if not any(acting):
            return self.inputs[0].at(time)
        if acting != self._acting:
            self._acting = acting
        return self._compute(self._acting, *(field.at(time) for field in self.inputs))

    @cached_property
    def _drainage(self) -> Drainage:
        return Drainage(self._cells, np.concatenate([site.cells for site in self.sites]))

    @cached_property
    def _sites_by_tier(self) -> list[list[tuple[int, Ints]]]:
        """List each tier's sites: their numbers, and their places among the reaches below."""
        tiers: list[list[tuple[int, Ints]]] = [[] for _ in range(self._drainage.tiers)]
        for number, site in enumerate(self.sites):
            places = np.sort(self._drainage.place[site.cells])
            found, first = np.unique(self._drainage.tier[places], return_index=True)
            for tier, own in zip(found, np.split(places, first)[1:], strict=True):
                tiers[tier].append((number, own))
        return tiers

    def _carry(self, acting: list[bool], values: Floats, other: Floats | None = None) -> Floats:
        drainage, cause = self._drainage, "a change from upstream"
        result = np.array(np.broadcast_to(values, self._cells.count))
        second = result if other is None else np.broadcast_to(other, result.size)
        before = result[drainage.reaches]
        # What was changed at sites that fade alike travels together, in one column.
        fades = list(dict.fromkeys(site.fade for site in self.sites))
        if self.name in _MIXED:
            weights = _mixing(drainage, np.abs(np.nan_to_num(second)))
        else:
            weights = _sharing(drainage, np.abs(np.nan_to_num(result)))
        weights = weights[:, None] * np.exp(-drainage.distance[:, None] / np.array(fades))

        made: list[tuple[Ints, Floats]] = []
        difference = np.zeros((before.size, len(fades)))
        for tier in drainage.descend(difference, weights):
            for number, places in self._sites_by_tier[tier]:
                if acting[number]:
                    site, own = self.sites[number], before[places]
                    arrives = stop_at_limits(self, cause, own, own + difference[places].sum(axis=1))
                    if isinstance(site.action, Field):
                        leaves = second[drainage.reaches[places]]
                    else:
                        leaves = site.action(arrives)
                    difference[places, fades.index(site.fade)] += np.nan_to_num(leaves - arrives)
                    made.append((places, leaves))
        for places, _ in made:  # where the change's own rule holds, to the last digit
            difference[places] = 0
        after = stop_at_limits(self, cause, before, before + difference.sum(axis=1))
        for places, leaves in made:
            after[places] = leaves
        result[drainage.reaches] = after
        return result


def _sharing(drainage: Drainage, flow: Floats) -> Floats:
    """Return the part of a change of discharge that takes each link: branches share by flow."""
    leaving, branches = drainage.leaving(flow), drainage.leaving(np.ones(flow.size))
    return np.where(leaving > 0, ratio(flow[drainage.lower], leaving), 1 / branches)


def _mixing(drainage: Drainage, flow: Floats) -> Floats:
    """Return the part of the water below each link that came from its upper reach."""
    # Water from the banks dilutes as a tributary does. Water that leaves changes nothing.
    return ratio(flow[drainage.upper], np.maximum(drainage.arriving(flow), drainage.leaving(flow)))

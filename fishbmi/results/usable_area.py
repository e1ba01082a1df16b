"""Usable area against discharge, from a config whose water follows its discharge."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import Clock
from fishbmi.basics.progress import Progress
from fishbmi.config import Config
from fishbmi.forcing.changes import Change
from fishbmi.forcing.fields import Derived, Field, Settable
from fishbmi.forcing.flow_lookup import FlowLookupEntry
from fishbmi.forcing.water import Forcing
from fishbmi.forcing.yearly import YearlyStatistics
from fishbmi.habitat.scoring import Habitats
from fishbmi.simulation import assembly
from fishbmi.simulation.domain_cache import DomainCache
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, collect_warnings, warn

_MULTIPLES = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3])


@dataclass(frozen=True)
class FlowCurve:
    """The habitat at each of some steady discharges (m3 s-1)."""

    discharge: Floats
    #: m2, by discharge.
    wetted_area: Floats
    #: m2, by (discharge, stage).
    usable_area: Floats
    #: The species and life stage of each column.
    stages: list[tuple[str, str]]
    warnings: list[str]


class _Dial(Change):
    """Scales the discharge so that the largest is whatever `flow` is set to."""

    model_config = Change.model_config | {"arbitrary_types_allowed": True}

    flow: Settable

    @property
    def variables(self) -> tuple[str, ...]:
        return ("discharge",)

    def apply(self, field: Field, cells: Cells, clock: Clock) -> Field:
        return Derived(_scaled, field, self.flow)


def _scaled(discharge: Floats, largest: Floats) -> Floats:
    if discharge.size == 1:
        return largest
    if not (discharge > 0).any():
        raise InputError("no cell has a discharge at time.start to scale. Start on a wetter date.")
    return discharge * (largest / float(np.nanmax(discharge)))


def flow_curve(
    config: Config, discharges: Sequence[float] = (), progress: Progress | None = None
) -> FlowCurve:
    """Score the habitat at steady `discharges`, with all else as it is at the start of the run.

    Where the discharge differs between cells, each is the largest and the others keep their
    proportion. By default they are those of a ``flow_lookup``, or multiples of the first one.
    """
    flow, warnings = Settable(np.nan), list(config.origin.warnings)
    dialled = config.model_copy(update={"changes": [*config.changes, _Dial(flow=flow)]})
    with config.origin.naming(), collect_warnings(warnings), ExitStack() as files:
        domain = files.enter_context(closing(DomainCache()))
        forcing = assembly.chain_forcing(dialled, domain.cells(config.domain), files)
        habitats = Habitats(config.species, forcing)
        following = _following(flow, forcing)
        for field in forcing.used.values():
            field.prepare(0, 0)
        flows = np.unique(discharges or _usual_flows(config, forcing))
        flow.values = flows[-1:]
        patches = domain.patches(config.domain, forcing)
        statistics = YearlyStatistics(
            (reading for reading in habitats.readings if reading.variable not in following), forcing
        )
        statistics.prepare()
        wetted, usable = [], []
        for discharge in flows:
            flow.values = np.full(1, discharge)
            # Under a steady flow, a yearly statistic of it is the flow itself.
            values = statistics.of_year(-1) | {
                reading: forcing.read(reading.variable, 0)
                for reading in habitats.readings
                if reading not in statistics.readings
            }
            scores = habitats.score(habitats.wetness(patches, 0), values, 0)
            wetted.append(forcing.wetted_area(0).sum())
            usable.append(scores.usable_area.sum(axis=1))
            if progress:
                progress(len(usable) / flows.size)
    return FlowCurve(flows, np.array(wetted), np.array(usable), habitats.stages, warnings)


def _following(flow: Field, forcing: Forcing) -> set[str]:
    """Return the variables that are read and that respond to `flow`."""
    following = {n for n, f in forcing.used.items() if any(s is flow for s, _ in f.lineage())}
    if not following:
        raise InputError(
            "nothing that the habitat reads depends on the discharge. Add a flow_lookup or "
            "hydro_tool entry to the forcing, or run the config with 'output: {also: discharge}'."
        )
    if fixed := [n for n in ("depth", "velocity", "width") if n in forcing.used.keys() - following]:
        warn(f"the {' and '.join(fixed)} in this config will not change with the discharge.")
    return following


def _usual_flows(config: Config, forcing: Forcing) -> Sequence[float]:
    for entry in reversed(config.forcing):
        if isinstance(entry, FlowLookupEntry):
            return [result.discharge for result in entry.results]
    first = float(np.nanmax(forcing.chain.unchanged["discharge"].at(0)))
    if not first > 0:
        raise InputError("there is no discharge at time.start to go by. Give --discharge.")
    return list(first * _MULTIPLES)

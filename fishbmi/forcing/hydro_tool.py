"""The ``hydro_tool`` adapter: discharge, width, depth and velocity from drainage area."""

from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field as Limits

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Section, in_units, under
from fishbmi.forcing.chain import Chain, Entry
from fishbmi.forcing.fields import Derived, Field, Monthly
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.relations.hydro_tool import Province, gauged_discharge, warn_outside_fit

Discharge = Annotated[float, in_units("m3 s-1"), Limits(ge=0)]


class Gauge(Section):
    """A gauge downstream, whose flow is transferred to every reach.

    Its flow is `monthly_discharge`, January first, or else the one discharge series that an
    earlier forcing entry gives.
    """

    drainage_area: Annotated[float, in_units("km2"), Limits(gt=0)]
    mean_discharge: Annotated[Discharge, Limits(gt=0)]
    monthly_discharge: Annotated[list[Discharge], Limits(min_length=12, max_length=12)] | None = (
        None
    )


class HydroToolEntry(Entry):
    """The regressions of `province`. With ``discharge: given`` only the geometry is derived."""

    province: str
    discharge: Literal["regressed", "given"] = "regressed"
    gauge: Gauge | None = None

    def give(self, chain: Chain) -> None:
        """Add the hydraulics."""
        if not chain.cells.is_network:
            raise InputError(f"the Hydro Tool describes reaches, not a {chain.cells.kind}'s cells.")
        with under(".province"):
            province = Province(self.province)
        origin = f"hydro_tool, {self.province}"
        if self.discharge == "regressed":
            discharge = chain.put("discharge", self._regress(chain, province), origin)
        elif self.gauge is not None:
            raise InputError("a gauge gives the discharge, so remove it or 'discharge: given'.")
        else:
            discharge = chain.get("discharge")
        if "drainage_area" in chain.fields:
            warn_outside_fit(_drainage_areas(chain))
        discharge = Derived(_size_of, discharge)
        chain.put("width", Derived(province.width, discharge), origin)
        chain.put("depth", Derived(province.depth, discharge), origin)
        chain.put("velocity", Derived(province.velocity, discharge), origin)

    def _regress(self, chain: Chain, province: Province) -> Field:
        area = chain.get("drainage_area", "Add a drainage_area column (km2) to the network.")
        mean = Derived(province.discharge, area)
        if (gauge := self.gauge) is None:
            return mean
        if larger := np.count_nonzero(_drainage_areas(chain) > gauge.drainage_area * 1.01):
            warn(
                f"hydro_tool: {larger} reaches drain more land than the gauge does. "
                "The ratio is meant for streams above a gauge."
            )
        transfer = partial(
            gauged_discharge, gauge_area=gauge.drainage_area, gauge_mean=gauge.mean_discharge
        )
        return Derived(transfer, area, mean, _gauge_flow(gauge, chain))


def _size_of(discharge: Floats) -> Floats:
    """Water that runs backwards fills the channel all the same, but a mark for a gap does not."""
    if not (discharge < 0).any():
        return discharge
    warn(
        "hydro_tool: a discharge below 0 is taken as a flow of that size that runs backwards. "
        "If it marks a missing value, or is the rest of a subtraction, correct it at its source."
    )
    return np.abs(discharge)


def _drainage_areas(chain: Chain) -> Floats:
    area = chain.get("drainage_area")
    area.prepare(0, 0)
    return np.broadcast_to(area.at(0), chain.cells.count)


def _gauge_flow(gauge: Gauge, chain: Chain) -> Field:
    if gauge.monthly_discharge is not None:
        return Monthly(gauge.monthly_discharge, chain.clock)
    fix = "Give gauge.monthly_discharge, or the gauge's record in an earlier 'file' entry."
    chain.get("discharge", fix)
    # Changes to discharge apply to the reaches' flow; applied here too, they would count twice.
    flow = chain.unchanged["discharge"]
    flow.prepare(0, 0)
    if np.ptp(flow.at(0)) > 0:
        raise InputError(f"the discharge from {flow.origin} is not one gauge's series. {fix}")
    return flow

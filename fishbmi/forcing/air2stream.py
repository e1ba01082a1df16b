"""The ``air2stream`` adapter: daily water temperature from air temperature and discharge."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator
from pydantic import Field as Limits

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import Clock
from fishbmi.basics.schema import Number, error_at, in_units, magnitude, under
from fishbmi.forcing.chain import Chain, Entry
from fishbmi.forcing.daily import daily
from fishbmi.forcing.fields import Derived, Field, Steady
from fishbmi.forcing.statistics import Reading, Tally
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.relations.air2stream import LEAST_FLOW, VERSIONS, Budget, budget, daily_step

_SIMILAR_FLOWS = 3  # the largest over the smallest


def _mean_flows(given: Any) -> Any:
    if isinstance(given, str) and given == "own":
        return given
    flows = [magnitude(flow, "m3 s-1") for flow in np.ravel(np.array(given, dtype=object))]
    if not flows or min(flows) <= 0:
        raise ValueError("must be above 0.")
    return flows


_MeanFlows = Annotated[
    list[float] | Literal["own"],
    BeforeValidator(_mean_flows, json_schema_input_type=float | str | list[float | str]),
]


class Air2streamEntry(Entry):
    """Toffolon and Piccolroaz's model, with 3, 5 or 8 `parameters`.

    The version with 8 reads the discharge too, relative to `mean_discharge`.
    """

    #: a1 to a3; a1 to a3, a6 and a7; or a1 to a8.
    parameters: list[Number]
    #: One value or one per cell; or ``own``, each cell's mean over the run before any change.
    mean_discharge: _MeanFlows | None = None
    #: The water temperature of the first day, in place of a warm-up.
    first_temperature: Annotated[float, in_units("degC"), Limits(ge=0, le=50)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self.parameters
        if len(given) not in VERSIONS:
            raise error_at(
                "parameters",
                f"has {len(given)} values. Give a1 to a3; a1 to a3, a6 and a7; or a1 to a8.",
            )
        if not given[2] + (given[7] if self.reads_discharge else 0) > 0:
            name = "a3 + a8" if self.reads_discharge else "a3"
            raise error_at("parameters", f"{name} must be above 0, or the water heats forever.")
        if self.reads_discharge and self.mean_discharge is None:
            raise error_at(
                "mean_discharge",
                "is needed with 8 parameters. Give the mean of the record that they were fitted "
                "to, or write 'own' for each cell's own mean.",
            )
        return self

    @property
    def reads_discharge(self) -> bool:
        """Whether this is the version with 8 parameters."""
        return len(self.parameters) == 8

    def give(self, chain: Chain) -> None:
        """Add the water temperature."""
        inputs = [chain.get("air_temperature")]
        if self.reads_discharge:
            fix = "Give it in an earlier forcing entry, or use the version with 5 parameters."
            discharge = chain.get("discharge", fix)
            with under(".mean_discharge"):
                inputs.append(Derived(_relative, discharge, self._mean_flow(chain)))
        elif self.mean_discharge is not None:
            warn(f"{chain.key}.mean_discharge has no effect: only 8 parameters read the discharge.")
        field = daily(self._step, inputs, chain.clock, warm_up=self.first_temperature is None)
        chain.put("temperature", field, "air2stream")

    def _mean_flow(self, chain: Chain) -> Field:
        natural = chain.unchanged["discharge"]
        if not isinstance(self.mean_discharge, list):
            if natural.is_coupled:
                raise InputError("a coupled discharge has no mean in advance. Give it as a number.")
            return _MeanOverRun(natural, chain.clock)
        if len(self.mean_discharge) == 1 and chain.cells.is_network:
            natural.prepare(0, 0)
            flows = np.abs(natural.at(0))
            if np.fmax.reduce(flows) > _SIMILAR_FLOWS * np.fmin.reduce(flows):
                warn(
                    f"{chain.key}.mean_discharge: one mean serves reaches whose flows differ "
                    "widely, so small ones seem to be in drought. Give one for each, or 'own'."
                )
        return Steady(chain.per_cell(self.mean_discharge, None))

    def _step(self, yesterday: Floats | None, means: Floats, season: float) -> list[Floats]:
        if (np.abs(means[1:]) < LEAST_FLOW).any():
            warn(
                f"air2stream: the discharge falls below {LEAST_FLOW:.0%} of its mean. The equation "
                "needs flowing water, so it takes that much."
            )
        today = budget(self.parameters, means[0], season, *means[1:])
        if yesterday is None and self.first_temperature is not None:
            return [np.full(1, self.first_temperature), *today]
        water, *before = np.full((3, 1), np.nan) if yesterday is None else yesterday
        kept, gained = daily_step(Budget(*before), today)
        return [np.maximum(kept * np.nan_to_num(water) + gained, 0), *today]


def _relative(discharge: Floats, mean: Floats) -> Floats:
    return discharge / np.where(mean > 0, mean, np.inf)  # a cell that never flows has q = 0


class _MeanOverRun(Field):
    """The mean size of a flow. It has no inputs, so that nothing can stand in for that flow."""

    def __init__(self, flow: Field, clock: Clock) -> None:
        self._flow, self._clock = flow, clock

    def at(self, time: int) -> Floats:
        return self._mean

    @cached_property
    def _mean(self) -> Floats:
        flow, time, end = self._flow, 0, self._clock.end
        flow.prepare(0, end)
        tally = Tally(Reading("discharge", "annual_mean"), self._clock)
        while time < end:
            until = min(flow.next_change(time), end)
            tally.add(np.abs(flow.at((time + until) // 2)), time, until)
            time = until
        return tally.result()

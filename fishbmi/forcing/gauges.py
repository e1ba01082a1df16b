"""Gauges: what a population model makes of a patch's water, record by record.

The mean of a logarithm, or of the degrees above a base, cannot be had from a step's mean. Taking
it from each record keeps it the same whatever the step.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import Clock
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import InputError


@dataclass(frozen=True)
class Gauge:
    """A `function` of a patch's mean of a `variable`. It reads 0 while the patch is dry."""

    variable: str
    function: Callable[[Floats], Floats]
    #: The config key that asks for it, and what to do if the function has no answer.
    key: str
    fix: str = ""
    #: It also reads 0 outside these months.
    months: Sequence[int] | None = None


def time_in_months(clock: Clock, months: Sequence[int], start: int, end: int) -> int:
    """Return how much of the time from `start` to `end` (ms) lies in some calendar `months`."""
    return sum(
        min(end, clock.month_start(month + 1)) - max(start, clock.month_start(month))
        for month in range(clock.month_at(start), clock.month_at(end - 1) + 1)
        if month % 12 + 1 in months
    )


class Gauges:
    """Reads some `gauges`, by name, in all `patches`."""

    def __init__(self, gauges: Mapping[str, Gauge], patches: Patches, clock: Clock) -> None:
        self._gauges, self._patches, self._clock = gauges, patches, clock

    def read(self, totals: Mapping[str, Floats], start: int, end: int) -> dict[str, Floats]:
        """Return each gauge's mean over a record from `start` to `end` (ms).

        `totals` holds the patches' wetted area as ``water``, and each variable's sum over it.
        """
        return self._read(self._gauges, totals, start, end)

    def read_many(self, totals: Mapping[str, Floats], times: Sequence[int]) -> dict[str, Floats]:
        """As `read`, by (record, patch), for the records between some `times` of one month."""
        try:
            return self.read(totals, times[0], times[-1])
        except InputError:
            for n, period in enumerate(pairwise(times)):  # to name the record at fault
                self.read({name: values[n] for name, values in totals.items()}, *period)
            raise

    def all_year(self, totals: Mapping[str, Floats]) -> dict[str, Floats]:
        """Read, at the start, those gauges that have no months."""
        chosen = {name: gauge for name, gauge in self._gauges.items() if gauge.months is None}
        return self._read(chosen, totals, 0, 0)

    def _read(
        self, gauges: Mapping[str, Gauge], totals: Mapping[str, Floats], start: int, end: int
    ) -> dict[str, Floats]:
        readings, means = {}, {}
        for name, gauge in gauges.items():
            part = 1.0
            if gauge.months is not None:
                part = time_in_months(self._clock, gauge.months, start, end) / (end - start)
            if not part:
                readings[name] = np.zeros(1)
                continue
            with np.errstate(all="ignore"):
                if gauge.variable not in means:
                    means[gauge.variable] = totals[f"of.{gauge.variable}"] / totals["water"]
                values = np.where(totals["water"] > 0, gauge.function(means[gauge.variable]), 0.0)
            if not np.isfinite(values.sum()):
                raise self._no_reading(gauge, means[gauge.variable], values, start)
            readings[name] = values if part == 1 else values * part
        return readings

    def _no_reading(self, gauge: Gauge, means: Floats, values: Floats, time: int) -> InputError:
        patch, cells = int(np.argmin(np.isfinite(values))), self._patches.cells
        place = cells.name(patch) if cells.is_network else f"patch {patch}"
        return InputError(
            f"{gauge.key}: {gauge.variable} is {means.flat[patch]:g} in {place} on "
            f"{self._clock.text(time)}. {gauge.fix}"
        )

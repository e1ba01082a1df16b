"""The one figure per species, and per patch, by which studies compare their members."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import HECTARE, Floats, ratio
from fishbmi.basics.clock import NEVER
from fishbmi.basics.schema import under
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.results.recorder import next_output_time
from fishbmi.simulation import Simulation
from fishbmi.studies.store import Finished
from fishbmi_adapters.errors import InputError, suggest

#: The name under which a member keeps its `Totals`. No output variable has a slash.
TOTAL = "/total"


@dataclass(frozen=True)
class Quantity:
    """Something that each species has in each cell. It is read from the output `variable`."""

    name: str
    units: str
    variable: str
    #: What a cell's area (m2) is divided by to weigh the variable, if it is one per area.
    per: float | None = None
    #: Whether the whole is the mean over the water, not the sum.
    is_mean: bool = False
    by_patch: bool = False

    @property
    def label(self) -> str:
        """The name, for people."""
        name = self.name.replace("_", " ")
        return name if self.units == "1" else f"{name} ({self.units})"

    def in_cells(self, simulation: Simulation, now: Snapshot) -> Floats:
        """Return the quantity by (species, cell)."""
        values = now[self.variable]
        if self.by_patch:
            values = simulation.patches.on_cells(values)
        return values if self.per is None else values * (now["cell_area"] / self.per)

    def in_domain(self, simulation: Simulation, in_cells: Floats) -> Floats:
        """Return the quantity by species."""
        if not self.is_mean:
            return np.asarray(in_cells.sum(axis=-1))
        wetted = simulation.conditions().wetted_area
        return ratio((in_cells * wetted).sum(axis=-1), wetted.sum())


#: The first that a model has is the usual one.
QUANTITIES = (
    Quantity("abundance", "count", "cell_abundance"),
    Quantity("relative_density", "1", "relative_density", is_mean=True, by_patch=True),
    Quantity("biomass", "kg", "biomass", per=HECTARE),
    Quantity("usable_area", "m2", "suitability", per=1.0),
)


def choose_quantity(simulation: Simulation, name: str | None) -> Quantity:
    """Return the quantity called `name`, or the usual one for this kind of model."""
    outputs = outputs_of(simulation)
    known = {quantity.name: quantity for quantity in QUANTITIES if quantity.variable in outputs}
    if name is not None and name not in known:
        kind = simulation.config.model.kind
        raise InputError(f"--variable: the {kind} model has no '{name}'. {suggest(name, known)}")
    return known[name or next(iter(known))]


def output_times(simulation: Simulation) -> list[int]:
    """Return the time of each record."""
    times = [0]
    while (following := next_output_time(simulation, times[-1])) != NEVER:
        times.append(following)
    return times


@dataclass(frozen=True)
class Totals:
    """A `Measure`: each species' `quantity`, as a mean over the records at `times`."""

    quantity: Quantity
    times: tuple[int, ...]
    #: The records' dates, for people.
    period: str

    @classmethod
    def of(cls, simulation: Simulation, variable: str | None, since: str | None) -> "Totals":
        """Take the records from the date `since` on, or else those of the run's last year."""
        clock = simulation.clock
        first = max(clock.add_months(clock.end, -12), 0) + 1
        if since is not None:
            with under("--since"):
                if (first := clock.parse(since)) > clock.end:
                    raise InputError(f"{since} is after the run's end, {clock.text(clock.end)}.")
        times = tuple(time for time in output_times(simulation) if time >= first)
        start, end = clock.text(times[0]), clock.text(times[-1])
        period = f"on {end}" if start == end else f"mean from {start} to {end}"
        return cls(choose_quantity(simulation, variable), times, period)

    def __str__(self) -> str:
        return f"{self.quantity.label}, {self.period}"

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        """Give `TOTAL` by species."""
        total = np.zeros(len(simulation.config.species))
        for time in self.times:
            simulation.advance_to(time)
            in_cells = self.quantity.in_cells(simulation, Snapshot(simulation))
            total += self.quantity.in_domain(simulation, in_cells)
        yield {TOTAL: total / len(self.times)}


def totals_by_member(outcomes: Sequence[Finished | None], species: int) -> Floats:
    """Return the `Totals` by (member, species), with NaN for a member that failed."""
    failed = np.full(species, np.nan)
    return np.array([outcome.read(TOTAL) if outcome else failed for outcome in outcomes])


def percent_change(new: Floats, old: Floats) -> Floats:
    """Return the change in percent, which is NaN where something comes of nothing."""
    return np.where((old == 0) & (new != 0), np.nan, 100 * ratio(new - old, old))

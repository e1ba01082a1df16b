"""The one figure per species, and per patch, by which studies compare their members."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import HECTARE, Floats, ratio
from fishbmi.basics.clock import NEVER
from fishbmi.basics.schema import under
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.results.recorder import next_output_time
from fishbmi.running import sea_run
from fishbmi.simulation import Simulation
from fishbmi.studies.store import Finished
from fishbmi_adapters.errors import InputError, suggest

#: The names under which a member keeps its `Totals`. No output variable has a slash.
TOTAL, TOTAL_ADULTS = "/total", "/adults"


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
        return name if self.units == "1" or self == ADULTS else f"{name} ({self.units})"

    def percent_change(self, new: Floats, old: Floats) -> Floats:
        """Return the change in percent, which is NaN of nothing, or of less than one fish."""
        return np.where((old < 1) & (self.units == "count"), np.nan, percent_change(new, old))

    def in_cells(self, simulation: Simulation, now: Snapshot) -> Floats:
        """Return the quantity by (species, cell)."""
        values = now[self.variable]
        if self.by_patch:
            patches = simulation.patches
            cells = 1.0 if self.is_mean else patches.total(np.ones(simulation.cells.count))
            values = patches.on_cells(values / cells)
        return values if self.per is None else values * (now["cell_area"] / self.per)

    def in_domain(self, simulation: Simulation, in_cells: Floats) -> Floats:
        """Return the quantity by species."""
        if not self.is_mean:
            return np.asarray(in_cells.sum(axis=-1))
        wetted = simulation.conditions().wetted_area
        return ratio((in_cells * wetted).sum(axis=-1), wetted.sum())


ADULTS = Quantity("adults", "count", "adults", by_patch=True)
USABLE_AREA = Quantity("usable_area", "m2", "suitability", per=1.0)
#: The first that a model has is the usual one.
QUANTITIES = (
    Quantity("abundance", "count", "cell_abundance"),
    Quantity("relative_density", "1", "relative_density", is_mean=True, by_patch=True),
    Quantity("biomass", "kg", "biomass", per=HECTARE),
    USABLE_AREA,
    ADULTS,
    Quantity("spawners", "count", "spawners", by_patch=True),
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
    #: The time from which on they are taken.
    since: int
    #: Whether the adults are counted too, beside all fish.
    with_adults: bool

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
        quantity = choose_quantity(simulation, variable)
        with_adults = quantity.name == "abundance" and ADULTS.variable in outputs_of(simulation)
        return cls(quantity, times, period, first, with_adults)

    def __str__(self) -> str:
        return f"{self.quantity.label}, {self.period}"

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        """Give `TOTAL` by species, and any adults."""
        summed: dict[str, Floats] = {}
        for time in self.times:
            simulation.advance_to(time)
            for name, values in self.at(simulation, Snapshot(simulation)).items():
                summed[name] = summed.get(name, 0.0) + values
        yield {name: values / len(self.times) for name, values in summed.items()}

    def at(self, simulation: Simulation, now: Snapshot) -> dict[str, Floats]:
        """Return one record's figures by species."""
        in_cells = self.quantity.in_cells(simulation, now)
        adults = {TOTAL_ADULTS: _adults(simulation, now)} if self.with_adults else {}
        return {TOTAL: self.quantity.in_domain(simulation, in_cells), **adults}


def _adults(simulation: Simulation, now: Snapshot) -> Floats:
    """Count the adults, or the spawners of a sea-run species, which is seldom in the river."""
    is_sea_run = sea_run(simulation.config)
    if not any(is_sea_run):
        return now["total_adults"]
    return np.where(is_sea_run, now["spawners"].sum(axis=1), now["total_adults"])


def totals_by_member(outcomes: Sequence[Finished | None], name: str = TOTAL) -> Floats:
    """Return what members kept as `name`, by member, with NaN for one that failed."""
    return paired_values([outcomes], name)[0]  # type: ignore[no-any-return]


def paired_values(groups: Sequence[Sequence[Finished | None]], name: str = TOTAL) -> Floats:
    """Return what was kept as `name` by (config, member), with NaN for any that failed."""
    size = next(member.sizes[name] for group in groups for member in group if member)
    values = np.full((len(groups), len(groups[0]), size), np.nan)
    for rows, group in zip(values, groups, strict=True):
        for row, member in zip(rows, group, strict=False):  # a config that failed has no members
            if member:
                row[:] = member.read(name)
    return values


def of_adults(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """Name a table's columns for the adults, to stand beside those for all fish."""
    return {f"adults: {name}": values for name, values in columns.items()}


def percent_change(new: Floats, old: Floats) -> Floats:
    """Return the change in percent, which is NaN where something comes of nothing."""
    return np.where((old == 0) & (new != 0), np.nan, 100 * ratio(new - old, old))

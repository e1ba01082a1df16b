"""Running a network's separate basins in several processes, and joining their results."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, State, ratio
from fishbmi.basics.clock import SECOND
from fishbmi.population.management import Stocking
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.results.recorder import chosen_outputs
from fishbmi.results.storage import writing
from fishbmi.results.writer import ResultWriter
from fishbmi.running import summed_up
from fishbmi.simulation import Simulation
from fishbmi.space.basins import Share, basin_of_reach, shared_out
from fishbmi.studies.members import Member
from fishbmi.studies.runner import Runner
from fishbmi.studies.store import Finished
from fishbmi.studies.totals import output_times
from fishbmi_adapters.errors import InputError

#: The models in which nothing is drawn or shared out over the whole domain.
_SEPARABLE = ("metacommunity", "habitat")
#: The outputs that are another over the domain's area, and so do not add up.
_PER_AREA = {"overall_index": "usable_area", "stage_overall_index": "stage_usable_area"}
_AREA = "/area"


@dataclass(frozen=True)
class _Records:
    """A `Measure`: the outputs `names` at each of the `times`, and the area."""

    names: tuple[str, ...]
    times: tuple[int, ...]

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        for time in self.times:
            simulation.advance_to(time)
            now = Snapshot(simulation)
            yield from ({name: now[name]} for name in self.names)
            yield {_AREA: now["cell_area"].sum()}


def run_by_basin(
    simulation: Simulation,
    path: Path,
    workers: int,
    progress: Callable[[float], None] | None = None,
) -> tuple[State, State]:
    """Write the result that `simulation` would, with its basins shared among `workers`.

    Returns the totals over the domain at the start and at the end, by output.
    """
    with simulation.reporting():
        basin = _separate_basins(simulation)
    reaches = shared_out(basin, min(workers, int(basin.max()) + 1))
    writer = ResultWriter(simulation, chosen_outputs(simulation))
    totals = summed_up(simulation)
    names = dict.fromkeys(_PER_AREA.get(name, name) for name in (*writer.recorded, *totals))
    records = _Records(tuple(names), tuple(output_times(simulation)))
    settings, count = simulation.config.resolved(), len(reaches)
    members = [
        Member(f"share {n + 1} of the basins", settings, share=Share(n, count))
        for n in range(count)
    ]

    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    with Runner(path, count, progress=progress) as runner:
        runner.prepare([simulation.config])
        size = writer.record_bytes() * len(records.times)
        in_shares = size * 8 // np.dtype(simulation.config.output.precision).itemsize  # as float64
        runner.check_space(in_shares, size, "output: the result and its shares")
        with simulation.reporting():
            shares = [share for share in runner.run(members, records) if share]
        if runner.failures:
            raise InputError(runner.failures[0])
        joined = _Joined(simulation, shares, reaches, len(records.times))
        writer.write_whole(path, joined.batches(writer.recorded, records.times))
        start, end = ({n: joined.read(n, at) for n in totals} for at in (0, len(records.times) - 1))
        for share in shares:
            with suppress(OSError):
                shutil.rmtree(share.folder)
    return start, end


class _Joined:
    """Reads the finished `shares`, each of which has some `reaches`, as if they were one run."""

    def __init__(
        self, simulation: Simulation, shares: list[Finished], reaches: list[Ints], records: int
    ) -> None:
        self._shares, self._reaches, self._records = shares, reaches, records
        self._count = simulation.cells.count
        outputs = outputs_of(simulation).items()
        self._by_reach = {name for name, output in outputs if {"cell", "patch"} & {*output.dims}}

    def batches(self, names: list[str], times: tuple[int, ...]) -> Iterator[tuple[str, Floats]]:
        yield "time", np.array(times) / SECOND
        for record in range(self._records):
            yield from ((name, self.read(name, record)[None]) for name in names)

    def read(self, name: str, record: int) -> Floats:
        if name in _PER_AREA:
            return ratio(self.read(_PER_AREA[name], record), self.read(_AREA, record))
        sizes = [share.sizes[name] // self._records for share in self._shares]
        parts = (s.read(name, record * n, n) for s, n in zip(self._shares, sizes, strict=True))
        if name not in self._by_reach:
            return np.asarray(sum(parts))
        whole = np.empty((sizes[0] // self._reaches[0].size, self._count))
        for reaches, values in zip(self._reaches, parts, strict=True):
            whole[:, reaches] = values.reshape(-1, reaches.size)
        return whole


def _separate_basins(simulation: Simulation) -> Ints:
    """Return each reach's basin, or refuse a run whose basins would not fare the same apart."""
    config, cells, fix = simulation.config, simulation.cells, "Leave out --workers."
    if not cells.is_network:
        raise InputError(f"only a network splits into basins, and this is a {cells.kind}. {fix}")
    if config.model.kind not in _SEPARABLE:
        raise InputError(
            f"model.kind: only {' and '.join(_SEPARABLE)} runs can be split. The "
            f"{config.model.kind} model may draw chance or share fish over the whole domain. {fix}"
        )
    if hosted := simulation.forcing.hosted:
        raise InputError(f"no host can set the coupled {', '.join(hosted)} of a split run. {fix}")
    basin = basin_of_reach(cells)
    if not basin.any():
        raise InputError(f"the network is one basin, so there is nothing to split. {fix}")
    for number, action in enumerate(config.management):
        is_shared = isinstance(action, Stocking) and action.number is not None
        if is_shared and np.ptp(basin[action.places(simulation.patches)]):
            raise InputError(
                f"management[{number}]: its 'number' is shared among several basins, which ties "
                f"them together. Stock a 'density', or each basin by itself. Or: {fix}"
            )
    return basin

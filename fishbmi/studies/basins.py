"""Running a network's separate basins in several processes, and joining their results.

This process opens the inputs, checks them on the whole network and cuts the shares, but keeps no
fish. Each worker is given its own basins alone.
"""

import pickle
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, State, ratio
from fishbmi.basics.clock import SECOND
from fishbmi.basics.progress import Progress
from fishbmi.config import Config
from fishbmi.forcing.flow_lookup import FlowLookupEntry
from fishbmi.forcing.memory import InMemory
from fishbmi.population.management import Stocking
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.results.recorder import chosen_outputs, result_bytes
from fishbmi.results.storage import writing
from fishbmi.results.writer import ResultWriter
from fishbmi.running import summed_up
from fishbmi.simulation import Simulation
from fishbmi.simulation.share import Share, cut_shares, file_entries
from fishbmi.space.basins import basin_of_reach, shared_out
from fishbmi.studies.members import Member
from fishbmi.studies.runner import Runner
from fishbmi.studies.share_warnings import warn_for_shares
from fishbmi.studies.store import Finished
from fishbmi.studies.totals import output_times
from fishbmi_adapters.errors import InputError, collect_warnings, warn

#: The models in which nothing is drawn or shared out over the whole domain.
_SEPARABLE = ("life_cycle", "metacommunity", "habitat")
#: The outputs that are another over the domain's area, and so do not add up.
_PER_AREA = {"overall_index": "usable_area", "stage_overall_index": "stage_usable_area"}
#: Totals that are added up reach by reach where those are written, as one process would.
_SUMS = {"total_abundance": "abundance", "total_adults": "adults"}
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
    config: Config,
    path: Path,
    workers: int,
    shares: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> tuple[State, State] | None:
    """Write a run's result with its basins dealt out to `shares`, by default one per worker.

    Returns the totals over the domain at the start and at the end, by output. If the water cannot
    be split, it warns and returns None, and the run is left to one process.
    """
    local = None if scheduler and workers == 1 else workers
    with Simulation(config, outline=True) as whole:
        with whole.reporting():
            basin = _separate_basins(whole)
        if tie := _what_ties_the_water(whole):
            warn(f"{tie}, so the run is not split.")
            return None
        with Runner(path, local, scheduler, progress) as runner:
            return _run_shares(whole, runner, basin, shares or workers)


def _run_shares(whole: Simulation, runner: Runner, basin: Ints, shares: int) -> tuple[State, State]:
    config = whole.config
    reaches = shared_out(basin, min(shares, int(basin.max()) + 1))
    writer, size = ResultWriter(whole, chosen_outputs(whole)), result_bytes(whole)
    in_shares = size * 8 // np.dtype(config.output.precision).itemsize  # as float64
    runner.check_space(in_shares, size, "output: the result and its shares")
    totals = summed_up(whole)
    names = dict.fromkeys(_PER_AREA.get(name, name) for name in (*writer.recorded, *totals))
    records = _Records(tuple(names), tuple(output_times(whole)))
    with collect_warnings(whole.warnings):
        runner.prepare([config])
    with ExitStack() as cut_out:
        members = []
        with collect_warnings([], quietly=True):  # all of that has been said
            for number, share in enumerate(cut_shares(config, whole.forcing, reaches), start=1):
                path = runner.folder / f"share-{number}-of-{len(reaches)}"
                cut_out.callback(path.unlink, missing_ok=True)
                with writing(path), path.open("wb") as file:
                    pickle.dump(share, file, pickle.HIGHEST_PROTOCOL)
                name = f"share {number} of the basins"
                members.append(Member(name, _settings(whole, share), share=path))
        finished = [member for member in runner.run(members, records) if member]
    if runner.failures:
        raise InputError(runner.failures[0])
    warn_for_shares(whole, finished, _had_fish(list(config.species), finished))
    joined = _Joined(whole, finished, reaches, len(records.times))
    writer.write_whole(runner.result, joined.batches(writer.recorded, records.times))
    start, end = ({n: joined.read(n, at) for n in totals} for at in (0, len(records.times) - 1))
    for member in finished:
        with suppress(OSError):
            shutil.rmtree(member.folder)
    return start, end


def _what_ties_the_water(whole: Simulation) -> str | None:
    """Say what in the forcing can be worked out only for the whole network, if anything does."""
    config, forcing = whole.config, whole.forcing
    if any(True for field in forcing.used.values() for _ in field.remembering()):
        return "changes: a ramp sets the pace of the whole network"
    for number, entry in enumerate(config.forcing):
        if isinstance(entry, FlowLookupEntry):
            return f"forcing[{number}]: a flow_lookup is for the whole network"
    for key, (file, read) in file_entries(config, forcing).items():
        dataset = forcing.chain.sources[key].dataset
        for name in read:
            is_series = name in dataset and {"time", "cell"} <= {*dataset[name].dims}
            if is_series and file.gaps.get(name, file.gaps.get("*")) == "nearest":
                return f"{key}.gaps: the nearest value of {name} may lie in another basin"
    return None


def _settings(whole: Simulation, share: Share) -> dict[str, Any]:
    """Return the config, with only the description of data in memory that a share has part of."""
    settings = whole.config.resolved()
    entries = {f"forcing[{n}]": entry for n, entry in enumerate(settings["forcing"])}
    for key, entry in (entries | {"domain": settings["domain"]}).items():
        if isinstance(entry.get("data"), InMemory) and share.parts[key].dataset is not None:
            entry["data"] = InMemory(entry["data"])
            entry["data"].data = None
    return settings


def _had_fish(species: Sequence[str], shares: Sequence[Finished]) -> dict[str, list[bool]]:
    """Say for each species which shares held a fish at any record."""
    if "total_abundance" not in shares[0].sizes:
        return {}
    most = [s.read("total_abundance").reshape(-1, len(species)).max(axis=0) for s in shares]
    return dict(zip(species, (np.array(most).T >= 1).tolist(), strict=True))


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
        if _SUMS.get(name) in self._shares[0].sizes:
            return np.asarray(self.read(_SUMS[name], record).sum(axis=1))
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
            f"model.kind: beside life_cycle, only metacommunity and habitat runs can be split. The "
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

"""``fishbmi run``."""

import gc
import importlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishbmi.basics.progress import Progress, progress_bar
from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.studying import SchedulerOption
from fishbmi.cli.terminal import complain, print_table, say
from fishbmi_adapters.errors import InputError

if TYPE_CHECKING:
    from fishbmi.basics.arrays import State
    from fishbmi.simulation import Simulation

_AT_START = {"total_abundance": "fish", "occupied_patches": "patches"}


def run(
    config: ConfigArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="The NetCDF result.", show_default="output.path, or result.nc"
        ),
    ] = None,
    scenario: ScenarioOption = None,
    settings: SetOption = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Carry on from where a run to this result stopped.")
    ] = False,
    workers: Annotated[
        int,
        typer.Option(min=1, metavar="N", help="Share separate basins among N processes."),
    ] = 1,
    shares: Annotated[
        int | None,
        typer.Option(
            min=2,
            metavar="N",
            help="Deal the basins out to N shares. A worker holds one at a time.",
            show_default="one per worker",
        ),
    ] = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Run a config, write the result, and sum it up per species."""
    is_split = bool(workers > 1 or shares or scheduler)
    if resume and is_split:
        raise InputError("leave out --resume: a run with --workers always keeps finished shares.")
    if scheduler and not shares:
        raise InputError("--scheduler: say with --shares N into how many the basins are dealt.")
    _import_model()
    from fishbmi.basics.clock import Clock
    from fishbmi.config import load_config
    from fishbmi.running import result_path
    from fishbmi.simulation import Simulation

    checked = load_config(config, scenario, parse_overrides(settings))
    path, totals = result_path(checked, output, Path("result.nc")), None
    with progress_bar(config) as progress:
        if is_split:
            totals = _run_split(checked, path, workers, shares, scheduler, progress)
        if totals is None:
            with Simulation(checked) as simulation:
                totals = _run_whole(simulation, path, resume, progress)
    start, end = totals
    columns = {f"{_AT_START[n]} at start": start[n].tolist() for n in _AT_START if n in start}
    columns |= {f"{name} at end": values for name, values in _summary(end).items()}
    print_table(["species", *columns], zip(checked.species, *columns.values(), strict=True))
    clock = Clock(checked.time)
    say(f"\nWrote {path}, from {clock.text(0)} to {clock.text(clock.end)}.")


def _import_model() -> None:
    """Import the model unseen by the garbage collector, which takes a third of a small run."""
    if "fishbmi.running" not in sys.modules:
        gc.disable()
        try:
            importlib.import_module("fishbmi.running")
            gc.freeze()
        finally:
            gc.enable()


def _run_whole(
    simulation: "Simulation", path: Path, resume: bool, progress: Progress | None
) -> tuple["State", "State"]:
    from fishbmi.results.outputs import Snapshot
    from fishbmi.running import checkpoint_of, run_to_file, summed_up

    try:
        start = run_to_file(simulation, path, progress, resume=resume)
    except (KeyboardInterrupt, InputError):
        if simulation.time and checkpoint_of(path).exists():
            complain("Stopped", "to carry on, give the same command with --resume.")
        raise
    now = Snapshot(simulation)
    return start, {name: now[name] for name in summed_up(simulation)}


def _run_split(*arguments: Any) -> "tuple[State, State] | None":
    from fishbmi.studies.basins import run_by_basin

    try:
        return run_by_basin(*arguments)
    except KeyboardInterrupt:
        complain("Stopped", "finished shares are kept. Give the same command to carry on.")
        raise


def _summary(end: "State") -> dict[str, list[float]]:
    from fishbmi.basics.arrays import HECTARE, ratio

    totals = {}
    if "total_abundance" in end:
        totals["fish"] = end["total_abundance"]
        totals["per wet ha"] = ratio(totals["fish"], end["wetted_area"] / HECTARE)
    if "total_adults" in end:
        totals["adults"] = end["total_adults"]
        totals["adults per wet ha"] = ratio(totals["adults"], end["wetted_area"] / HECTARE)
    if "spawners" in end:
        totals["spawners"] = end["spawners"].sum(axis=1)
    if "occupied_patches" in end:
        totals["patches"] = end["occupied_patches"]
    totals["usable ha"] = end["usable_area"] / HECTARE
    totals["suitability"] = ratio(end["usable_area"], end["wetted_area"])
    return {name: values.tolist() for name, values in totals.items()}

"""``fishbmi run``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.terminal import complain, print_table, progress_bar, say
from fishbmi_adapters.errors import InputError

if TYPE_CHECKING:
    from fishbmi.simulation import Simulation

_HEADINGS = {"total_abundance": "fish", "occupied_patches": "patches"}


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
) -> None:
    """Run a config, write the result, and sum it up per species."""
    from fishbmi.config import load_config
    from fishbmi.running import checkpoint_of, run_to_file
    from fishbmi.simulation import Simulation

    with Simulation(load_config(config, scenario, parse_overrides(settings))) as simulation:
        path = output or simulation.config.output.path or Path("result.nc")
        try:
            with progress_bar(config) as progress:
                start = run_to_file(simulation, path, progress, resume=resume)
        except (KeyboardInterrupt, InputError):
            if simulation.time and checkpoint_of(path).exists():
                complain("Stopped", "to carry on, give the same command with --resume.")
            raise
        end, clock = _totals(simulation), simulation.clock
    columns = {f"{_HEADINGS[name]} at start": values.tolist() for name, values in start.items()}
    columns |= {f"{name} at end": values for name, values in end.items()}
    print_table(
        ["species", *columns], zip(simulation.config.species, *columns.values(), strict=True)
    )
    say(f"\nWrote {path}, from {clock.text(0)} to {clock.text(clock.end)}.")


def _totals(simulation: "Simulation") -> dict[str, list[float]]:
    from fishbmi.arrays import HECTARE, ratio
    from fishbmi.results.outputs import Snapshot

    now, totals = Snapshot(simulation), {}
    if simulation.model.counts_fish:
        totals["fish"] = now["total_abundance"]
        totals["per wet ha"] = ratio(totals["fish"], now["wetted_area"] / HECTARE)
    if "occupied_patches" in simulation.model.outputs:
        totals["patches"] = now["occupied_patches"]
    totals["usable ha"] = now["usable_area"] / HECTARE
    totals["suitability"] = ratio(now["usable_area"], now["wetted_area"])
    return {name: values.tolist() for name, values in totals.items()}

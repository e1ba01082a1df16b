"""``fishbmi check``."""

from pathlib import Path

from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.terminal import print_table, rounded, say
from fishbmi_adapters.errors import some


def check(
    config: ConfigArgument, scenario: ScenarioOption = None, settings: SetOption = None
) -> None:
    """Check a config and its files, and show which source gives each variable."""
    from fishbmi.config import load_config
    from fishbmi.results.recorder import check_destination, record_count, result_bytes
    from fishbmi.simulation import Simulation

    overrides = parse_overrides(settings)
    checked = load_config(config, scenario, overrides)
    others = [name for name in checked.scenarios if scenario is None]
    for name in others:
        load_config(config, name, overrides)
    with Simulation(checked, scan_all=True) as simulation:
        simulation.conditions()
        cells, clock, forcing = simulation.cells, simulation.clock, simulation.forcing
        records, size = record_count(simulation), result_bytes(simulation)
        check_destination(simulation, checked.output.path or Path("result.nc"), size)
    say(f"Time:    {clock.text(0)} to {clock.text(clock.end)}, in steps of {checked.time.step}")
    say(f"Domain:  a {cells.kind} of {cells.count} cells in {simulation.patches.count} patches")
    say(f"Model:   {checked.model.kind}, with {', '.join(checked.species)}")
    say(f"Result:  about {records} records, {rounded(size / 1e6)} MB\n")
    read = {field.name for used in forcing.used.values() for field, _ in used.lineage()}
    fields = {name: field for name, field in forcing.chain.fields.items() if name in read}
    print_table(
        ["variable", "unit", "from"], [(n, f.units or "", f.origin) for n, f in fields.items()]
    )
    if unread := [name for name in forcing.chain.fields if name not in read]:
        say(f"\nNot read: {some(unread, 12)}.")
    if others:
        say(f"\nOf the scenarios ({', '.join(others)}) only the keys were checked; use --scenario.")
    say(f"\n{config} is ready to run.")

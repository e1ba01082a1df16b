"""The outputs on fast changes in the water."""

from dataclasses import replace

from fishbmi.basics.clock import Duration
from fishbmi.habitat.fast_water.harm import DEWATERED, SCOURED, STRANDED
from fishbmi.population.model import Output
from fishbmi.simulation import Simulation

#: Any model kind gives these, but only follows the level if the config asks for one.
FALL_OUTPUTS = {
    "fall_rate": Output(
        ("patch",),
        "cm h-1",
        "rate of fall of the water level, {window}",
        "channel_water_surface__fall_speed",
    ),
    "fastest_fall": Output(("patch",), "cm h-1", "fastest fall of the level so far, {window}"),
    "fast_fall_time": Output(
        ("patch",), "h", "time so far with a fall of over {threshold:g} cm/h, {window}"
    ),
    "dried_area": Output(("patch",), "m2", "area that a falling level has left dry so far"),
    "times_dried": Output(("cell",), "count", "times that a falling level has left the cell dry"),
}

LOSS_MAPS = {
    STRANDED: Output(
        ("species", "cell"), "count", "fish stranded so far", "fish~{}~stranded__count"
    ),
    DEWATERED: Output(("species", "cell"), "count", "eggs lost from dry redds so far"),
    SCOURED: Output(("species", "cell"), "count", "eggs scoured so far"),
}


def fast_water_outputs(simulation: Simulation) -> dict[str, Output]:
    """Return those that a simulation can report."""
    watch = simulation.fast_water
    outputs = {cause: LOSS_MAPS[cause] for cause in watch.maps}
    if (gauge := watch.gauge) is not None:
        window = f"over {Duration(0, gauge.window)}" if gauge.window else "from record to record"
        for name, output in FALL_OUTPUTS.items():
            text = output.long_name.format(window=window, threshold=gauge.threshold)
            outputs[name] = replace(output, long_name=text, default=False)
    return outputs

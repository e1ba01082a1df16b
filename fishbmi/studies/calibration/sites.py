"""A capacity for each surveyed site, found in a few runs however many sites there are."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.config.sections import slug
from fishbmi.space.patches import Patches
from fishbmi.studies.calibration.errors import Counts
from fishbmi.studies.calibration.levels import Levels
from fishbmi.studies.calibration.sampling import EVERYWHERE
from fishbmi.studies.members import Settings
from fishbmi_adapters.errors import InputError, warn

#: How the variables begin that hold each species' factors, in the fitted config.
_VARIABLE = "fitted_capacity_of_"
_ROUNDS = 4
_SETTLED = 0.02  # in the logarithm of any factor


def holds_capacities(entry: Settings) -> bool:
    """Say whether a forcing entry is the one that a calibration has added."""
    return all(name.startswith(_VARIABLE) for name in entry.get("values") or [""])


def without_capacities(settings: Settings) -> Settings:
    """Return a config without the factors of an earlier calibration."""
    species = {name: dict(keys) for name, keys in settings["species"].items()}
    for keys in species.values():
        if keys.get("capacity_factor", "").startswith(_VARIABLE):
            del keys["capacity_factor"]
    forcing = [entry for entry in settings["forcing"] if not holds_capacities(entry)]
    return settings | {"species": species, "forcing": forcing}


def check_capacities(settings: Settings, counts: Counts) -> None:
    """Refuse a config whose capacities cannot be fitted."""
    for number in np.unique(counts.observed["species"]):
        name, keys = list(settings["species"].items())[number]
        if keys.get("capacity_factor"):
            raise InputError(
                f"--by-site would replace species.{name}.capacity_factor. Keep one of them."
            )
        if not any(stage.get("capacity") for stage in keys["stages"].values()):
            raise InputError(f"--by-site: no stage of {name} has a 'capacity'. Give one.")


def with_capacities(
    settings: Settings, counts: Counts, levels: Levels, patches: Patches
) -> Settings:
    """Return the config with the capacities that the `levels` give."""
    observed, factors = counts.observed, counts.capacity(levels)
    species, values = dict(settings["species"]), {}
    for number in np.unique(observed["species"]):
        own, name = observed["species"] == number, list(species)[number]
        by_patch = np.full(patches.count, (factors / np.exp(levels.site))[own][0])
        if (patch := observed["patch"][own])[0] != EVERYWHERE:
            by_patch[patch] = factors[own]
        by_cell = by_patch[patches.of_cell] if np.ptp(by_patch) else by_patch[:1]
        variable = _VARIABLE + re.sub(r"\W", "_", slug(name))
        values[variable] = [float(f"{value:.5g}") for value in by_cell]
        species[name] = species[name] | {"capacity_factor": variable}
    entry = {"adapter": "constant", "values": values}
    return settings | {"species": species, "forcing": [*settings["forcing"], entry]}


def find_capacities(
    simulate: Callable[[Sequence[Settings]], Floats],
    settings: Settings,
    counts: Counts,
    patches: Patches,
) -> tuple[Settings, Levels]:
    """Return the config with a capacity for each site, and the levels that go with it.

    Where sites are not linked, their fish are in proportion to their capacities, and one round is
    exact. Where fish move between them, each round corrects the last.
    """
    levels = counts.levels(simulate([settings])[0])
    for _ in range(_ROUNDS):
        fitted, tried = with_capacities(settings, counts, levels, patches), levels
        levels = counts.levels(simulate([fitted])[0] / counts.capacity(tried))
        if np.abs(np.log(counts.capacity(levels) / counts.capacity(tried))).max() < _SETTLED:
            break
    else:
        warn(
            "--by-site: the capacities did not settle, as the fish at some sites do not follow "
            "their own capacity. They may be immigrants, or stocked, or still at 'initial_density'."
        )
    return fitted, tried

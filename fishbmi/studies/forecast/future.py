"""The surveys that are still to come, and a run that reaches them."""

import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbmi.basics.clock import DAY, Clock
from fishbmi.config import load_config
from fishbmi.habitat.logistic import TRANSFORMS
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration.observations import Observations, dated
from fishbmi.studies.members import Settings
from fishbmi_adapters.errors import InputError, collect_warnings, warn


def with_next_year(observed: Observations, clock: Clock) -> Observations:
    """Add a survey with no value for each site and stage, unless the table plans later ones.

    It is in the year after the last of all, on the day and with the effort of that site's last.
    """
    surveyed = observed.taken(~np.isnan(observed.values))
    if observed.years.max() > surveyed.years.max():
        return observed
    last = surveyed.rows.assign(series=surveyed.series).sort_values("time", kind="stable")
    last = last.groupby("series").last()
    ahead = 12 * (observed.years.max() + 1 - last["year"])
    times = np.array([clock.add_months(*pair) for pair in zip(last["time"], ahead, strict=True)])
    blank = dict.fromkeys(["value", *last.filter(like="pass ")], np.nan)
    coming = last.assign(**dated(times, clock), **blank)
    return replace(observed, rows=pd.concat([observed.rows, coming], ignore_index=True))


def with_efforts(observed: Observations) -> Observations:
    """Give a planned survey that states no effort that of the site's last, or of its stage's."""
    effort = observed.rows["effort"].iloc[np.argsort(observed["time"], kind="stable")]
    for codes in (observed.series, observed.group):
        effort = effort.groupby(pd.Series(codes, observed.rows.index)).ffill()
    return replace(observed, rows=observed.rows.assign(effort=effort.fillna(effort.median())))


def reaching(settings: Settings, clock: Clock, time: int) -> tuple[Settings, bool]:
    """Return a config that runs until `time`, and whether its weather is known that long.

    If it is not, the records repeat after the config's end, and no effect acts from then on.
    """
    if time <= clock.end:
        return settings, True
    longer = settings | {"time": settings["time"] | {"end": clock.text(time + DAY)}}
    if _runs(longer):
        return longer, True
    end = clock.text(clock.end)
    warn(
        f"the forcing does not reach {clock.text(time)}. After time.end, {end}, the forecast takes "
        "the weather of its effects as usual, and other records repeat from their start."
    )
    effects = [
        effect
        for keys in settings["species"].values()
        for stage in keys["stages"].values()
        for effect in stage.get("effects", ())
    ]
    usual = [
        {"variable": e["variable"], "months": e["months"], "start": end, "set": _reference(e)}
        for e in effects
    ]
    forcing = [_repeating(entry) for entry in settings["forcing"]]
    changed = {"domain": _repeating(settings["domain"]), "changes": [*settings["changes"], *usual]}
    return longer | changed | {"forcing": forcing}, False


def without_weather(settings: Settings) -> Settings:
    """Return the config with every effect at 0. They stay, so that their forcing is still read."""
    species = copy.deepcopy(settings["species"])
    for keys in species.values():
        for stage in keys["stages"].values():
            for effect in stage.get("effects", ()):
                effect["coefficient"] = 0.0
    return settings | {"species": species}


def _runs(settings: Settings) -> bool:
    try:
        with collect_warnings([], quietly=True):
            Simulation(load_config(settings)).close()
    except InputError:
        return False
    return True


def _repeating(entry: Settings) -> Settings:
    has_records = entry.get("outside") == "refuse" and ("path" in entry or "data" in entry)
    return entry | {"outside": "repeat"} if has_records else entry


def _reference(effect: Settings) -> float:
    """Return the value of an effect's variable at which it does nothing."""
    if effect["transform"] == "none":
        return float(effect["reference"])
    values = np.geomspace(1e-9, 1e9, 10_000)
    with np.errstate(invalid="ignore"):
        rising = TRANSFORMS[effect["transform"]](values)
    return float(np.interp(effect["reference"], rising[rising < np.inf], values[rising < np.inf]))

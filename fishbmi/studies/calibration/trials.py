"""Running variants of a config past the surveys, and choosing the years to hold out."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.config import Config
from fishbmi.studies.calibration.ages import named
from fishbmi.studies.calibration.observations import Observations
from fishbmi.studies.members import Member, Settings
from fishbmi.studies.runner import Runner
from fishbmi_adapters.errors import InputError, collect_warnings, some


def simulate(runner: Runner, observed: Observations, trials: Sequence[Member | Settings]) -> Floats:
    """Return the model's values by (trial, observation). A failed trial's are NaN."""
    members = [one if isinstance(one, Member) else Member("a trial", one) for one in trials]
    failed = np.full(observed.values.size, np.nan)
    outcomes = runner.run(members, observed.sampled)
    return np.array([outcome.read("simulated") if outcome else failed for outcome in outcomes])


@contextmanager
def noting_warnings(runner: Runner) -> Iterator[None]:
    """Keep the study's own warnings for its result, with those of its members."""
    noted: list[str] = []
    with collect_warnings(noted):
        yield
    runner.warnings += [message for message in noted if message not in runner.warnings]


def need_life_cycle(config: Config, what: str) -> None:
    """Refuse `what` for any other model."""
    if config.model.kind != "life_cycle":
        raise InputError(f"{what} needs 'model: {{kind: life_cycle}}', not {config.model.kind}.")


def held_out(observed: Observations, hold_out: Collection[int] | None, config: Config) -> Bools:
    """Say which observations are of the years `hold_out`; by default, of the last quarter."""
    surveyed = ~np.isnan(observed.values)
    years = np.unique(observed.years[surveyed])
    held = np.isin(
        observed.years,
        years[years.size - years.size // 4 :] if hold_out is None else list(hold_out),
    )
    if hold_out and not held.any():
        raise InputError(f"--hold-out: the surveys' years are {spans(years)}. Name some.")
    fitted = surveyed & ~held
    unseen = observed.rows[~np.isin(observed.group, observed.group[fitted])]
    if fitted.any() and len(unseen):
        names = np.array(list(config.species))[unseen["species"]]
        whom = map(named, names, unseen["stage"])
        raise InputError(f"{some(dict.fromkeys(whom))}: seen in no fitted year. Change --hold-out.")
    return held


def spans(years: Ints) -> str:
    """Return years as ``2001, 2005 to 2009``."""
    distinct = np.unique(years)
    runs = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1) if distinct.size else []
    return ", ".join(f"{run[0]} to {run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs)

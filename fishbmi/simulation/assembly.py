"""Putting a run together from its config, and refusing it now if it could not finish."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice

import numpy as np

from fishbmi.basics.clock import Clock
from fishbmi.config import Config
from fishbmi.forcing.chain import Chain
from fishbmi.forcing.fields import Hosted, Steady
from fishbmi.forcing.files import ReadEntry
from fishbmi.forcing.water import Forcing
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, some, suggest, warn
from fishbmi_adapters.variables import VARIABLES

_MOST_TIMES_TRIED = 5000
_TIMES_COMPARED = 7


def chain_forcing(config: Config, cells: Cells, files: ExitStack) -> Forcing:
    """Take the domain's variables and open each forcing entry. `files` closes them."""
    return add_entries(config, Chain(cells, Clock(config.time), config.changes), files)


def add_entries(config: Config, chain: Chain, files: ExitStack) -> Forcing:
    """Do that on a `chain` that has been begun."""
    files.enter_context(chain.files)
    chain.add("domain", config.domain)
    for number, entry in enumerate(config.forcing):
        chain.add(f"forcing[{number}]", entry)
    return Forcing(chain, config.domain.dry_depth)


def check_everything_counts(config: Config, forcing: Forcing) -> None:
    """Refuse or point out inputs and changes that would have no effect on the result."""
    chain = forcing.chain
    read = {field for used in forcing.used.values() for field, _ in used.lineage()}
    for field in chain.given:
        if isinstance(field, Hosted) and field not in read:
            raise InputError(
                f"{field.origin}: nothing reads the coupled {field.name}, so setting it would "
                "change no output. Use it in a habitat, or remove it."
            )
        if isinstance(field, Steady) and field not in read and field.name not in VARIABLES:
            warn(f"{field.origin}: nothing reads '{field.name}'. {suggest(field.name, VARIABLES)}")
    for number, entry in enumerate(config.forcing):
        key = f"forcing[{number}]"
        if isinstance(entry, ReadEntry) and not any(f.origin.startswith(key) for f in read):
            given = some(field.name for field in chain.given if field.origin.startswith(key))
            warn(
                f"{key} has no effect: nothing reads {entry.source.name}'s {given}. "
                "See 'variables'."
            )
    for number, change in enumerate(config.changes):
        key, names = f"changes[{number}]", set(change.variables)
        if not names & chain.fields.keys():
            name = change.variables[0]
            raise InputError(f"{key}: nothing gives '{name}'. {suggest(name, chain.fields)}")
        if not any(key in field.origin for field in read):
            warn(f"{key} has no effect, because nothing reads {' or '.join(change.variables)}.")


def try_forcing(forcing: Forcing, budget: float) -> None:
    """Read the records with gaps and extremes, so that a bad one is refused before the run.

    Of a file variable with more than `budget` values, only the last record is tried.
    """
    if forcing.wetness_is_coupled:
        return  # only the host knows which cells will be wet
    end, most = forcing.clock.end, min(budget / forcing.cells.count, _MOST_TIMES_TRIED)
    for name, field in forcing.used.items():
        if field.is_coupled:
            continue
        times = {time for time in (0, *field.telling_times(0, end, budget)) if 0 <= time <= end}
        has_gaps = [np.isnan(forcing.read_known(name, time)).any() for time in sorted(times)]
        if any(has_gaps):  # in cells that were dry, but may be wet at another time
            for time in islice(_wetness_changes(forcing), None if np.isinf(budget) else int(most)):
                if time not in times:
                    forcing.read(name, time)


def _wetness_changes(forcing: Forcing) -> Iterator[int]:
    time = 0
    while (time := forcing.next_change(forcing.wetness_variables, time)) <= forcing.clock.end:
        yield time


def warn_of_a_low_start(forcing: Forcing) -> None:
    """Warn if the fish would be put into far less water than there is soon after."""
    span = min(forcing.clock.end, forcing.clock.anniversary(1))
    if forcing.wetness_is_coupled or forcing.next_change(forcing.wetness_variables, 0) >= span:
        return
    times = (span * (2 * n + 1) // (2 * _TIMES_COMPARED) for n in range(_TIMES_COMPARED))
    usual = np.median([forcing.wetted_area(time).sum() for time in times])
    if (start := forcing.wetted_area(0).sum()) < usual / 2:
        warn(
            f"time.start: only {start / usual:.0%} of the usual area is wet then, and fish start "
            "in that alone. If a hydraulic model is still filling up, start later."
        )

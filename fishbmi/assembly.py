"""Putting a run together from its config, and refusing it now if it could not finish."""

from contextlib import ExitStack

from fishbmi.clock import Clock
from fishbmi.config import Config
from fishbmi.forcing.chain import Chain
from fishbmi.forcing.fields import Hosted, Steady
from fishbmi.forcing.water import Forcing
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, suggest, warn
from fishbmi_adapters.variables import VARIABLES


def chain_forcing(config: Config, files: ExitStack) -> Forcing:
    """Open the domain and each forcing entry. `files` closes them."""
    cells = Cells(files.enter_context(config.domain.open_grid()))
    chain = Chain(cells, Clock(config.time), config.changes)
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
    for number, change in enumerate(config.changes):
        key, names = f"changes[{number}]", set(change.variables)
        if not names & chain.fields.keys():
            name = change.variables[0]
            raise InputError(f"{key}: nothing gives '{name}'. {suggest(name, chain.fields)}")
        if not any(field.origin.endswith(key) for field in read):
            warn(f"{key} has no effect, because nothing reads {' or '.join(change.variables)}.")


def try_forcing(forcing: Forcing, budget: float) -> None:
    """Read the records with gaps and extremes, so that a bad one is refused before the run.

    Of a file variable with more than `budget` values, only the last record is tried.
    """
    if any(forcing.used[name].is_coupled for name in forcing.wetness_variables):
        return  # only the host knows which cells will be wet
    end = forcing.clock.end
    for name, field in forcing.used.items():
        if not field.is_coupled:
            for time in sorted({0, *field.telling_times(0, end, budget)}):
                if 0 <= time <= end:
                    forcing.read(name, time)

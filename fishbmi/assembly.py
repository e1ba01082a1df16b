"""Putting a run together from its config, and refusing it now if it could not finish."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Generic, TypeVar

from fishbmi.clock import Clock
from fishbmi.config import Config
from fishbmi.domain import DomainSettings
from fishbmi.forcing.chain import Chain
from fishbmi.forcing.fields import Hosted, Steady
from fishbmi.forcing.subset import Subset
from fishbmi.forcing.water import Forcing
from fishbmi.space.basins import BasinPatches, Share, basin_of_reach, shared_out
from fishbmi.space.cells import Cells
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import InputError, collect_warnings, suggest, warn
from fishbmi_adapters.variables import VARIABLES

T = TypeVar("T")


class DomainCache:
    """The last domain's cells and patches, kept for the next run that has the same ones."""

    def __init__(self) -> None:
        self._cells: _Kept[Cells] | None = None
        self._patches: _Kept[Patches] | None = None

    def cells(self, domain: DomainSettings) -> Cells:
        """Return the domain's cells, opening its file only if that has not been done."""
        key = domain.model_dump(exclude={"barriers", "outlet", "patches", "patch_length"})
        if self._cells is None or self._cells.key != key:
            self.close()
            self._cells = _Kept(key, lambda: Cells(domain.open_grid()))
        return self._cells.reuse()

    def patches(self, domain: DomainSettings, forcing: Forcing) -> Patches:
        """Return the patches, building them only if the domain or its water is another."""
        wet_fraction = domain.wet_fraction(forcing)
        key = domain.model_dump(), wet_fraction.tobytes()
        if self._patches is None or self._patches.key != key:
            self._patches = _Kept(key, lambda: domain.build_patches(forcing.cells, wet_fraction))
        return self._patches.reuse()

    def close(self) -> None:
        """Release the domain's file."""
        if self._cells is not None:
            self._cells.value.grid.close()
        self._cells = self._patches = None


class _Kept(Generic[T]):
    """Something that was built once, with the warnings that every run using it should carry."""

    def __init__(self, key: object, build: Callable[[], T]) -> None:
        self.key = key
        self._warnings: list[str] = []
        with collect_warnings(self._warnings, quietly=True):
            self.value = build()

    def reuse(self) -> T:
        for message in self._warnings:
            warn(message)
        return self.value


def chain_forcing(config: Config, cells: Cells, files: ExitStack) -> Forcing:
    """Take the domain's variables and open each forcing entry. `files` closes them."""
    chain = Chain(cells, Clock(config.time), config.changes)
    files.enter_context(chain.files)
    chain.add("domain", config.domain)
    for number, entry in enumerate(config.forcing):
        chain.add(f"forcing[{number}]", entry)
    return Forcing(chain, config.domain.dry_depth)


def take_share(
    config: Config, whole: Forcing, cache: DomainCache, share: Share
) -> tuple[Forcing, Patches]:
    """Return the forcing and the patches of one share of a network's basins."""
    reaches = shared_out(basin_of_reach(whole.cells), share.out_of)[share.number]
    forcing = Forcing(Subset(whole.chain, reaches), whole.dry_depth)
    return forcing, BasinPatches(cache.patches(config.domain, whole), reaches, forcing.cells)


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

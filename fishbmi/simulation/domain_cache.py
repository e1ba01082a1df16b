"""Sharing one domain among runs that follow one another."""

from collections.abc import Callable
from typing import Generic, TypeVar

from fishbmi.config.domain import DomainSettings
from fishbmi.forcing.water import Forcing
from fishbmi.space.cells import Cells
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import collect_warnings, warn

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

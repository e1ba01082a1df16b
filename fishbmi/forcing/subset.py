"""The forcing of one share of a network's basins.

Which of a file's values a reach takes, and which fill its gaps, can depend on the whole network.
That is settled once, on the whole, and each share is given its part.
"""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.clock import Clock
from fishbmi.forcing.chain import Chain, Entry
from fishbmi.forcing.changes import Change
from fishbmi.forcing.files import FileForcing, ReadEntry
from fishbmi.forcing.gaps import fill_from_nearest
from fishbmi.forcing.matching import Match
from fishbmi.forcing.source import Source
from fishbmi.space.basins import ShareCells


@dataclass(frozen=True)
class SourcePart:
    """What a share needs of one entry's file."""

    #: Its values; None if they are read record by record, so that the share opens the file.
    dataset: xr.Dataset | None
    #: The file's cells that the share reads, and the weights from those to its reaches.
    cells: Ints | slice
    match: Match | None
    #: Steady variables on the share's reaches, with their gaps filled from the nearest.
    filled: dict[str, Floats]

    @classmethod
    def of(cls, source: Source, reaches: Ints, filled: Mapping[str, Floats]) -> Self:
        """Cut the part for some `reaches` out of a source, and out of its `filled` variables."""
        cells: Ints | slice = slice(0, 1)
        match = None
        if source.is_matched:  # as it is once anything reads it
            cells, match = source.match.part(reaches, whole_source=source.has_land)
        streams = any(
            {"time", "cell"} <= {*variable.dims} and not variable.variable._in_memory
            for variable in source.dataset.data_vars.values()
        )
        dataset = None if streams else _loaded(_values_in(source.dataset, cells))
        own = {name: v[reaches] if v.size > 1 else v for name, v in filled.items()}
        return cls(dataset, cells, match, own)


def filled_from_nearest(
    source: Source, entry: FileForcing, read: Sequence[str]
) -> dict[str, Floats]:
    """Return the steady variables that are `read` and whose gaps take the nearest reach's value."""
    filled = {}
    for name in read:
        if entry.gaps.get(name, entry.gaps.get("*")) == "nearest" and name in source.dataset:
            values = source.place(name, source.raw(name), is_gap=True)
            gaps = np.isnan(values) & ~source.match.missed
            if values.size > 1 and gaps.any():
                filled[name] = np.where(gaps, fill_from_nearest(values, source.cells), values)
    return filled


class ShareChain(Chain):
    """A chain on a share's `cells`, whose files come as their `parts`, by the key of the entry."""

    def __init__(
        self,
        cells: ShareCells,
        clock: Clock,
        changes: Sequence[Change],
        parts: Mapping[str, SourcePart],
    ) -> None:
        super().__init__(cells, clock, changes)
        self._in_whole, self.parts = cells.in_whole, parts

    def add(self, key: str, entry: Entry) -> None:
        """Let an entry give its variables, from its part of any file."""
        if isinstance(entry, FileForcing):
            keys = {"adapter": entry.adapter, "use": entry.use, "initial": entry.initial}
            entry = _FromPart.model_construct(None, whole=entry, **keys)
        super().add(key, entry)

    def per_cell(self, values: Sequence[float | str], units: str | None) -> Floats:
        """Convert one quantity, or the share's of one per reach of the whole network."""
        own = values if len(values) == 1 else [values[reach] for reach in self._in_whole]
        return super().per_cell(own, units)


class _FromPart(Entry):
    whole: FileForcing

    def give(self, chain: Chain) -> None:
        assert isinstance(chain, ShareChain)
        part, entry = chain.parts[chain.key], self.whole
        dataset = part.dataset
        if dataset is None:
            file = entry.open(entry.source) if isinstance(entry, ReadEntry) else entry.open_grid()  # type: ignore[attr-defined]
            chain.files.callback(file.close)
            dataset = _values_in(file, part.cells)
        chain.sources[chain.key] = _PartSource(dataset, entry, chain, part)
        entry.give_from(dataset, chain)


class _PartSource(Source):
    def __init__(
        self, dataset: xr.Dataset, entry: FileForcing, chain: Chain, part: SourcePart
    ) -> None:
        super().__init__(dataset, entry, chain.cells, chain.key)
        self._filled = part.filled
        if part.match is not None:
            self.match = part.match

    def place(
        self, variable: str, values: Floats, *, is_gap: bool = False, **record: int
    ) -> Floats:
        if variable in self._filled:
            return self._filled[variable]
        return super().place(variable, values, is_gap=is_gap, **record)


def _values_in(dataset: xr.Dataset, cells: Ints | slice) -> xr.Dataset:
    """Return a file's variables in some of its cells, without its grid."""
    grid = [name for name in dataset.coords if name not in ("time", "month")]
    return dataset.drop_vars(grid).isel(cell=cells, missing_dims="ignore")


def _loaded(dataset: xr.Dataset) -> xr.Dataset:
    """Return a copy that holds its values, and no tie to a file."""
    variables = {
        name: xr.Variable(v.dims, copy.copy(v).values, v.attrs)
        for name, v in dataset.variables.items()
    }
    return xr.Dataset(variables, attrs=dataset.attrs)

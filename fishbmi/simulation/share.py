"""One share of a network's basins, with all that it takes to run them without the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Ints
from fishbmi.basics.clock import Clock
from fishbmi.config import Config
from fishbmi.forcing.chain import Chain
from fishbmi.forcing.files import FileForcing
from fishbmi.forcing.subset import ShareChain, SourcePart, filled_from_nearest
from fishbmi.forcing.water import Forcing
from fishbmi.space.barriers import Barrier
from fishbmi.space.basins import ShareCells, SharePatches
from fishbmi.space.patches import Patches


@dataclass(frozen=True)
class Share:
    """Some whole basins: their reaches, their barriers, and their part of each file."""

    cells: ShareCells
    barriers: list[Barrier]
    parts: dict[str, SourcePart]
    #: The number of reaches in the whole network.
    out_of: int

    def chain(self, config: Config) -> Chain:
        """Return the chain that the config's entries are to be added to."""
        return ShareChain(self.cells, Clock(config.time), config.changes, self.parts)

    def patches(self, config: Config) -> Patches:
        """Return the share's patches."""
        outlet = config.domain.outlet
        return SharePatches(self.cells, self.barriers, outlet if isinstance(outlet, str) else None)


def file_entries(config: Config, whole: Forcing) -> dict[str, tuple[FileForcing, list[str]]]:
    """Return each entry that has a file, by its key, with the variables that are read from it."""
    entries = {"domain": config.domain} | {f"forcing[{n}]": e for n, e in enumerate(config.forcing)}
    fields = [field for used in whole.used.values() for field, _ in used.lineage()]
    return {
        key: (entry, sorted({f.name for f in fields if f.origin.startswith(f"{key} (")}))
        for key, entry in entries.items()
        if isinstance(entry, FileForcing)
    }


def cut_shares(config: Config, whole: Forcing, reaches: Sequence[Ints]) -> Iterator[Share]:
    """Give the share that has each of the `reaches`, one at a time."""
    cells, sources = whole.cells, whole.chain.sources
    barriers = config.domain.list_barriers(cells)
    below = cells.find([barrier.reach for barrier in barriers]) if barriers else np.zeros(0, int)
    filled = {
        key: filled_from_nearest(sources[key], entry, read)
        for key, (entry, read) in file_entries(config, whole).items()
    }
    for own in reaches:
        parts = {key: SourcePart.of(sources[key], own, filled[key]) for key in filled}
        inside = [barriers[n] for n in np.flatnonzero(np.isin(below, own))]
        yield Share(ShareCells(cells, own), inside, parts, cells.count)

"""The forcing of some of a network's reaches."""

import copy
from collections.abc import Iterable
from functools import cache

from fishbmi.arrays import Floats, Ints, LastCall
from fishbmi.forcing.chain import Chain
from fishbmi.forcing.fields import Field
from fishbmi.space.cells import Cells


def subset(whole: Chain, reaches: Ints) -> Chain:
    """Return a finished chain on some `reaches` alone.

    The entries still work on the whole network, so what they match or fill in is the same.
    """

    @cache
    def part(field: Field) -> Field:
        return _Part(field, reaches, tuple(part(source) for source in field.inputs))

    chain = copy.copy(whole)
    chain.cells = Cells(whole.cells.grid.isel(cell=reaches))
    chain.given = [part(field) for field in whole.given]
    chain.fields, chain.unchanged, chain.initial = (
        {name: part(field) for name, field in fields.items()}
        for fields in (whole.fields, whole.unchanged, whole.initial)
    )
    return chain


class _Part(Field):
    def __init__(self, whole: Field, reaches: Ints, inputs: tuple[Field, ...]) -> None:
        self._whole, self.inputs, self.lag = whole, inputs, whole.lag
        self.name, self.units, self.origin = whole.name, whole.units, whole.origin
        self._take = LastCall[Floats](lambda values: values[reaches] if values.size > 1 else values)

    def at(self, time: int) -> Floats:
        return self._take(self._whole.at(time))

    def next_change(self, time: int) -> int:
        return self._whole.next_change(time)

    def prepare(self, start: int, end: int) -> None:
        self._whole.prepare(start, end)

    def telling_times(self, start: int, end: int, budget: float) -> Iterable[int]:
        return ()  # the whole network's have been tried

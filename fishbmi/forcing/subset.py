"""The forcing of some of a network's reaches."""

from collections.abc import Iterable, Iterator

from fishbmi.basics.arrays import Floats, Ints, LastCall
from fishbmi.forcing.chain import Chain
from fishbmi.forcing.fields import Field
from fishbmi.space.cells import Cells


class Subset(Chain):
    """A finished chain on some `reaches` alone.

    The entries still work on the `whole` network, so what they match or fill in is the same.
    """

    def __init__(self, whole: Chain, reaches: Ints) -> None:
        super().__init__(Cells(whole.cells.grid.isel(cell=reaches)), whole.clock, ())
        self._whole, self._reaches = whole, reaches
        self._parts: dict[Field, Field] = {}
        self.given = [self._part(field) for field in whole.given]
        self.fields = {name: self._part(field) for name, field in whole.fields.items()}

    def get(self, name: str, fix: str = "") -> Field:
        """Return the variable `name`."""
        self.fields[name] = self._part(self._whole.get(name, fix))
        return self.fields[name]

    def in_first_year(self, name: str, initial: float | None) -> Field:
        """Return a variable with this `initial` value, or else those stated for its sources."""
        return self._part(self._whole.in_first_year(name, initial))

    def _part(self, field: Field) -> Field:
        if field not in self._parts:
            self._parts[field] = _Part(field, self._reaches, tuple(map(self._part, field.inputs)))
        return self._parts[field]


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

    def remembering(self) -> Iterator[Field]:
        return self._whole.remembering()

    def telling_times(self, start: int, end: int, budget: float) -> Iterable[int]:
        return ()  # the whole network's have been tried

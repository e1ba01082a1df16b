"""Fields that depend on their own past, such as a flow whose ramping is limited.

From files, such a field is replayed from the start, so it can be asked for any time like any other.
What a host has set cannot be replayed. So whenever the host is about to change an input, the field
is *anchored*: its memory at that moment becomes the new start. Anchors are the only state.
"""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Floats, LastCall, State, nest, unnest
from fishbmi.forcing.fields import Field, Hosted, Steady

_VALUES_KEPT = 1_000_000  # in each of a replay's two lists
_MOST_KEPT = 2000
_since = attrgetter("since")


class Memory(NamedTuple):
    """The `values` from `since` up to `until` (ms), and what else is `kept` to go on from them."""

    since: int
    until: int
    values: Floats
    kept: State


class Remembering(Field):
    """A field that goes from one `Memory` to the next."""

    #: Where the replay starts, if not at `first`.
    anchor: Memory | None = None
    _replay: "LastCall[_Replay] | None" = None

    def first(self) -> Memory:
        """Return the memory at time 0, with no past."""
        raise NotImplementedError

    def following(self, memory: Memory) -> Memory:
        """Return the memory that begins when this one ends."""
        raise NotImplementedError

    def interrupted(self, memory: Memory, time: int) -> Memory:
        """Return a memory that can go on from `time` without reading the inputs before it."""
        raise NotImplementedError

    def at(self, time: int) -> Floats:
        """Return the values at a model time."""
        return self.memory_at(time).values

    def next_change(self, time: int) -> int:
        """Return when the next memory begins."""
        return self.memory_at(time).until

    def prepare(self, start: int, end: int) -> None:
        """Get the inputs ready, from the start of the run."""
        super().prepare(min(start, 0), end)

    def memory_at(self, time: int) -> Memory:
        """Return the memory in force, if the inputs that can be set stay as they are."""
        if self._replay is None:
            self._settable = list({f: 0 for f, _ in self.lineage() if isinstance(f, Steady)})
            self._replay = LastCall(lambda kept, *_: _Replay(kept or self.first(), self.following))
        return self._replay(self.anchor, *[field.values for field in self._settable]).at(time)

    def rewired(self, swap: Callable[[Field], Field | None]) -> Field:
        """Return this field with other inputs, and so with another past."""
        twin = super().rewired(swap)
        if isinstance(twin, Remembering) and twin is not self and twin._replay is self._replay:
            twin.anchor = twin._replay = None
        return twin

    def remembering(self) -> Iterator[Field]:
        """Yield the fields with a memory that this depends on, and then itself."""
        yield from super().remembering()
        yield self


class _Replay:
    """Finds the memory at any time. It keeps the latest, and some that are spread over the rest."""

    def __init__(self, start: Memory, following: Callable[[Memory], Memory]) -> None:
        self._following = following
        self._latest, self._spread, self._found = [start], [start], start
        self._stride, self._unmarked, self._front = 1, 0, start.since

    def at(self, time: int) -> Memory:
        if not self._found.since <= time < self._found.until:
            self._found = self._find(time)
        return self._found

    def _find(self, time: int) -> Memory:
        latest = self._latest
        marked = self._spread[max(bisect_right(self._spread, time, key=_since) - 1, 0)]
        if time < latest[0].since or marked.since > latest[-1].since:
            latest[:] = [marked]
        while latest[-1].until <= time:
            self._keep(self._following(latest[-1]))
        return latest[max(bisect_right(latest, time, key=_since) - 1, 0)]

    def _keep(self, memory: Memory) -> None:
        room = min(max(_VALUES_KEPT // memory.values.size, 4), _MOST_KEPT)
        self._latest.append(memory)
        if len(self._latest) > room:
            del self._latest[: room // 2]
        if memory.since > self._front:
            self._front, self._unmarked = memory.since, (self._unmarked + 1) % self._stride
            if not self._unmarked:
                self._spread.append(memory)
            if len(self._spread) > room:
                self._spread, self._stride = self._spread[::2], 2 * self._stride


class Memories:
    """The state of every field with a memory that some `fields` depend on."""

    def __init__(self, fields: Iterable[Field]) -> None:
        found = dict.fromkeys(each for field in fields for each in field.remembering())
        self._hosted = {
            field: {source.name for source, _ in field.lineage() if isinstance(source, Hosted)}
            for field in found
            if isinstance(field, Remembering)
        }

    def before_setting(self, names: Collection[str], time: int) -> None:
        """Keep the past, before the coupled variables `names` get new values at `time`."""
        reached = [field for field, hosted in self._hosted.items() if not hosted.isdisjoint(names)]
        if time:
            self._anchor(reached, time, 0)
        else:  # which equals configuring the values
            for field in reached:
                field.anchor = None

    def carry_back(self, time: int) -> None:
        """Make the past at `time` that of time 0, as when a year of spin-up ends."""
        self._anchor(self._hosted, time, time)

    def state(self) -> State:
        """Return the anchors."""
        state: State = {}
        for number, field in enumerate(self._hosted):
            if (memory := field.anchor) is not None:
                own = {"times": np.array([memory.since, memory.until]), "values": memory.values}
                state |= nest(str(number), own | nest("kept", memory.kept))
        return state

    def restore(self, state: State) -> None:
        """Go back to a `state`; an empty one has no past."""
        for number, field in enumerate(self._hosted):
            field.anchor = None
            if own := unnest(str(number), state):
                since, until = map(int, own["times"])
                field.anchor = Memory(since, until, own["values"], unnest("kept", own))

    @staticmethod
    def _anchor(fields: Collection[Remembering], time: int, back: int) -> None:
        # One may read another's past, so all are found before any is replaced.
        found = [field.interrupted(field.memory_at(time - 1), time) for field in fields]
        for field, memory in zip(fields, found, strict=True):
            field.anchor = memory._replace(since=memory.since - back, until=memory.until - back)

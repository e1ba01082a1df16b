"""The finished forcing: checked values of any variable, and where there is water."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, LastCall
from fishbmi.basics.clock import NEVER
from fishbmi.basics.kernels.backend import use_kernels
from fishbmi.forcing.chain import Chain
from fishbmi.forcing.fields import Derived, Field, Hosted, Steady
from fishbmi.forcing.possible import impossible, outside
from fishbmi_adapters.errors import InputError, warn

_HOW_TO_GIVE = "Add a forcing entry that does, such as {{adapter: constant, values: {{{}: ...}}}}."
_RECORDS_TIMED = 9
_RECORDS_PER_LOAD = 200  # that NumPy scores in the time that loading the kernels takes, if large


class Forcing:
    """Reads the fields of a finished `chain`. A cell shallower than `dry_depth` (m) is dry."""

    def __init__(self, chain: Chain, dry_depth: float) -> None:
        self.chain, self.cells, self.clock = chain, chain.cells, chain.clock
        self.dry_depth = dry_depth
        #: The least depth of a wet cell, which is above 0.
        self.least_depth = float(max(dry_depth, np.nextafter(0, 1)))
        #: The fields that the run reads, by variable.
        self.used: dict[str, Field] = {}
        self._unusable: dict[Field, LastCall[Bools | None]] = {}
        self._lineage: dict[str, list[tuple[Field, int]]] = {}
        #: The values of the steady fields that have been read and checked.
        self._settled: dict[Field, Floats] = {}
        if self.cells.is_network:
            fix = "Add a width column (m) to the network, or a hydro_tool entry to the forcing."
            self._area: Field = Derived(self._reach_area, self.use("width", fix))
        else:
            self._area = Steady(self.cells["cell_area"])
        if "depth" in chain.fields:
            self.use("depth")
        elif not self.cells.is_network:
            warn("nothing gives a depth, so every cell is taken to be wet.")
        #: The variables that decide where there is water.
        self.wetness_variables = tuple(self.used)
        self._area_is_steady = all(field.is_steady for field in self.used.values())
        self._wetted = LastCall(self._wetted_area)
        self._last_wetted = np.empty(0)
        #: In `at_one_time`, the wetted area by its time, and values by field or name, and time.
        self._known: dict[object, Floats] | None = None

    def use(self, name: str, fix: str | None = None) -> Field:
        """Declare that the run reads a variable, and return its field."""
        field = self.used[name] = self.chain.get(name, fix or _HOW_TO_GIVE.format(name))
        self._lineage[name] = [(source, delay) for source, delay in field.lineage() if source.name]
        for source, _ in self._lineage[name]:
            self._unusable.setdefault(source, LastCall(partial(outside, source.name)))
        return field

    @property
    def area_varies(self) -> bool:
        """Whether the cells' areas can change during the run."""
        return self._area.is_coupled or self._area.next_change(0) < self.clock.end + 1

    @property
    def wetness_is_coupled(self) -> bool:
        """Whether a host decides where there is water."""
        return any(self.used[name].is_coupled for name in self.wetness_variables)

    @cached_property
    def is_demanding(self) -> bool:
        """Whether the cells are so many, or have so many records a year, that kernels pay."""
        records = min(self.clock.end, self.clock.anniversary(1)) // self.interval()
        return use_kernels(self.cells.count * max(records // _RECORDS_PER_LOAD, 1))

    @contextmanager
    def at_one_time(self) -> Iterator[None]:
        """Read and check each variable only once, while time and inputs stand still."""
        self._known = {}
        try:
            yield
        finally:
            self._known = None

    @property
    def hosted(self) -> dict[str, Hosted]:
        """The fields that a host model sets and the run reads, by variable."""
        lineage = (source for sources in self._lineage.values() for source, _ in sources)
        return {field.name: field for field in lineage if isinstance(field, Hosted)}

    def cell_area(self, time: int) -> Floats:
        """Return each cell's area (m2), wet or dry. A reach's is its length times its width."""
        self.wetted_area(time)
        return self._at(self._area, time)

    def wetted_area(self, time: int) -> Floats:
        """Return each cell's area (m2) if it is wet, else 0; the same object while that holds."""
        if self._area in self._settled:
            return self._last_wetted
        known = {} if self._known is None else self._known
        if time in known:
            return known[time]
        values = {name: self._at(self.used[name], time) for name in self.wetness_variables}
        wetted = self._wetted(self._at(self._area, time), values.get("width"), values.get("depth"))
        for name in self.wetness_variables:
            self._check(name, time, wetted)
            known[name, time] = values[name]
        known[time] = wetted
        if self._area_is_steady:
            self._settled[self._area] = self._area.at(time)
        return wetted

    def read(self, name: str, time: int) -> Floats:
        """Return a variable, or raise `InputError` if a wet cell's is missing or impossible."""
        if (settled := self._settled.get(self.used[name])) is not None:
            return settled
        known = {} if self._known is None else self._known
        if (name, time) not in known:
            self._check(name, time, None)
            known[name, time] = self._at(self.used[name], time)
        return known[name, time]

    def read_known(self, name: str, time: int) -> Floats:
        """Return a variable as `read` does, with NaN for the impossible values of dry cells."""
        values = self.read(name, time)
        unusable = self._unusable[self.used[name]](values)
        return values if unusable is None else np.where(unusable, np.nan, values)

    def next_change(self, names: Iterable[str], time: int) -> int:
        """Return the first time after `time` at which any of these variables has a new record."""
        return min((self.used[name].next_change(time) for name in names), default=NEVER)

    def interval(self) -> int:
        """Return the usual time (ms) between the first records, leaving out what a host sets."""
        names, times = [name for name, field in self.used.items() if not field.is_coupled], [0]
        while len(times) <= _RECORDS_TIMED and times[-1] < self.clock.end:
            times.append(min(self.next_change(names, times[-1]), self.clock.end))
        return int(np.median(np.diff(times)))

    def swap_inputs(self, values: Mapping[str, Floats]) -> None:
        """Replace the values of coupled variables."""
        hosted = self.hosted
        for name, new in values.items():
            hosted[name].values = new

    def _at(self, field: Field, time: int) -> Floats:
        if field in self._settled:
            return self._settled[field]
        if (known := self._known) is None:
            return field.at(time)
        if (field, time) not in known:
            known[field, time] = field.at(time)
        return known[field, time]

    def _reach_area(self, width: Floats) -> Floats:
        return np.asarray(self.cells["length"] * np.nan_to_num(width))

    def _wetted_area(self, area: Floats, width: Floats | None, depth: Floats | None) -> Floats:
        # Where a missing value leaves it open, the cell counts as wet, so that it gets refused.
        wetted = area if width is None else np.where(np.isnan(width), np.nan, area)
        if depth is not None:
            is_dry, wetted = depth < self.least_depth, wetted.copy()
            np.copyto(wetted, 0.0, where=is_dry)
        if wetted.size != self._last_wetted.size or (wetted != self._last_wetted).any():
            self._last_wetted = wetted
        return self._last_wetted

    def _check(self, name: str, time: int, wetted: Floats | None) -> None:
        if (used := self.used[name]) in self._settled:
            return
        if not (faults := list(self._faults(name, time))):
            if used.is_steady:
                self._settled[used] = used.at(time)
            return
        wet = (self.wetted_area(time) if wetted is None else wetted) != 0
        result = used.at(time)
        for field, values, unusable in faults:
            # A source's gap does no harm if something later fills it.
            matters = unusable & wet & (np.isnan(result) | ~np.isnan(values))
            if matters.any():
                cell = int(matters.argmax())
                value = float(np.broadcast_to(values, wet.shape)[cell])
                where = f" in {self.cells.name(cell)}" if values.size > 1 else ""
                raise InputError(
                    f"{field.origin}: {field.name}{where} on {self.clock.text(time)} "
                    f"{_complaint(field, value)}"
                )

    def _faults(self, name: str, time: int) -> Iterator[tuple[Field, Floats, Bools]]:
        for field, delay in self._lineage[name]:
            values = self._at(field, time - delay)
            if (unusable := self._unusable[field](values)) is not None:
                yield field, values, unusable


def _complaint(field: Field, value: float) -> str:
    if np.isnan(value):
        if field.is_coupled:
            return "is NaN where there is water. Set a number there; dry land has a depth of 0."
        return (
            "is missing where there is water. Fill it in, or give the entry a rule such as "
            f"'gaps: interpolate', 'gaps: nearest' or 'gaps: {{{field.name}: VALUE}}'."
        )
    unit = f" A file's unit is stated as 'variables: {{{field.name}: {{units: ...}}}}'."
    return impossible(field.name, value) + ("" if field.inputs or field.is_coupled else unit)

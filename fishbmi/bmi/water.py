"""The adapters as BMI components: a file's records, the Hydro Tool and water temperature."""

import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats, identical
from fishbmi.basics.clock import NEVER, SECOND, Clock, TimeSettings, parse_date
from fishbmi.basics.schema import under
from fishbmi.bmi.component import Component
from fishbmi.bmi.engine import Engine, Published
from fishbmi.bmi.grids import grid_of
from fishbmi.bmi.water_config import WaterConfig, load_water_config
from fishbmi.config.sections import slug
from fishbmi.forcing.chain import Chain, Entry
from fishbmi.forcing.coupled import CoupledEntry
from fishbmi.forcing.fields import Field, Hosted
from fishbmi.forcing.files import FileEntry
from fishbmi.forcing.remembering import Memories
from fishbmi.forcing.timeline import Timeline, record_times
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.variables import VARIABLES


class _AdapterBmi(Component):
    """One forcing entry on its own. Its config is the entry's keys, `time` and `domain`."""

    _adapter: ClassVar[str]

    def _start(self, config_file: Any) -> Engine:
        config = load_water_config(config_file, self._adapter)
        with ExitStack() as files, config.origin.naming():
            engine = WaterEngine(config, files)
            engine.files = files.pop_all()
        return engine


class FileBmi(_AdapterBmi):
    """Plays any file that `fishbmi_adapters.open_dataset` reads, through the BMI.

    `initialize` takes the file itself, or a config with the keys of a ``file`` entry. ``time`` is
    by default the file's own, and ``domain`` its own grid.
    """

    _name, _adapter = "fishbmi file", "file"

    def _start(self, config_file: Any) -> Engine:
        is_path = isinstance(config_file, str | os.PathLike)
        is_data = is_path and Path(config_file).suffix.lower() not in (".yaml", ".yml")
        return super()._start({"path": config_file} if is_data else config_file)


class HydroToolBmi(_AdapterBmi):
    """Gives the discharge, width, depth and velocity of a network's reaches, through the BMI.

    The config has ``time``, ``domain`` and the keys of a ``hydro_tool`` entry. With
    ``discharge: given`` and ``initial: {discharge: VALUE}``, discharge is an input.
    """

    _name, _adapter = "fishbmi Hydro Tool", "hydro_tool"
    _certain_outputs = tuple(VARIABLES[n].bmi_names[0] for n in ("width", "depth", "velocity"))


class StefanBmi(_AdapterBmi):
    """Takes air temperature and gives water temperature (degC), through the BMI.

    The config has ``time``, ``initial: {air_temperature: VALUE}`` and the keys of a ``stefan``
    entry. Without a ``domain``, each variable is a single number.
    """

    _name, _adapter = "fishbmi Stefan", "stefan"
    _certain_outputs = VARIABLES["temperature"].bmi_names[:1]


class MohseniBmi(_AdapterBmi):
    """As `StefanBmi`, with the keys of a ``mohseni`` entry. The output changes once a day."""

    _name, _adapter = "fishbmi Mohseni", "mohseni"
    _certain_outputs = VARIABLES["temperature"].bmi_names[:1]


class Air2streamBmi(_AdapterBmi):
    """As `StefanBmi`, with the keys of an ``air2stream`` entry. The output changes once a day.

    With 8 parameters, ``initial: {discharge: VALUE}`` makes the discharge an input too.
    """

    _name, _adapter = "fishbmi air2stream", "air2stream"
    _certain_outputs = VARIABLES["temperature"].bmi_names[:1]


class WaterEngine(Engine):
    """A forcing chain, whose state is its inputs, its memory of them, and the time."""

    def __init__(self, config: WaterConfig, files: ExitStack) -> None:
        self.files, self._origin, self._time = files, config.origin, 0
        self.warnings = []
        entry, domain = config.entry, config.domain
        data = files.enter_context(entry.open(entry.path)) if isinstance(entry, FileEntry) else None
        own_grid = data if data is not None and "cell" in data.sizes else _one_place()
        self.cells = Cells(files.enter_context(domain.open_grid()) if domain else own_grid)
        self.grid = grid_of(self.cells)
        self.clock = Clock(config.time or _time_of(data, entry))
        self._follows_records = "step" not in (config.time.model_fields_set if config.time else ())

        chain = Chain(self.cells, self.clock, ())
        if domain:
            chain.add("domain", domain)
        if config.initial:
            chain.add("inputs", CoupledEntry(adapter="coupled", initial=config.initial))
        earlier = len(chain.given)
        chain.add(entry.adapter, entry if data is None else _Opened.of(entry, data))
        self._fields = _by_bmi_name(chain.given[earlier:])
        self.outputs = {name: Published(f.units or "1") for name, f in self._fields.items()}
        self._covered = self.clock.end
        for field in self._fields.values():
            field.prepare(0, self._covered)
        self._memories = Memories(self._fields.values())

        read = {source for field in self._fields.values() for source, _ in field.lineage()}
        self.inputs = {field.name: field for field in chain.given if isinstance(field, Hosted)}
        for name, field in self.inputs.items():
            if field not in read or field.bmi_names[0] in self.outputs:
                raise InputError(f"initial: {name} cannot be an input of this config. Remove it.")

    @property
    def time(self) -> int:
        """The time that the clock has reached."""
        return self._time

    def step(self) -> tuple[int, int]:
        """Return now, and the next record's time or the next multiple of ``time.step``."""
        now, clock = self._time, self.clock
        tick = clock.next_tick(clock.settings.step, now)
        if self._follows_records:
            record = min((field.next_change(now) for field in self._fields.values()), default=NEVER)
            return now, record if record < clock.end else tick
        return clock.tick(clock.settings.step, clock.ticks_until(clock.settings.step, now)), tick

    def update(self, inputs: Mapping[str, Floats], time: int, then: Callable[[], None]) -> None:
        """Take the `inputs`, go on to `time`, and call `then`; if any of it fails, undo it all."""
        if time > self._covered:
            with self._origin.naming():
                for field in self._fields.values():
                    field.prepare(0, time)
            self._covered = time
        self._take(inputs)
        before = self._time
        try:
            self._time = time
            then()
        except BaseException:
            self._time = before
            raise

    def read(self, inputs: Mapping[str, Floats], name: str) -> Floats:
        """Return an output as it is now, with these `inputs`."""
        self._take(inputs)
        with self._origin.naming():
            return np.broadcast_to(self._fields[name].at(self._time), self.cells.count)

    def finalize(self, inputs: Mapping[str, Floats]) -> None:
        """Release the input files."""
        self.files.close()

    def _take(self, inputs: Mapping[str, Floats]) -> None:
        changed = [name for name in inputs if not identical(inputs[name], self.inputs[name].values)]
        with self._origin.naming():
            self._memories.before_setting(changed, self._time)
        for name in changed:
            self.inputs[name].values = np.array(inputs[name])


class _Opened(Entry):
    """A ``file`` entry whose file is open already."""

    entry: Any
    data: Any

    @classmethod
    def of(cls, entry: Entry, data: xr.Dataset) -> "_Opened":
        return cls(adapter=entry.adapter, use=entry.use, entry=entry, data=data)

    def give(self, chain: Chain) -> None:
        self.entry.give_from(self.data, chain)


def _one_place() -> xr.Dataset:
    return xr.Dataset(coords={"cell": [0]}, attrs={"grid": "points"})


def _by_bmi_name(fields: list[Field]) -> dict[str, Field]:
    """Name each field. One without a standard name is called ``file_variable~NAME__value``."""
    named: dict[str, Field] = {}
    for field in fields:
        standard = VARIABLES[field.name].bmi_names if field.name in VARIABLES else ()
        name = standard[0] if standard else f"file_variable~{slug(field.name) or 'x'}__value"
        if named.get(name, field).name != field.name:
            raise InputError(
                f"'{named[name].name}' and '{field.name}' would both be {name}. Rename one under "
                "'variables', or choose with 'use'."
            )
        named[name] = field
    if not named:
        raise InputError("the file holds no numbers to play.")
    return named


def _time_of(data: xr.Dataset | None, entry: Entry) -> TimeSettings:
    """Return the period that a file's records cover."""
    if data is None or not isinstance(entry, FileEntry) or "time" not in data.sizes:
        raise InputError("time: is missing. Add it, as in time: {start: 2001-01-01, end: ...}.")
    times = data["time"].values
    calendar = getattr(times[0], "calendar", "standard")
    if entry.start is not None:
        start = entry.start
    elif times.dtype.kind == "m":
        raise InputError("its records have no dates. Give the first one's as 'start' in a config.")
    else:
        first = times[0].astype("M8[s]").item() if times.dtype.kind == "M" else times[0]
        start = first.isoformat(timespec="seconds")
    with under("start"):
        parse_date(start, calendar)
    clock = Clock(TimeSettings(start=start, end="9998-12-30", calendar=calendar))
    end = Timeline(record_times(times, clock, entry.start), clock, "refuse").end
    return TimeSettings(start=start, end=clock.text(max(end, SECOND)), calendar=calendar)

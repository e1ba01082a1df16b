"""The ``file`` and ``data`` adapters: anything that the readers take, on disk or in memory."""

from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
import xarray as xr
from pydantic import model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import DAY, DateText, Span
from fishbmi.basics.schema import FilePath, error_at, under
from fishbmi.forcing.chain import Chain, Entry
from fishbmi.forcing.fields import Derived, Field, Monthly
from fishbmi.forcing.gaps import IN_TIME, GapRules
from fishbmi.forcing.memory import Data, InMemory
from fishbmi.forcing.reading import FileOptions
from fishbmi.forcing.records import Playback, Recorded
from fishbmi.forcing.source import Source
from fishbmi.forcing.timeline import Outside, Timeline, first_of_months, record_times
from fishbmi_adapters.errors import InputError, suggest, warn


class FileForcing(Entry, FileOptions):
    """The keys that turn a file into forcing, in a ``file`` entry or in ``domain``."""

    #: The date of the first record, if the file has none or a wrong one.
    start: DateText | None = None
    outside: Outside = "refuse"
    interpolate: bool = False
    gaps: GapRules = {}
    max_gap: Span | None = None
    #: Take a network's twelve monthly values in place of its means.
    monthly: bool = False

    @model_validator(mode="after")
    def _check_gaps(self) -> Self:
        if self.max_gap is not None and not set(self.gaps.values()) & set(IN_TIME):
            raise error_at("max_gap", "only applies with 'gaps: hold' or 'gaps: interpolate'.")
        return self

    def give_from(self, dataset: xr.Dataset, chain: Chain) -> None:
        """Add each variable of an open dataset."""
        source = chain.sources.setdefault(chain.key, Source(dataset, self, chain.cells, chain.key))
        for key, hint in dataset.attrs.items():
            if key.startswith("hint_"):
                chain.hints[key.removeprefix("hint_")] = hint

        @cache
        def timeline() -> Timeline:
            dates, first, outside = dataset["time"].values, self.start, self.outside
            if "climatology" in dataset.attrs:
                if outside == "hold":
                    warn(
                        f"{source.name} is a climatology, and repeats in spite of 'outside: hold'."
                    )
                first, outside = first or first_of_months(dates, chain.clock), "repeat"
            with under(source.name):
                times = record_times(dates, chain.clock, first)
            maker = None if first else dataset.attrs.get("dated_at_end_by")
            if maker and times.size > 1 and (step := int(times[1] - times[0])) >= DAY:
                warn(
                    f"{source.name}: {maker} dates a mean at the end of its step, so means act a "
                    f"step late. Write 'start: {chain.clock.text(int(times[0]) - step)}' in the "
                    f"entry to move them, or 'start: {chain.clock.text(int(times[0]))}' not to."
                )
            zone_hours = 0 if first else dataset.attrs.get("zone_hours", 0)
            return Timeline(times, chain.clock, outside, zone_hours)

        names = [str(name) for name in dataset.data_vars]
        monthly = [name for name in names if "month" in dataset.variables[name].dims]
        if self.monthly and not monthly:
            raise InputError(f"{source.name} has no monthly values. Remove 'monthly'.")
        for name in self.gaps.keys() - {"*", *names}:
            raise InputError(f"gaps: {source.name} has no '{name}'. {suggest(name, names)}")
        for name in names:
            if name not in monthly:
                is_series = "time" in dataset.variables[name].dims
                gaps = self.gaps.get(name, self.gaps.get("*"))
                playback = Playback(
                    timeline if is_series else None, self.interpolate, gaps, self.max_gap
                )
                self._put(name, Recorded(source, name, playback), source, name, chain)
        for name in monthly if self.monthly else ():
            months = Monthly([source.read(name, month=month) for month in range(12)], chain.clock)
            self._put(name.removeprefix("monthly_"), months, source, name, chain)

    def _put(self, name: str, field: Field, source: Source, theirs: str, chain: Chain) -> None:
        fills_gaps = self.gaps.get(name, self.gaps.get("*")) == "earlier"
        if (fills_gaps or self.uncovered == "earlier") and name in chain.unchanged:

            def fall_back(own: Floats, earlier: Floats) -> Floats:
                return np.where(np.isnan(own) if fills_gaps else source.match.missed, earlier, own)

            field = Derived(fall_back, field, chain.unchanged[name])
        units = source.dataset.variables[theirs].attrs.get("units")
        chain.put(name, field, source.origin(theirs), units)


class ReadEntry(FileForcing):
    """An entry that gives every variable of its `source`."""

    @property
    def source(self) -> Path | InMemory:
        """What is read."""
        raise NotImplementedError

    def give(self, chain: Chain) -> None:
        """Open the source and add its variables."""
        dataset = chain.files.enter_context(self.open(self.source))
        if not dataset.data_vars:
            raise InputError(f"{self.source.name} holds no numbers that could be forcing.")
        self.give_from(dataset, chain)


class FileEntry(ReadEntry):
    """Every variable of the file, or of the many files along time, at `path`."""

    path: FilePath

    @property
    def source(self) -> Path:
        """The file or pattern."""
        return self.path


class DataEntry(ReadEntry):
    """Every variable of `data`, an xarray Dataset or a pandas DataFrame given from Python."""

    data: Data

    @property
    def source(self) -> InMemory:
        """The data."""
        return self.data

"""Which layout a table has: a network, values by place, or one series."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, some
from fishbmi_adapters.table import reaches, series
from fishbmi_adapters.table.agencies import Reading
from fishbmi_adapters.table.clock import Clock, period_starts
from fishbmi_adapters.table.columns import STATIONS, find_column, find_roles, plain
from fishbmi_adapters.table.places import points_grid
from fishbmi_adapters.table.published import defined_meanings, network_roles
from fishbmi_adapters.table.sites import find_site
from fishbmi_adapters.table.values import read_values
from fishbmi_adapters.table.zones import zone_offset


class Layout:
    """A table whose columns have their roles, with the options that bear on its layout."""

    def __init__(
        self,
        reading: Reading,
        id_stated: bool,
        length_units: str | None,
        duplicates: str | None,
        wasp: bool,
    ) -> None:
        self.reading, self.id_stated = reading, id_stated
        self.length_units, self.duplicates, self.wasp = length_units, duplicates, wasp
        self.frame, self.roles = network_roles(reading.frame, reading.roles)
        self.linked = reaches.find_nodes(self.frame.iloc[:1], self.roles) is not None
        self.source = self.frame.attrs["source"]

    @property
    def has_row_per_reach(self) -> bool:
        """Whether it is a network whose reaches are not repeated through time."""
        if not self.linked or not {"id", "time"} <= set(self.roles):
            return self.linked
        return bool(self.frame[self.roles["id"]].dropna().is_unique)

    def as_network(self) -> xr.Dataset:
        """Read a row for each reach."""
        return reaches.read_network(self.frame, self.roles, self.length_units)

    def as_series(self, clock: Clock, wide: str | None) -> xr.Dataset:
        """Read values by time, by place or by both."""
        ignored = self.reading.flags if self.reading.dialect.ignore else []
        unignored = self.frame.drop(
            columns=set(ignored) - set(self.roles.values()), errors="ignore"
        )
        times, used = clock.read(unignored, self.roles.get("time")) or (None, [])
        lines = self.frame.index.to_numpy()
        if times is None and wide is not None:
            raise InputError(
                f"{self.source}: a wide table needs times. See `columns: {{time: X}}`."
            )
        if times is not None:
            times = period_starts(times) if self.reading.dialect.dated_at_end else times
            self._drop_row_numbers(times)
            headers = series.wide_headers(self.frame, [*used, *ignored], wide)
            if headers and (wide is not None or not ("id" in self.roles or self.reading.meanings)):
                grid, values = series.melt_wide(self.frame, headers, wide)
                cell = np.repeat(np.arange(len(headers)), len(times))
                times, lines = np.tile(times, len(headers)), np.tile(lines, len(headers))
                return series.arrange(
                    grid, values, cell, times, lines, self.duplicates, self.source
                )

            if "id" not in self.roles and not self._has_several_positions():
                site = find_site(self.frame, [*used, *self.reading.meanings])
                self.roles |= {"id": site} if site else {}

        grid, cell, placing = self._places(timed=times is not None)
        known = defined_meanings(self.frame) | self.reading.meanings
        taken = [*used, *placing, *self.reading.flags]
        values = read_values(self.frame, taken, known, wasp=self.wasp)
        values.hints |= self.reading.hints
        if times is not None and times.dtype.kind == "M" and (times > times.astype("M8[D]")).any():
            hours = zone_offset(self.frame, *used) / np.timedelta64(1, "h")
            hours = self.frame.attrs.get("zone_hours") or hours
            grid.attrs |= {"zone_hours": float(hours)} if hours else {}
        if self.reading.dialect.steps_dated_at_end:
            grid.attrs["dated_at_end_by"] = self.reading.dialect.name
        if not values.arrays and grid.attrs["grid"] == "none":
            raise InputError(f"{self.source} has no column of numbers. See `separator`.")
        return series.arrange(grid, values, cell, times, lines, self.duplicates, self.source)

    def _drop_row_numbers(self, times: NDArray[Any]) -> None:
        """Drop a database's key, which is new on every row and so is not the id of a place."""
        column = self.roles.get("id")
        if "id" in self.reading.roles or plain(column) != "id" or (times == times[0]).all():
            return
        if self.frame[column].is_unique:
            self.frame = self.frame.drop(columns=column)
            self.roles = find_roles(self.frame, self.reading.roles)

    def _has_several_positions(self) -> bool:
        axes = [self.roles[axis] for axis in ("x", "y") if axis in self.roles]
        return any(self.frame[axis].nunique() > 1 for axis in axes)

    def _is_one_station(self) -> bool:
        """Tell one gauge or weather station, which stands for the whole domain, from one reach."""
        frame, roles = self.frame, self.roles
        if "id" not in roles:
            return not self._has_several_positions()
        is_station = plain(roles["id"]) in map(plain, STATIONS) or bool(find_column(frame, "TMAX"))
        is_station |= self.reading.dialect.stations
        return is_station and not self.id_stated and frame[roles["id"]].nunique() == 1

    def _places(self, *, timed: bool) -> tuple[xr.Dataset, NDArray[np.intp], list[str]]:
        """Return the grid, the cell of each row, and the columns that gave them."""
        frame, roles = self.frame, self.roles
        grid, cell = points_grid(frame, {} if timed and self._is_one_station() else roles, timed)
        if self.linked:
            placing = list({name for role, name in roles.items() if role != "time"})
            grid = reaches.table_grid(frame.drop_duplicates(placing), roles, self.length_units)
            return grid, cell, placing
        if not timed and grid.attrs["grid"] == "none" and len(frame) > 1:
            raise InputError(
                f"{self.source}: none of its columns ({some(frame.columns, 12)}) is known to hold "
                "times, ids or positions. Name one, as in `columns: {time: NAME}` or "
                "`columns: {id: NAME}`."
            )
        return grid, cell, [roles[role] for role in ("id", "x", "y") if role in roles]

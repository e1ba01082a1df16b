"""The datasets of an XMDF file: their names, units and times."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi_adapters import hdf, units
from fishbmi_adapters.errors import InputError, some, suggest
from fishbmi_adapters.naming import folded
from fishbmi_adapters.times import from_seconds

# What TUFLOW, TUFLOW FV, SRH-2D and HYDRO_AS-2D call things, best first. Vectors end in x and y.
_VECTORS = ("vector_velocity", "velocity", "v", "veloc", "veloc_hydro_as-2d")
NAMES = {
    "depth": ("depth", "water_depth", "d", "depth_hydro_as-2d", "ft"),
    "velocity_x": tuple(f"{name}_x" for name in _VECTORS),
    "velocity_y": tuple(f"{name}_y" for name in _VECTORS),
    "velocity": ("velocity", "vel_mag", "v_magnitude", "velocity_mag", "velocity_magnitude"),
    "temperature": ("water_temperature", "temperature", "temp"),
    "air_temperature": ("air_temp",),
    "salinity": ("salinity", "sal"),
}
SURFACE = ("water_level", "water_elev", "water_surface_elevation", "wse", "h", "wspl_hydro_as-2d")
BED = ("bathymetry", "bed_elev", "bed_elevation", "zb")
# TUFLOW's folders for what is not the water at a time.
_SUMMARIES = {"maximums", "minimums", "times", "final", "vector angle"}
# SRH-2D ends a name with its unit.
_UNIT_ENDING = re.compile(r"(?i)(?<=.)_(ft|m|mm)(_p_s)?$")
_JULIAN_1970 = 2440587.5


@dataclass(frozen=True)
class Series:
    """One dataset: its `group` in the file, and the `folder` and `name` that make up its path."""

    group: Any
    folder: str
    name: str

    @property
    def is_summary(self) -> bool:
        """Whether it is a maximum or the like."""
        return bool(_SUMMARIES & set(self.folder.casefold().split("/")))

    @property
    def records(self) -> int:
        """How many records have both a time and values."""
        return min(len(self.group["Times"]), len(self.group["Values"]))

    @property
    def quantity(self) -> str:
        """The name without its unit."""
        return _UNIT_ENDING.sub("", self.name)

    @property
    def units(self) -> str:
        """The unit that its name or else its attributes give, or an empty one."""
        if ending := _UNIT_ENDING.search(self.name):
            return ending[1].lower() + (" s-1" if ending[2] else "")
        stated = hdf.text(self.group.attrs.get("DatasetUnits", ""))
        return "" if stated.lower() in ("-", "none") else stated.replace("mNN", "m")

    def times(self, time_units: str | None) -> NDArray[Any] | None:
        """Return the records' dates or durations, or None for a steady result without any."""
        counts = self.group["Times"][: self.records].astype(np.float64)
        stated = time_units or hdf.text(self.group.attrs.get("TimeUnits", ""))
        try:
            seconds = np.round(units.convert(counts, str(stated).lower() or "none", "s"), 3)
        except InputError:
            if counts.size == 1 and time_units is None:
                return None
            raise InputError(
                f"the times of '{self.name}' are in '{stated}', which is no unit of time. Say "
                "what they count, as in `time_units: hours`."
            ) from None
        return from_seconds(seconds, self._start(), self.group.file.filename)

    def _start(self) -> datetime | None:
        try:
            days = float(hdf.text(self.group.attrs.get("Reftime", "0"))) - _JULIAN_1970
        except ValueError:
            return None
        is_date = abs(days) < 200_000  # Models without a date write 0 or nothing.
        return datetime(1970, 1, 1) + timedelta(seconds=round(days * 86400)) if is_date else None


def list_series(file: Any, folder: str | None) -> list[Series]:
    """Return the file's datasets that have a record, or those under the `folder` of one run."""
    members: list[str] = []
    file.visit(members.append)
    paths = [member.removesuffix("/Values") for member in members if member.endswith("/Values")]
    listed = [
        Series(file[path], *path.rpartition("/")[::2])
        for path in paths
        if "Times" in file[path] and file[path]["Values"].ndim in (2, 3)
    ]
    listed = [one for one in listed if one.records]
    if folder is not None:
        folders = {one.folder: None for one in listed}
        listed = [one for one in listed if f"/{folder}/" in f"/{one.folder}/"]
        if not listed:
            raise InputError(f"there is no group '{folder}'. {suggest(folder, folders)}")
    known = {name for names in (*NAMES.values(), _VECTORS) for name in names}
    folders_of: dict[str, list[str]] = {}
    for one in listed:
        if not one.is_summary and folded(one.quantity) in known:
            folders_of.setdefault(one.name, []).append(one.folder)
    for name, several in folders_of.items():
        if several[1:]:
            raise InputError(
                f"it has '{name}' in each of {some(several)}. Choose one run, as in "
                f'`group: "{several[0]}"`.'
            )
    return listed

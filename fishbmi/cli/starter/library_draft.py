"""A first config with the life-cycle model, and species from the library."""

import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats
from fishbmi.cli.starter.draft import Draft
from fishbmi.cli.starter.locality import Locality, locate, paths_through_water
from fishbmi.cli.starter.streams import streams_of
from fishbmi.species.library import FACTORS, PREFIX, LibrarySpecies, all_species, find_species
from fishbmi.species.likely import LEAST_CHANCE, chance_of, likely_species
from fishbmi.species.places import SUMMER, basins_near, seasonal_cycle
from fishbmi.species.presets import presets
from fishbmi_adapters.errors import InputError, some

LOCAL = "local"
_FIT = "Fit habitats to your own surveys with 'fishbmi fit'"
#: The curves that are used if the file has their variable.
_OPTIONAL_CURVES = {"velocity": "velocity", "grain_size": "substrate"}
_FEWEST_PLACES = 3  # fished in a basin, below which its list of fish is doubtful
_YEARLY_RANGE = 15  # degC, where the place is not known


class LibraryDraft(Draft):
    """A `Draft` for the library's fish.

    Parameters
    ----------
    species
        ``local``, or names with commas between them.
    place
        Longitude and latitude, or a hydrologic unit code, in place of what the file says.
    curves
        For a mesh or raster, the ``curve_table`` of the species.
    """

    first_day = "2001-08-01"  # so that yearly records are of the survey's season
    steady_step, spin_up = "1 month", None  # the model starts settled
    model = "\nmodel: {kind: life_cycle}\n"

    def __init__(
        self,
        dataset: xr.Dataset,
        options: Mapping[str, Any],
        species: str,
        place: str | None = None,
        curves: str | None = None,
    ) -> None:
        self._locality = locate(dataset, place)
        self._curves = curves
        names = [name.strip() for name in species.replace(";", ",").split(",") if name.strip()]
        if not names:
            raise InputError('--species needs "local", or names such as "brook trout, bluegill".')
        self._wants_local = any(name.casefold() == LOCAL for name in names)
        self._named = [find_species(name) for name in names if name.casefold() != LOCAL]
        if (grid := dataset.attrs["grid"]) in ("mesh", "raster"):
            self._check_has_curves(grid)
        elif self._wants_local and grid == "network":
            _check_is_covered(self._locality, dataset.attrs["source"])
        super().__init__(dataset, options)

    def _forcing(self) -> list[str]:
        if not self._cells.is_network:
            return super()._forcing()
        if self._curves is not None:
            raise InputError("--curves is for a mesh or raster. On a network, leave it out.")
        if "drainage_area" not in self._missing:
            hint = self._dataset.attrs.get("hint_drainage_area") or (
                "Add a column drainage_area in km2, or name yours with --set "
                "variables.drainage_area='{name: COLUMN, units: km2}'."
            )
            raise InputError(
                f"{self._dataset.attrs['source']} has no drainage area, which the habitat of the "
                f"library's fish reads. {hint}"
            )
        lines = super()._forcing()
        self._read = list(dict.fromkeys([*self._read, *(n for n in FACTORS if n in self._missing)]))
        self._read = [name for name in self._read if name not in ("velocity", "grain_size")]
        if "slope" not in self._missing:
            entry = f"  - {{adapter: constant, values: {{slope: {self._usual_slope:g}}}}}"
            lines += self._lacking("slope", f"every reach falls by {self._usual_slope:g}", entry)
        if paths := paths_through_water(self._dataset):
            lines += self._assume(
                f"{paths} reaches that NHDPlus draws through lakes and wide rivers are channels "
                "like the others."
            )
        return lines

    @property
    def _usual_slope(self) -> float:
        if self._locality and self._locality.basin:
            return self._locality.basin.slope
        return round(float(np.median([one.typical_site["slope"] for one in self._named])), 4)

    @property
    def _cycle(self) -> Floats:
        """The water temperature of each month, where the file has none."""
        if (at := self._locality) and at.basin:
            return at.basin.monthly_temperature(at.longitude, at.latitude, at.elevation).round(1)
        summer = min(one.typical_site["temperature"] for one in self._named)
        return seasonal_cycle(summer, summer - _YEARLY_RANGE).round(1)

    def _temperature(self) -> list[str]:
        if "temperature" in self._missing:
            if "time" in self._dataset["temperature"].dims and len(self._records) > 1:
                return []
            return self._assume("the file's temperature holds all year, and is the summer mean.")
        cycle, whose = self._cycle, "the streams that these fish typically live in"
        if (at := self._locality) and at.basin:
            whose = f"streams at {at.elevation:.0f} m in {at.name}"
        return self._lacking(
            "temperature",
            f"all the water has the seasons of {whose}, with a summer mean of "
            f"{cycle[SUMMER].mean():.1f} degC. Springs and tailwaters are colder",
            f"  - adapter: constant\n    monthly: {{temperature: {cycle.tolist()}}}",
        )

    def _species(self) -> list[str]:
        if not self._cells.is_network:
            return self._on_a_grid()
        chances, lines = self._local() if self._wants_local else ({}, [])
        lines += self._doubts() + self._misfits()
        for one in dict.fromkeys([*chances, *self._named]):
            facts = [one.scientific_name, self._status(one)]
            facts += [f"{chances[one]:.0%} likely"] if one in chances else []
            entry = f"  {one.common_name}: {{preset: {one.presets[0]}}}"
            lines.append(f"{entry}  # {', '.join(filter(None, facts))}")
        return lines

    def _local(self) -> tuple[dict[LibrarySpecies, float], list[str]]:
        """Choose the fish of the river's basin, or of the nearest that has any for such streams."""
        at = self._locality
        assert at is not None
        assert at.basin is not None
        for basin in (at.basin, *basins_near(at.longitude, at.latitude, at.basin.code[:2])):
            if chances := likely_species(basin.code, *self._streams):
                break
        else:
            if self._named:
                return {}, []
            raise InputError(
                f"none of the library's fish is likely in these streams of {at.name}. Check their "
                "temperature and size with 'fishbmi inspect', or name the species."
            )
        whose = at.name if basin is at.basin else f"the nearby USGS subregion {basin.code}"
        text = "the fish are those that a national survey finds most often in such streams of "
        text += f"{whose}: {some((one.common_name for one in chances), 12)}."
        if basin.places_fished < _FEWEST_PLACES:
            text += (
                f" It fished only {basin.places_fished} place(s) there, and may well have missed "
                "your river's own fish. Add those by name."
            )
        return chances, self._assume(text)

    def _misfits(self) -> list[str]:
        """Mark the named species that a survey would hardly find, although the run keeps some."""
        chances = {one: chance_of(one, *self._streams) for one in self._named}
        poor = [
            f"{one.common_name} ({f'{chance:.1%}' if chance else 'none: a hot week would kill it'})"
            for one, chance in chances.items()
            if chance < LEAST_CHANCE
        ]
        if not poor:
            return []
        return self._assume(
            "the river holds fish that a survey would find in few streams of its warmth, size and "
            f"slope: {some(poor)}. Poor habitat only thins fish out, so read any that stay as none."
        )

    def _status(self, species: LibrarySpecies) -> str:
        basin = self._locality and self._locality.basin
        record = species.basins.get(basin.code) if basin else None
        return "" if record is None else record.status.replace("nearby", "caught nearby")

    def _doubts(self) -> list[str]:
        """Mark the named species that may not belong in the river."""
        if (at := self._locality) is None or not self._named:
            return []
        if at.basin is None:
            return self._assume(
                f"the fish live as in the lower 48 United States, although the river, at "
                f"{at.name}, is outside them. {_FIT}."
            )
        lines = []
        if strangers := [one.common_name for one in self._named if not self._status(one)]:
            lines += self._assume(
                f"the river holds {some(strangers)}, which the survey did not find in or near "
                f"{at.name}."
            )
        doomed = [one.common_name for one in self._named if one.lethal < self._cycle.max()]
        if doomed and "temperature" not in self._missing:
            lines += self._assume(
                f"the water reaches {self._cycle.max():g} degC, which kills {some(doomed)}. "
                "If your stream is colder, give its temperatures."
            )
        return lines

    @cached_property
    def _streams(self) -> tuple[dict[str, Floats], Floats]:
        assumed = {"temperature": self._cycle[SUMMER].mean(), "slope": self._usual_slope}
        return streams_of(self._dataset, self._records, self._missing.keys(), assumed)

    def _check_has_curves(self, grid: str) -> None:
        lacking = [one.common_name for one in self._named if not _curve_preset(one)]
        if self._wants_local or (lacking and self._curves is None):
            have = [one.common_name for one in all_species() if _curve_preset(one)]
            raise InputError(
                f"On a {grid}, a species needs curves of depth and velocity, and "
                f"{'the local fish have' if self._wants_local else some(lacking) + ' has'} none: "
                "the library's habitats read the drainage area, slope and width of whole reaches. "
                f"Name species with curve presets ({some(have)}), or name yours and add --curves "
                "TABLE, with the columns variable, x and y."
            )

    def _on_a_grid(self) -> list[str]:
        """Give each species curves, since the library's habitats are those of whole reaches."""
        lines = self._doubts() + self._assume(
            "a usable hectare by these curves holds as many fish as the survey finds in a hectare "
            "of a stream where they live."
        )
        scored = ["depth", "temperature"]
        scored += [curve for name, curve in _OPTIONAL_CURVES.items() if name in self._missing]
        if "velocity" not in scored and self._curves is None:
            lines += self._assume("the file has no velocity, so its curves are left out.")
        for one in dict.fromkeys(self._named):
            lines.append(f"  {one.common_name}:  # {one.scientific_name}")
            if self._curves is None:
                lines.append(f"    preset: [{one.presets[0]}, {_curve_preset(one)}]")
                lines.append(f"    habitat: {{use: [{', '.join(scored)}]}}")
            else:
                own = {"path": self._curves, "species": one.common_name}
                table = json.dumps(own if len(self._named) > 1 else self._curves)
                lines += [f"    preset: {one.presets[0]}", f"    curve_table: {table}"]
        return lines


def _curve_preset(species: LibrarySpecies) -> str | None:
    """Return the preset that has curves by stage for a species, under its common name."""
    name = species.presets[0].removeprefix(PREFIX)
    return name if name in presets() and "stages" in presets()[name].keys else None


def _check_is_covered(locality: Locality | None, file: str) -> None:
    if locality is None:
        raise InputError(
            f"{file} does not say where the river is: it has no coordinate system, and no "
            "REACHCODE. Add --place=LONGITUDE,LATITUDE or --set crs=EPSG:CODE, or name the species."
        )
    if locality.basin is None:
        raise InputError(
            f"The river, at {locality.name}, is outside the lower 48 United States, whose fish the "
            f"library has. {_FIT}."
        )

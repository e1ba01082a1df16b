"""A first config for a network, mesh or raster, with every assumption marked."""

import json
import math
import textwrap
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import xarray as xr

from fishbmi.basics.clock import DAY, SECOND, Clock, TimeSettings
from fishbmi.cli.starter.contents import date_text, elapsed, extent, sampled_records
from fishbmi.config.domain import DomainSettings
from fishbmi.forcing.chain import units_of
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError

_UNDATED_START = datetime(2001, 1, 1)
_YEARS = 10
_PATCHES_ACROSS = 20
PROVINCE = "piedmont"

# None of the curves reaches 0, so that any water gives a first picture.
_CURVES = {
    "depth": "{x: [0, 0.4, 2, 6], y: [0.1, 1, 1, 0.3]}  # m",
    "velocity": "{x: [0, 0.2, 0.8, 2.5], y: [0.4, 1, 1, 0.05]}  # m/s",
    "temperature": "{x: [0, 10, 17, 26], y: [0.3, 1, 1, 0.05]}  # degC",
    "grain_size": "{x: [0.1, 15, 100, 500], y: [0.2, 1, 1, 0.6], units: mm}",
}
_MODEL = """
model:
  kind: metacommunity
  movers: by_area  # larger patches draw more of the fish that move
  capacity_per: usable_area  # poor habitat holds fewer fish
"""
_LIFE_HISTORY = """\
    growth: [3.0, 1.2, 0.7]  # ln of the weight gained in each age class, per year
    fecundity: [0, 10, 30]  # recruits per fish, without crowding
    maturity_age: 2
    thinning: [0.6, 1.0]  # the mortality exponent in the best habitat and in the worst
    capacity: 100  # adults per hectare
    initial_density: 60  # fish per wetted hectare
    range: 1 patch  # how far adults move in a step"""
_ENDING = """
output: {every: 1 year}

scenarios:  # run one with --scenario warmer
  warmer:
    changes: [{variable: temperature, add: 1}]
"""


def _fills_a_year(since: Any) -> bool:
    """Whether records make a year, if the last of them lasts as long as the others."""
    return bool(since.size >= 4 and since[-1] + np.diff(since).max() >= 365 * DAY)


class Draft:
    """The `text` of a config for a file, and its `assumptions`.

    Parameters
    ----------
    dataset
        The open file.
    options
        The keys of ``domain`` that open it, `path` first, as they should stand in the config.
    """

    #: The start for a file with no times, and the step for one with under a year of them.
    first_day, steady_step = _UNDATED_START.date().isoformat(), "1 year"
    spin_up: str | None = "20 years"
    model = _MODEL

    def __init__(self, dataset: xr.Dataset, options: Mapping[str, Any]) -> None:
        if dataset.attrs["grid"] not in ("network", "mesh", "raster"):
            raise InputError(
                f"{dataset.attrs['source']} holds values but no river network, mesh or raster. "
                "Start from the file that has the grid, and add this one under 'forcing'; or add "
                "--set segments=TABLE for WASP, or --set geometry=MESH for TELEMAC."
            )
        self._dataset, self._cells = dataset, Cells(dataset)
        self.assumptions: list[str] = []
        self._records = sampled_records(dataset)
        self._domain = [f"  {k}: {json.dumps(v, ensure_ascii=False)}" for k, v in options.items()]
        time = self._time()
        self._missing = {
            name: missing
            for name in (*_CURVES, "width", "discharge", "drainage_area", "slope")
            if name in dataset and (missing := self._missing_in_water(name)) < 1
        }
        self._read = [name for name in _CURVES if name in self._missing]
        self._regressed = False
        forcing = self._forcing()
        species = self._species()
        self._finish_domain()
        sections = [
            "# Lines marked ASSUMED did not come from your file. Check each before you trust a",
            "# result. Paths are relative to this config, and 'fishbmi check' tests your edits.",
            *("version: 1\n", *time, "\ndomain:", *self._domain),
            "\nforcing:  # in order: a later entry may use or replace what an earlier one gives",
            *forcing,
            "  # - {adapter: file, path: temperatures.csv}  # a date and a temperature column",
            *(self.model, "species:", *species, _ENDING),
        ]
        self.text = "\n".join(sections)

    def _assume(self, assumption: str, *lines: str, indent: str = "  ") -> list[str]:
        self.assumptions.append(assumption)
        comment = textwrap.wrap(f"ASSUMED: {assumption}", 90, break_long_words=False)
        return [*(f"{indent}# {line}" for line in comment), *lines]

    def _time(self) -> list[str]:
        times = self._dataset["time"].values if "time" in self._dataset.sizes else None
        dated = times is not None and times.dtype.kind != "m"
        calendar = (
            times[0].calendar if times is not None and times.dtype.kind == "O" else "standard"
        )
        span = 0 if times is None else int(elapsed(times)[-1])
        is_long = span >= 365 * DAY
        start = self.first_day if times is None else _UNDATED_START.date().isoformat()
        is_one_year = times is not None and dated and not is_long and _fills_a_year(elapsed(times))
        if dated and times is not None:
            start = date_text(times[0 if is_long or is_one_year else -1])
        clock = Clock(TimeSettings(start=start, end="9999-01-01", calendar=calendar))
        end = clock.text(span if is_long else clock.anniversary(_YEARS))
        step = "1 month" if is_long or is_one_year else self.steady_step
        line = f"time: {{start: {start}, end: {end}, step: {step}"
        line += f", spin_up: {self.spin_up}" if self.spin_up else ""
        line += "}" if calendar == "standard" else f", calendar: {calendar}}}"
        if is_long:
            return (
                [line]
                if dated
                else self._assume(f"the first record is of {start}.", line, indent="")
            )
        if is_one_year:
            self._domain += self._assume("the file's one year repeats.", "  outside: repeat")
        elif times is not None:
            self._records = [times.size - 1]
            first = _UNDATED_START - timedelta(seconds=math.ceil(span / SECOND))
            placed = [] if dated else [f"  start: {first.isoformat()}  # of the first record"]
            reason = "the file covers under a year, so its last record holds for the whole run."
            self._domain += self._assume(reason, "  outside: hold", *placed)
        return self._assume(f"a run of {_YEARS} years from {start}.", line, indent="")

    def _missing_in_water(self, name: str) -> float:
        """Return the fraction of a variable's values that are missing and would be needed."""
        dataset = self._dataset
        if self._cells.is_network or "depth" not in dataset:
            return extent(dataset, name, self._records).missing
        chosen = dataset[list({name, "depth"})].isel(time=self._records, missing_dims="ignore")
        wet = chosen["depth"] >= DomainSettings.model_fields["dry_depth"].default
        return float((chosen[name].isnull() & wet).sum() / max(int(wet.sum()), 1))

    def _forcing(self) -> list[str]:
        lines: list[str] = []
        if self._cells.is_network:
            lines += self._channel()
        elif "depth" not in self._missing:
            entry = "  - {adapter: constant, values: {depth: 1}}"
            lines += self._lacking("depth", "every cell has 1 m of water", entry)
        return lines + self._temperature()

    def _temperature(self) -> list[str]:
        if "temperature" in self._missing:
            return []
        entry = "  - {adapter: constant, values: {temperature: 13}}"
        return self._lacking("temperature", "the water is 13 degC", entry)

    def _lacking(self, name: str, instead: str, entry: str) -> list[str]:
        """Assume a value, and pass on the reader's hint if the file may have it after all."""
        hint = self._dataset.attrs.get(f"hint_{name}", "")
        return self._assume(f"the file has no {name}, so {instead}. {hint}".strip(), entry)

    def _channel(self) -> list[str]:
        """Return the entries that give a network its width."""
        known = self._missing
        if "width" in known:
            self._read.append("width")
            if self._dataset.attrs["format"] == "netcdf":
                source = self._dataset["width"].attrs["source_name"]
                return self._assume(f"the file's {source} is the wetted width.")
            return []
        sources = [name for name in ("discharge", "drainage_area") if name in known]
        if not sources:
            entry = "  - {adapter: constant, values: {width: 5}}"
            return self._lacking("width", "reaches are 5 m wide", entry)
        source = min(sources, key=lambda name: known[name])
        self._regressed = "depth" not in known
        if self._regressed:
            self._read = [name for name in self._read if name != "velocity"]
        self._read.append(source)
        options = ", discharge: given" if source == "discharge" else ""
        options += "" if self._regressed else ", use: [width]"
        return self._assume(
            f"channels follow from the file's {source.replace('_', ' ')} as in the Piedmont of the "
            "eastern US (others: appalachian_plateau, ridge_and_valley).",
            f"  - {{adapter: hydro_tool, province: {PROVINCE}{options}}}",
        )

    def _species(self) -> list[str]:
        is_steady = "time" not in self._dataset.sizes
        if self._regressed and is_steady and "temperature" not in self._missing:
            return self._assume(
                "the fish is the bluehead chub of Hyco Creek, North Carolina ('fishbmi presets' "
                "lists others).",
                "  bluehead chub: {preset: nocomis-leptocephalus}",
            )
        scored = [name for name in _CURVES if name in self._read or name == "temperature"]
        return self._assume(
            "the fish is a made-up trout. Put in your species' numbers, or a preset ('fishbmi "
            "presets' lists them).",
            "  trout:\n    habitat:\n      combine: geometric_mean\n      curves:",
            *(f"        {name}: {_CURVES[name]}" for name in scored),
            _LIFE_HISTORY,
        )

    def _finish_domain(self) -> None:
        rules = {name: self._gap_rule(name) for name in self._read if self._missing[name]}
        if rules:
            listed = ", ".join(f"{name}: {rule}" for name, rule in rules.items())
            reason = f"missing values are filled ({listed})."
            self._domain += self._assume(reason, f"  gaps: {{{listed}}}")
        if not self._cells.is_network:
            length = self._patch_length()
            reason = f"a local population lives in a patch about {length:g} m across."
            self._domain += self._assume(reason, f"  patch_length: {length:g} m")

    def _gap_rule(self, name: str) -> str:
        if self._cells.is_mapped:
            return "nearest"
        if name == "slope":
            return f"{float(self._dataset[name].median()):.2g}"
        known = extent(self._dataset, name, self._records)
        middle = (known.low + known.high) / 2 if name in ("temperature", "grain_size") else 0
        return f"{middle:.3g} {units_of(name)}"

    def _patch_length(self) -> float:
        x, y = self._cells.to_metres(*self._cells.centres)
        across = np.hypot(np.ptp(x), np.ptp(y)) / _PATCHES_ACROSS
        return float(f"{max(across, 3 * np.sqrt(self._cells['cell_area'].mean())):.1g}")

"""A config's network and barriers, and what each reach is worth."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import netCDF4
import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats
from fishbmi.config import Config
from fishbmi.results.identity import record_of_inputs
from fishbmi.results.layout import (
    Fixed,
    cell_attributes,
    config_attributes,
    domain_variables,
    global_attributes,
)
from fishbmi.results.spreadsheet import append_rows, open_csv
from fishbmi.results.storage import writing
from fishbmi.results.writer import write_fixed
from fishbmi.simulation import Simulation
from fishbmi.simulation.domain_cache import DomainCache
from fishbmi.space.barriers import WAYS, barrier_names, reaches_above
from fishbmi.space.patches import mouth_reaches
from fishbmi.space.segments import Segments
from fishbmi.studies.connectivity.objectives import Objective, Target
from fishbmi.studies.files import together
from fishbmi.studies.runner import Runner
from fishbmi.studies.study import Study
from fishbmi_adapters.errors import InputError, collect_warnings, some, suggest, warn

SpeciesChoice: TypeAlias = str | Sequence[str] | Mapping[str, float] | None

_TIMES_SCORED = 53  # about weekly, without keeping to one day of the week


class River:
    """A network with its barriers. Reaches count by the usable area of `species`, or by length."""

    def __init__(self, config: Config, species: Mapping[str, float], files: ExitStack) -> None:
        self.config, self.species, self._files = config, species, files
        self._warnings = [list(config.origin.warnings)]
        files.enter_context(collect_warnings(self._warnings[0]))
        self._cache = files.enter_context(closing(DomainCache()))
        self.cells = cells = self._cache.cells(config.domain)
        if not cells.is_network:
            raise InputError(
                f"domain: this needs a river network, and the domain is a {cells.kind}. "
                "To rank its barriers by fish, use 'fishbmi compare --barriers'."
            )
        self.barriers = config.domain.list_barriers(cells)
        self.names, self.below = barrier_names(self.barriers), reaches_above(cells, self.barriers)
        self.mouths = mouth_reaches(cells, config.domain.outlet_cell(cells))
        self.none_fixed = np.zeros(len(self.barriers), dtype=bool)
        self._check()

    def _check(self) -> None:
        if (mouths := self.mouths).size > 1:
            warn(
                f"the network has {mouths.size:,} outlets ({some(self.cells['cell_id'][mouths])}). "
                "Each is taken to open to the sea, and fish do not swim from one river to another. "
                "Where one river has several, domain.outlet names the true one."
            )
        named = {name for barrier in self.barriers for name in barrier.species or ()}
        if named and not self.species:
            warn("domain.barriers: their 'species' have no effect, as reaches count by length.")
        for name in sorted(named - self.config.species.keys()) if self.species else ():
            hint = suggest(name, self.config.species)
            raise InputError(f"domain.barriers: the config has no species '{name}'. {hint}")

    @property
    def basis(self) -> str:
        """What reaches count by, for people."""
        names = [name if w == 1 else f"{w:g} x {name}" for name, w in self.species.items()]
        return f"usable area of {some(names, 8)}" if names else "length"

    @cached_property
    def from_sea(self) -> Segments:
        """The segments for ways from the sea."""
        return Segments.from_sea(self.cells, self.below, self.mouths)

    @cached_property
    def between_reaches(self) -> Segments:
        """The segments for ways from reach to reach."""
        return Segments.between_reaches(self.cells, self.below)

    @cached_property
    def targets(self) -> list[Target]:
        """For each species its usable area (m2), or else the one target of length (m)."""
        if not self.species:
            return [Target(self.cells["length"], self.passability(None))]
        areas = self._usable_areas()
        if not any(areas[name].any() for name in self.species):
            raise InputError(f"species: no reach has any {self.basis}. Check the habitat.")
        return [Target(areas[name], self.passability(name)) for name in self.species]

    def passability(self, species: str | None) -> Floats:
        """Return the passabilities by (upstream or downstream, now or fixed, barrier)."""
        listed = [[barrier.passing(way, species) for barrier in self.barriers] for way in WAYS]
        return np.reshape(listed, (2, -1, 2)).transpose(0, 2, 1)

    def index(self, name: str, target: Target, *, round_trip: bool = True) -> Objective:
        """Return ``dci_p`` or ``dci_d``, as a fraction."""
        shares = [Target(target.weight / target.weight.sum(), target.passability)]
        segments = self.between_reaches if name == "dci_p" else self.from_sea
        return Objective(segments, shares, name == "dci_p", round_trip)

    @cached_property
    def simulation(self) -> Simulation:
        """The config's run, for its habitat, on which barriers have no bearing."""
        domain = self.config.domain.model_copy(update={"barriers": []})
        config = self.config.model_copy(update={"domain": domain})
        run = self._files.enter_context(Simulation(config, cache=self._cache))
        self._warnings.append(run.warnings)
        return run

    def _usable_areas(self) -> dict[str, Floats]:
        """Return the mean over the run's last year and over the life stages, by reach."""
        run, clock = self.simulation, self.simulation.clock
        first = max(clock.add_months(clock.end, -12), 0)
        times = np.linspace(first, clock.end, 2 * _TIMES_SCORED + 1)[1::2]
        summed = np.zeros((len(run.habitats.stages), self.cells.count))
        for time in times:
            summed += run.conditions(int(time)).scores.usable_area / times.size
        of_stage, species = run.habitats.species_of_stage, self.config.species
        return {name: summed[of_stage == n].mean(axis=0) for n, name in enumerate(species)}

    def on_reaches(self, dims: str, values: Any, long_name: str, units: str) -> Fixed:
        """Return a variable of the result whose last dimension is the reach."""
        attrs = {"long_name": long_name, "units": units, **cell_attributes(self.cells)}
        return Fixed(tuple(dims.split()), values, attrs)

    def write(
        self,
        runner: Runner,
        kind: str,
        variables: Mapping[str, Fixed],
        tables: Mapping[Path, pd.DataFrame],
        **attributes: Any,
    ) -> None:
        """Write a study's result, and its tables if they are kept."""
        attributes = config_attributes(self.config, self.cells) | attributes
        if self.species:
            attributes |= global_attributes(self.simulation) | {"config": attributes["config"]}
        else:  # nothing else was read
            attributes["config"] = json.dumps(
                {"domain": json.loads(attributes["config"])["domain"]}
            )
        attributes |= {
            "title": f"fishbmi study: {kind}",
            "fishbmi_study": kind,
            "basis": self.basis,
            "members": np.int32(runner.count),
            "failed_members": np.int32(len(runner.failures)),
            "failures": "\n".join(runner.failures),
            "warnings": "\n".join(dict.fromkeys(chain(*self._warnings, runner.warnings))),
            **record_of_inputs(runner.reads),
        }
        variables = {
            **domain_variables(self.cells, self.barriers),
            "patch_id": self.on_reaches("cell", np.arange(self.cells.count), "patch", "1"),
            **variables,
        }
        with together() as waiting, netCDF4.Dataset(waiting(runner.result), "w") as file:
            for name, variable in variables.items():
                write_fixed(file, name, variable)
            file.setncatts(attributes)
            for path, table in tables.items() if runner.keeps_files else ():
                with writing(path), open_csv(waiting(path)) as text:
                    append_rows(text, table, list(table.columns))


@contextmanager
def open_river(config: Config, species: Mapping[str, float]) -> Iterator[River]:
    """Give a config's river. Errors inside name the config, and warnings are kept."""
    with config.origin.naming(), ExitStack() as files:
        yield River(config, species, files)


def load_for(
    study: Study,
    scenario: str | None,
    given: SpeciesChoice,
    all_by_default: bool = False,
    for_draws: bool = False,
) -> tuple[Config, dict[str, float]]:
    """Return the config and each chosen species' weight. With none, only the domain is read."""
    config = study.load(scenario, domain_only=True)
    has_species = bool(config.origin.written.get("species"))
    if given and not has_species:
        raise InputError(f"--species: {config.origin.name} has none. Add it, or leave this out.")
    if not (given or (all_by_default and has_species)):
        return config, {}
    config = study.load(scenario, for_draws=for_draws)
    given = [given] if given and isinstance(given, str) else given or list(config.species)
    weights = dict(given) if isinstance(given, Mapping) else dict.fromkeys(given, 1.0)
    for name, weight in weights.items():
        if name not in config.species:
            raise InputError(
                f"--species: the config has no '{name}'. {suggest(name, config.species)}"
            )
        if not isinstance(weight, Real) or not 0 < weight < np.inf:
            raise InputError(f"--species: the weight of {name} must be above 0, not {weight!r}.")
    return config, weights

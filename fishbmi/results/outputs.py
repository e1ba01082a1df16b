"""The table of output variables, and their values at the simulation's current time."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fishbmi.basics.arrays import HECTARE, Bools, Floats, Ints, State, ratio
from fishbmi.habitat.survey import Conditions
from fishbmi.models.habitat_only import HabitatOnly
from fishbmi.population import management
from fishbmi.population.density import share_out
from fishbmi.population.model import Output
from fishbmi.results.fast_water import FALL_OUTPUTS, fast_water_outputs
from fishbmi.simulation import Simulation

FISH_OUTPUTS = {
    "density": Output(
        ("species", "cell"),
        "ha-1",
        "number of fish per hectare of cell area",
        "fish~{}__count-per-area_density",
    ),
    "total_density": Output(
        ("cell",),
        "ha-1",
        "number of fish of all species per hectare of cell area",
        "fish__count-per-area_density",
        default=False,
    ),
    "abundance": Output(("species", "patch"), "count", "number of fish"),
    "cell_abundance": Output(
        ("species", "cell"), "count", "number of fish in the cell", "fish~{}__count", default=False
    ),
    "total_abundance": Output(("species",), "count", "number of fish in the domain"),
    "richness": Output(("patch",), "count", "number of species", "fish_species__count"),
}

#: For the models that have the output ``adults``.
TOTAL_ADULTS = Output(("species",), "count", "number of adults in the domain")

HABITAT_OUTPUTS = {
    "suitability": Output(
        ("species", "cell"), "1", "habitat suitability", "fish~{}_habitat__suitability_index"
    ),
    "stage_suitability": Output(
        ("stage", "cell"), "1", "habitat suitability for a life stage", default=False
    ),
    "limiting_factor": Output(
        ("species", "cell"), "1", "factor with the lowest score, for the worst-off life stage"
    ),
    "stage_limiting_factor": Output(
        ("stage", "cell"), "1", "factor with the lowest score for a life stage", default=False
    ),
    "usable_area": Output(
        ("species",), "m2", "sum of area times suitability", "fish~{}_habitat__area"
    ),
    "stage_usable_area": Output(("stage",), "m2", "usable area for a life stage", default=False),
    "overall_index": Output(("species",), "1", "usable area over the whole area", default=False),
    "stage_overall_index": Output(
        ("stage",), "1", "usable area over the whole area for a life stage", default=False
    ),
    "wet": Output(("cell",), "1", "1 where the cell is wet, 0 where it is dry"),
    "wetted_area": Output((), "m2", "area of the wet cells", "channel_water_surface__area"),
    "cell_area": Output(("cell",), "m2", "area of the cell, wet or dry"),
}


def outputs_of(simulation: Simulation) -> dict[str, Output]:
    """Return every variable that a simulation can report, with the forcing that it reads."""
    model = simulation.model
    forcing = {
        name: Output(("cell",), field.units or "", name.replace("_", " "), default=False)
        for name, field in simulation.forcing.used.items()
    }
    outputs = (FISH_OUTPUTS if model.counts_fish else {}) | HABITAT_OUTPUTS | dict(model.outputs)
    if "adults" in outputs:
        outputs["total_adults"] = TOTAL_ADULTS
    outputs |= management.OUTPUTS if simulation.config.management else {}
    outputs |= fast_water_outputs(simulation)
    if isinstance(model, HabitatOnly):
        wanted = ["overall_index"]
        if any(one.stages for one in model.species.values()):
            wanted += [name for name in HABITAT_OUTPUTS if name.startswith("stage_")]
        outputs |= {name: replace(outputs[name], default=True) for name in wanted}
    if any(stage.months for one in model.species.values() for stage in (one.stages or {}).values()):
        outputs["stage_usable_area"] = replace(outputs["stage_usable_area"], default=True)
    factors = tuple(simulation.habitats.factors)
    for name in ("limiting_factor", "stage_limiting_factor"):
        default = outputs[name].default and len(factors) > 1
        outputs[name] = replace(outputs[name], meanings=factors, default=default)
    return outputs | {name: output for name, output in forcing.items() if name not in outputs}


class Snapshot:
    """The outputs at the simulation's current time, each computed when it is first read."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._rows = simulation.habitats.rows_of_species
        self._has_stages = len(self._rows) < self._rows[-1].stop

    def __getitem__(self, name: str) -> Floats:
        simulation = self._simulation
        if name in simulation.model.outputs:
            return simulation.population().report(name, self._spread)
        if name in FISH_OUTPUTS or name in HABITAT_OUTPUTS:
            return np.asarray(getattr(self, f"_{name}"), dtype=np.float64)
        if name in FALL_OUTPUTS:
            return self._falls[name]
        if name in simulation.fast_water.maps:
            return simulation.fast_water.map(name)
        if name == "total_adults":
            return np.asarray(self["adults"].sum(axis=1))
        if name in management.OUTPUTS:
            return simulation.management.state()[name]
        with simulation.reporting():
            values = simulation.forcing.read_known(name, simulation.time)
        return np.broadcast_to(values, simulation.cells.count)

    @cached_property
    def _now(self) -> Conditions:
        return self._simulation.conditions()

    @cached_property
    def _falls(self) -> State:
        return self._simulation.falls()

    @property
    def _stage_suitability(self) -> Floats:
        return self._now.scores.suitability

    @cached_property
    def _suitability(self) -> Floats:
        return self._mean_over_stages(self._stage_suitability)

    @cached_property
    def _stage_limiting_factor(self) -> Ints:
        now = self._now
        return self._simulation.habitats.limiting_factors(now.wetness, now.values, now.scores)

    @property
    def _limiting_factor(self) -> Ints:
        factors, scores = self._stage_limiting_factor, self._stage_suitability
        if not self._has_stages:
            return factors
        worst = np.array([rows.start + scores[rows].argmin(axis=0) for rows in self._rows])
        return np.asarray(factors[worst, np.arange(factors.shape[1])])

    @cached_property
    def _stage_usable_area(self) -> Floats:
        return np.asarray(self._now.scores.usable_area.sum(axis=1))

    @property
    def _usable_area(self) -> Floats:
        return self._mean_over_stages(self._stage_usable_area)

    @property
    def _stage_overall_index(self) -> Floats:
        return ratio(self._stage_usable_area, self._cell_area.sum())

    @property
    def _overall_index(self) -> Floats:
        return self._mean_over_stages(self._stage_overall_index)

    @property
    def _wet(self) -> Bools:
        return self._now.wetted_area > 0

    @property
    def _wetted_area(self) -> float:
        return float(self._now.wetted_area.sum())

    @property
    def _cell_area(self) -> Floats:
        return self._now.cell_area

    @cached_property
    def _numbers(self) -> Floats:
        return self._simulation.population().numbers()

    @cached_property
    def _abundance(self) -> Floats:
        return self._sum_over_stages(self._numbers)

    @property
    def _total_abundance(self) -> Floats:
        return np.asarray(self._abundance.sum(axis=1))

    @property
    def _richness(self) -> Floats:
        threshold = self._simulation.config.output.richness_threshold
        return np.asarray((self._abundance > threshold).sum(axis=0))

    @cached_property
    def _cell_abundance(self) -> Floats:
        return self._share_out(self._numbers)

    @cached_property
    def _density(self) -> Floats:
        return self._cell_abundance * self._per_hectare

    @property
    def _total_density(self) -> Floats:
        return np.asarray(self._density.sum(axis=0))

    @cached_property
    def _per_hectare(self) -> Floats:
        return ratio(HECTARE, self._cell_area)

    def _share_out(self, amount: Floats) -> Floats:
        simulation, now = self._simulation, self._now
        wetted = simulation.habitats.by_stage(now.wetness.of_cells)
        habitat = now.scores.suitability, wetted, now.cell_area
        return self._sum_over_stages(share_out(simulation.patches, amount, *habitat))

    def _spread(self, amount: Floats) -> Floats:
        return self._share_out(amount) * self._per_hectare

    def _sum_over_stages(self, by_stage: Floats) -> Floats:
        if not self._has_stages:
            return by_stage
        return np.add.reduceat(by_stage, [rows.start for rows in self._rows])

    def _mean_over_stages(self, by_stage: Floats) -> Floats:
        if not self._has_stages:
            return by_stage
        stages = np.array([rows.stop - rows.start for rows in self._rows])
        return np.asarray((self._sum_over_stages(by_stage).T / stages).T)

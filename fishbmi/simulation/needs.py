"""What a run's model and its outputs need to know of the water, beyond the habitat scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fishbmi.basics.schema import under
from fishbmi.config import Config
from fishbmi.forcing.gauges import Gauge
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.fast_water.checks import require_variables
from fishbmi.habitat.fast_water.hazards import Hazards
from fishbmi.habitat.fast_water.watch import FastWater
from fishbmi.habitat.scoring import Habitats
from fishbmi.habitat.survey import HabitatSurvey
from fishbmi.population.registry import model_class
from fishbmi.simulation.assembly import check_everything_counts
from fishbmi.space.patches import Patches


@dataclass(frozen=True)
class Needs:
    """What the model of a `config` asks for: means of the `water`, `gauges` and `hazards`."""

    config: Config
    water: Sequence[str]
    gauges: Mapping[str, Gauge]
    hazards: Hazards

    def survey(self, habitats: Habitats, forcing: Forcing, patches: Patches) -> HabitatSurvey:
        """Return the survey that meets them."""
        model, parts = self.config.model, (habitats, forcing, patches)
        fast_water = FastWater(self.hazards, self.config.output.fall_gauge(), *parts)
        tolerance, borders = model.dry_tolerance.typical, model_class(model.kind).needs_wet_borders
        return HabitatSurvey(*parts, self.water, tolerance, fast_water, self.gauges, borders)


def declare_needs(config: Config, forcing: Forcing, habitats: Habitats) -> Needs:
    """Tell the `forcing` of each variable that the run reads, and refuse one that it lacks."""
    kind = model_class(config.model.kind)
    water = kind.water_variables(config.model, config.species)
    with under("model"):
        for name in water:
            forcing.use(name)
    hazards = kind.hazards(config.model, config.species, forcing.clock)
    require_variables(hazards, config.output.fall_gauge(), habitats, forcing)
    gauges = kind.gauges(config.model, config.species)
    for gauge in gauges.values():
        with under(gauge.key):
            forcing.use(gauge.variable)
    check_everything_counts(config, forcing)  # before the outputs, which have no effect on fish
    for name in (*(config.output.variables or ()), *config.output.also):
        if name in forcing.chain.fields or name == "substrate_class":
            forcing.use(name)
    water = list(dict.fromkeys([*water, *(gauge.variable for gauge in gauges.values())]))
    return Needs(config, water, gauges, hazards)

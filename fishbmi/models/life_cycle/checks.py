"""What is refused or pointed out before a run, beyond each key's own limits."""

from collections.abc import Mapping

from fishbmi.basics.schema import under
from fishbmi.models.life_cycle.settings import LifeCycleSettings, LifeCycleSpecies
from fishbmi.population.interactions import competing_pairs
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import InputError, warn


def check_species(name: str, species: LifeCycleSpecies, patches: Patches) -> None:
    """Refuse a species that could not be run in these `patches`, and name keys with no effect."""
    key, spawning = f"species.{name}", species.spawning
    has_capacity = any(stage.capacity for stage in species.stages.values())
    if not has_capacity and species.initial_density is None:
        raise InputError(
            f"{key}: no stage has a 'capacity', so the fish never settle. Give one to a stage, or "
            "give the species an 'initial_density'."
        )
    if not has_capacity:
        warn(f"{key}: no stage has a 'capacity', so habitat does not limit the fish.")
    at_sea = [label for label, stage in species.fish_stages.items() if stage.at_sea]
    if at_sea:
        with under(f"{key}.stages.{at_sea[0]}.at_sea"):
            patches.mouths()
    elif spawning.straying not in (0, type(spawning).model_fields["straying"].default):
        warn(f"{key}.stages.spawning.straying has no effect, as no stage is 'at_sea'.")
    for age, (eggs, mature) in enumerate(
        zip(species.fecundity, species.spawning_fractions(), strict=True), start=1
    ):
        if eggs and not mature:
            warn(f"{key}.fecundity: that of class {age} has no effect, as its maturity is 0.")
        if mature == spawning.dies == 1 and any(species.fecundity[age:]):
            warn(
                f"{key}: every fish of class {age} spawns and dies, so none grows older. Give "
                "'maturity', the fraction of each class that spawns."
            )


def rivals_of(
    settings: LifeCycleSettings, species: Mapping[str, LifeCycleSpecies]
) -> dict[int, dict[int, float]]:
    """Return, for each species that others crowd, the alpha of each of those."""
    names, rivals = list(species), dict[int, dict[int, float]]()
    for acting, responding, alpha in competing_pairs(settings.interactions, names):
        key = f"model.interactions.{names[acting]}.{names[responding]}"
        if acting == responding:
            warn(f"{key} has no effect: each stage's 'capacity' says how a species crowds itself.")
        elif not any(stage.capacity for stage in species[names[responding]].fish_stages.values()):
            warn(f"{key} has no effect, as no stage of {names[responding]}'s fish has a capacity.")
        elif alpha:
            rivals.setdefault(responding, {})[acting] = alpha
    return rivals

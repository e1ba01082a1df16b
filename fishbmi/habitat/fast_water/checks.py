"""What the forcing must give for hazards, and which of them it leaves without effect."""

from fishbmi.basics.schema import under
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.fast_water.falls import FallGauge
from fishbmi.habitat.fast_water.hazards import DRY_SURVIVAL, Hazards
from fishbmi.habitat.method import Predictor
from fishbmi.habitat.scoring import Habitats
from fishbmi_adapters.errors import warn


def require_variables(
    hazards: Hazards, gauge: FallGauge | None, habitats: Habitats, forcing: Forcing
) -> None:
    """Tell the forcing what will be read, and refuse it if it lacks any of that."""
    for key in [f"{_key(habitats, row)}.stranding" for row in hazards.stranding] + (
        ["output"] if gauge else []
    ):
        with under(key):
            forcing.use("depth", "The rate of fall is taken from it. Add an entry that gives it.")
    for bed in hazards.beds:
        if (scour := bed.scour) is not None:
            with under(f"{_key(habitats, bed.stage)}.scour"):
                units = forcing.use(scour.variable).units
                Predictor(units=scour.units).conversion(scour.variable, units)


def warn_of_idle_keys(hazards: Hazards, habitats: Habitats, forcing: Forcing) -> None:
    """Name the keys that can have no effect, once the forcing is prepared."""
    for row in hazards.stranding:
        depth = forcing.used["depth"]
        if not depth.is_coupled and depth.next_change(0) >= forcing.clock.end:
            warn(f"{_key(habitats, row)}.stranding has no effect, as the depth never changes.")
    if forcing.cells.is_network and not hazards.outlive_drying:
        for row in {bed.stage for bed in hazards.beds if bed.dry_survival != DRY_SURVIVAL}:
            warn(
                f"{_key(habitats, row)}.dry_survival has no effect: a reach dries as a whole, and "
                "its eggs then die with it, unless there is a model.dry_tolerance."
            )


def _key(habitats: Habitats, row: int) -> str:
    return "species.{}.stages.{}".format(*habitats.stages[row])

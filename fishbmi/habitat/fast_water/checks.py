"""What the forcing must give for hazards, and which of them it leaves without effect."""

import numpy as np

from fishbmi.basics.schema import under
from fishbmi.forcing.statistics import Reading
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.fast_water.falls import FallGauge
from fishbmi.habitat.fast_water.hazards import DRY_SURVIVAL, Hazards
from fishbmi.habitat.method import Predictor, Scorer
from fishbmi.habitat.scoring import Habitats
from fishbmi_adapters.errors import warn

_NEAR_SHORE = np.linspace(0, 0.5, 51)  # m, beyond the least depth of a wet cell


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


def warn_of_empty_shores(hazards: Hazards, habitats: Habitats, forcing: Forcing) -> None:
    """Name the stages whose stranding depends on how far apart the records lie."""
    for row in () if forcing.cells.is_network else hazards.stranding:
        if _shuns_the_shore(habitats.scorers[row], forcing.dry_depth):
            warn(
                f"{_key(habitats, row)}.stranding depends on the spacing of the water's records. "
                "The stage's habitat scores far less at the shore than in deeper water, so its "
                "fish leave a cell before it dries, and the finer the records, the fewer strand. "
                "Keep its score level through the depths that the water falls in one record, or "
                "compare only runs with the same spacing."
            )


def _shuns_the_shore(scorer: Scorer, dry_depth: float) -> bool:
    """Say whether depth alone more than doubles the score within the first half metre."""
    if (depth := Reading("depth")) not in scorer.readings:
        return False
    values = dict.fromkeys(scorer.readings, np.full(_NEAR_SHORE.size, 0.1))  # as of slow water
    values[depth] = dry_depth + _NEAR_SHORE
    with np.errstate(all="ignore"):
        rows = scorer.factor_scores(values) if scorer.factors else scorer.score(values)[None]
    return bool((rows.max(axis=1) > 2 * rows[:, 0]).any())


def _key(habitats: Habitats, row: int) -> str:
    return "species.{}.stages.{}".format(*habitats.stages[row])

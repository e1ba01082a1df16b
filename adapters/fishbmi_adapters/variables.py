"""The table of forcing variables: their names, units and possible values."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Variable:
    """A quantity that describes the water.

    Attributes
    ----------
    units
        UDUNITS text. Adapters return, and configs state, values in this unit.
    low, high
        Values outside these limits are mistakes, such as Kelvin given as degC.
    bmi_names
        The CSDMS Standard Name, then older spellings that are accepted too.
    seldom_needed
        Few runs use it, so an odd unit on it does not keep the rest of a file shut.
    usual, mistaken_for
        A median above `usual` is unlikely in a river, and suggests the unit `mistaken_for`.
    """

    units: str
    low: float = -inf
    high: float = inf
    bmi_names: tuple[str, ...] = ()
    seldom_needed: bool = False
    usual: float = inf
    mistaken_for: str = ""


def _food(what: str) -> Variable:
    """Describe a food that is not fish, as dry mass per wetted area."""
    return Variable("kg ha-1", 0, inf, (f"{what}~dry__mass-per-area_density",), seldom_needed=True)


VARIABLES: dict[str, Variable] = {
    "temperature": Variable(
        "degC", -5, 50, ("channel_water__temperature",), usual=31.5, mistaken_for="degF"
    ),
    # Solvers undershoot at a drying front, so a slightly negative depth is read as 0.
    "depth": Variable(
        "m",
        -0.5,
        11_000,
        ("channel_water_x-section__mean_of_depth", "channel_water_x-section__mean_depth"),
        usual=30,
        mistaken_for="cm",
    ),
    "velocity": Variable(
        "m s-1",
        0,
        inf,
        ("channel_water_flowing__speed", "channel_water_flow__speed"),
        usual=5,
        mistaken_for="cm/s",
    ),
    "velocity_x": Variable("m s-1", bmi_names=("channel_water_flowing__x_component_of_velocity",)),
    "velocity_y": Variable("m s-1", bmi_names=("channel_water_flowing__y_component_of_velocity",)),
    "grain_size": Variable(
        "m", 0, 10, ("channel_bottom_sediment_grain__d50_diameter",), usual=0.5, mistaken_for="mm"
    ),
    "substrate_class": Variable("1", 1, 8),
    "discharge": Variable(
        "m3 s-1",
        bmi_names=(
            "channel_water_flowing_x-section__volume_rate",
            "channel_water_x-section__volume_flow_rate",
        ),
        usual=2.5e5,
        mistaken_for="m3/day",
    ),
    "width": Variable("m", 0, inf, ("channel_water_x-section_top__width",)),
    "air_temperature": Variable(
        "degC", -90, 60, ("atmosphere_bottom_air__temperature",), usual=36, mistaken_for="degF"
    ),
    "salinity": Variable("1e-3", -0.5, 400, ("sea_water__salinity",), seldom_needed=True),
    "dissolved_oxygen": Variable(
        "mg L-1",
        -0.5,
        50,
        ("channel_water_oxygen~dissolved__mass_concentration",),
        seldom_needed=True,
        usual=20,
        mistaken_for="percent of saturation",
    ),
    "drainage_area": Variable("km2", 0, 1e7, usual=1e6, mistaken_for="m2"),
    "slope": Variable("1", usual=0.25, mistaken_for="percent"),
    "benthos": _food("channel_bottom_invertebrate"),
    "periphyton": _food("channel_bottom_periphyton"),
    "insects": _food("channel_water_surface_insect"),
    "phytoplankton": _food("channel_water_phytoplankton"),
    "zooplankton": _food("channel_water_zooplankton"),
    "contaminant": Variable(
        "ug L-1",
        0,
        inf,
        ("channel_water_contaminant~dissolved__mass_concentration",),
        seldom_needed=True,
    ),
}

"""Positions whose unit is written beside them, in the unit of a map."""

from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.units import convert


def map_scale(units: str | None, crs: str | None) -> float:
    """Return the factor from `units` to the unit of `crs`, which is m if there is none."""
    if units is None:
        return 1.0
    system = coordinate_system(crs)
    metres = system.axis_info[0].unit_conversion_factor if system and system.is_projected else 1.0
    factor = float(convert(1.0, units, "m")) / float(metres)
    return 1.0 if abs(factor - 1) < 1e-5 else factor  # People call the US survey foot just "ft".

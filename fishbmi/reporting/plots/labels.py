"""Words for variables, units and numbers."""

import re

import numpy as np
import xarray as xr

_UNITS = {
    "1": "",
    "count": "",
    "ha-1": "fish per ha",
    "kg ha-1": "kg per ha",
    "ug g-1": "µg per g",
    "degC": "°C",
    "1e-3": "‰",
}
#: Shorter than the variables' long names, and the unit where the file's would say nothing.
_TITLES = {
    "abundance": ("abundance", "fish"),
    "access": ("access", "0 to 1"),
    "adults": ("adults", "fish"),
    "base_access": ("access with no barrier fixed", "0 to 1"),
    "dci_by_reach": ("connectivity of the reach", "0 to 100"),
    "density": ("density", None),
    "extinction_risk": ("risk of local extinction", "0 to 1"),
    "limiting_factor": ("limiting factor", None),
    "occupied_patches": ("number of patches occupied", None),
    "opened": ("gain in access", "0 to 1"),
    "richness": ("richness", "species"),
    "stage_limiting_factor": ("limiting factor by life stage", None),
    "stage_suitability": ("suitability by life stage", "0 to 1"),
    "stage_usable_area": ("usable area by life stage", None),
    "suitability": ("habitat suitability", "0 to 1"),
    "total_abundance": ("population", "fish"),
    "total_adults": ("number of adults", "fish"),
    "usable_area": ("usable area", None),
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def title_of(variable: xr.DataArray) -> str:
    """Return a variable's name in plain words."""
    name = str(variable.name)
    return _TITLES[name][0] if name in _TITLES else name.replace("_", " ")


def units_of(variable: xr.DataArray) -> str:
    """Return a variable's unit as it is read, or nothing for a pure number."""
    units = variable.attrs.get("units", "")
    if special := _TITLES.get(str(variable.name), ("", None))[1]:
        return special
    return unit_text(units)


def unit_text(units: str) -> str:
    """Return a unit as it is read, or nothing for a pure number."""
    if units in _UNITS:
        return _UNITS[units]
    return re.sub(r"(?<=[A-Za-z])-?\d", lambda power: power[0].translate(_RAISED), units)


def axis_label(title: str, units: str) -> str:
    """Join a title and its unit."""
    return capital(f"{title} ({units})" if units else title)


def capital(text: str) -> str:
    """Start with a capital, and leave the rest as it is."""
    return text[:1].upper() + text[1:]


def literal(text: object) -> str:
    """Keep matplotlib from reading a user's text as a formula, or leaving it out of a legend."""
    return re.sub("^_", " _", str(text).replace("$", r"\$"))


def number(value: float, signed: bool = False) -> str:
    """Write a number to three significant digits: a model's further ones mean nothing."""
    if not np.isfinite(value):
        return "n/a"
    short = float(f"{value:.3g}")
    sign = "\N{MINUS SIGN}" if short < 0 else "+" if signed and short > 0 else ""
    size = abs(short)
    if 1e6 <= size < 1e12:
        return sign + (f"{size / 1e6:.3g} million" if size < 1e9 else f"{size / 1e9:.3g} billion")
    return sign + (f"{size:,.0f}" if 100 <= size < 1e6 else f"{size:.3g}")


def counted(count: int, noun: str) -> str:
    """Write a count with its noun: 1 reach, 2 reaches."""
    ending = "" if count == 1 or noun.endswith("s") else "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{ending}"

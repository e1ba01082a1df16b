"""A fish metacommunity model that couples to river models through the Basic Model Interface."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from fishbmi.version import __version__
from fishbmi_adapters.errors import InputError, InputWarning

if TYPE_CHECKING:
    from fishbmi import plots
    from fishbmi.bmi.coupler import Coupler
    from fishbmi.bmi.fish import FishBmi
    from fishbmi.bmi.water import Air2streamBmi, FileBmi, HydroToolBmi, MohseniBmi, StefanBmi
    from fishbmi.fitting.temperature import fit_temperature
    from fishbmi.reporting.export import export
    from fishbmi.reporting.page import report
    from fishbmi.reporting.usable_area import usable_area
    from fishbmi.results.durations.front import habitat_duration
    from fishbmi.running import run
    from fishbmi.studies.calibration import calibrate
    from fishbmi.studies.connectivity import connectivity, prioritize
    from fishbmi.studies.forecast import forecast
    from fishbmi.studies.functions import compare, ensemble, sensitivity

__all__ = [
    "Air2streamBmi",
    "Coupler",
    "FileBmi",
    "FishBmi",
    "HydroToolBmi",
    "InputError",
    "InputWarning",
    "MohseniBmi",
    "StefanBmi",
    "__version__",
    "calibrate",
    "compare",
    "connectivity",
    "ensemble",
    "export",
    "fit_temperature",
    "forecast",
    "habitat_duration",
    "plots",
    "prioritize",
    "report",
    "run",
    "sensitivity",
    "usable_area",
]

# These load on first use, so that `fishbmi --help` need not wait for the numerical libraries.
_HOMES = {
    "Air2streamBmi": "fishbmi.bmi.water",
    "Coupler": "fishbmi.bmi.coupler",
    "FileBmi": "fishbmi.bmi.water",
    "FishBmi": "fishbmi.bmi.fish",
    "HydroToolBmi": "fishbmi.bmi.water",
    "MohseniBmi": "fishbmi.bmi.water",
    "StefanBmi": "fishbmi.bmi.water",
    "calibrate": "fishbmi.studies.calibration",
    "compare": "fishbmi.studies.functions",
    "connectivity": "fishbmi.studies.connectivity",
    "prioritize": "fishbmi.studies.connectivity",
    "ensemble": "fishbmi.studies.functions",
    "habitat_duration": "fishbmi.results.durations.front",
    "export": "fishbmi.reporting.export",
    "report": "fishbmi.reporting.page",
    "fit_temperature": "fishbmi.fitting.temperature",
    "forecast": "fishbmi.studies.forecast",
    "run": "fishbmi.running",
    "sensitivity": "fishbmi.studies.functions",
    "usable_area": "fishbmi.reporting.usable_area",
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return importlib.import_module("fishbmi.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'fishbmi' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if "bmi_tester" in sys.modules:  # which looks for a class in the module's dictionary alone
    globals().update({name: __getattr__(name) for name in _HOMES if name.endswith("Bmi")})

"""A fish metacommunity model that couples to river models through the Basic Model Interface."""

import importlib
from typing import TYPE_CHECKING, Any

from fishbmi.version import __version__
from fishbmi_adapters.errors import InputError, InputWarning

if TYPE_CHECKING:
    from fishbmi.bmi.fish import FishBmi
    from fishbmi.running import run

__all__ = ["FishBmi", "InputError", "InputWarning", "__version__", "run"]

# These load on first use, so that `fishbmi --help` need not wait for the numerical libraries.
_HOMES = {
    "FishBmi": "fishbmi.bmi.fish",
    "run": "fishbmi.running",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fishbmi' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

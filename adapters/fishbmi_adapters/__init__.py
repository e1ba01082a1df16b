"""Readers that turn hydraulic results, river networks and tables into one kind of dataset."""

from typing import TYPE_CHECKING, Any

from fishbmi_adapters.errors import InputError, InputWarning

if TYPE_CHECKING:
    from fishbmi_adapters.opening import open_dataset

__all__ = ["InputError", "InputWarning", "open_dataset"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `fishbmi --help` does not wait for xarray.
    if name == "open_dataset":
        from fishbmi_adapters.opening import open_dataset

        return open_dataset
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

"""Readers that turn hydraulic results, river networks and tables into one kind of dataset."""

from fishbmi_adapters.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]

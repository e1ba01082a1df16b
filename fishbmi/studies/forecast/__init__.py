"""Next year's fish, from a run that takes in the surveys as it passes them."""

from fishbmi.studies.forecast.function import forecast

__all__ = ["forecast"]

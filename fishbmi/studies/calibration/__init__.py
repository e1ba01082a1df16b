"""Fitting a config's parameters, its sites' capacities and its weather effects to surveys."""

from fishbmi.studies.calibration.function import calibrate

__all__ = ["calibrate"]

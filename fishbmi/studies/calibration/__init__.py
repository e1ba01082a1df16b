"""Fitting a config's parameters to observed densities or catches."""

from fishbmi.studies.calibration.search import Bounds
from fishbmi.studies.calibration.study import calibrate

__all__ = ["Bounds", "calibrate"]

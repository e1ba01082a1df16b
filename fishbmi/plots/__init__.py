"""The report's plots, as functions that draw on a matplotlib axis."""

from fishbmi.plots.maps import plot_map
from fishbmi.plots.series import plot_flow_curve, plot_series
from fishbmi.plots.studies import plot_study

__all__ = ["plot_flow_curve", "plot_map", "plot_series", "plot_study"]

"""The report's plots, as functions that draw on a matplotlib axis."""

from fishbmi.reporting.plots.durations import plot_duration, plot_under_threshold
from fishbmi.reporting.plots.maps import plot_map
from fishbmi.reporting.plots.series import plot_flow_curve, plot_series
from fishbmi.reporting.plots.studies import plot_study

__all__ = [
    "plot_duration",
    "plot_flow_curve",
    "plot_map",
    "plot_series",
    "plot_study",
    "plot_under_threshold",
]

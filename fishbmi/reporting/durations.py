"""The page's charts of habitat through time."""

from functools import partial

from fishbmi.reporting.charts import Gallery, picture
from fishbmi.reporting.plots.durations import plot_duration, plot_under_threshold
from fishbmi.results.durations.curves import THRESHOLDS, WHOLE_YEAR, curves_of
from fishbmi.results.durations.series import from_result
from fishbmi.results.reading import Result

_FEWEST_RECORDS = 12
_MOST_STAGES = 9
_QUARTERS = {
    "Dec-Feb": (12, 1, 2),
    "Mar-May": (3, 4, 5),
    "Jun-Aug": (6, 7, 8),
    "Sep-Nov": (9, 10, 11),
}


def duration_galleries(result: Result) -> list[Gallery]:
    """Chart both kinds of curve for each stage whose usable area changes."""
    has_area = "usable_area" in result or "stage_usable_area" in result
    if (
        result.study not in (None, "compare")
        or not has_area
        or len(result.dates) <= _FEWEST_RECORDS
    ):
        return []
    series, compares = from_result(result), result.study == "compare"
    if series.edges[1] > series.clock.add_months(0, 1):  # yearly records are all of one season
        return []
    seasons = WHOLE_YEAR | ({} if compares else _QUARTERS)
    curves = curves_of(series, seasons, THRESHOLDS[-1:] if compares else THRESHOLDS)
    whole = curves.isel(season=[0])
    spread = (whole["area"].max("exceedance") > whole["area"].min("exceedance")).any(
        [dim for dim in whole["mean_area"].dims if dim != "stage"]
    )
    if not (stages := whole["stage"].values[spread].tolist()):
        note = " ".join(["Usable area is the same in every record.", *series.doubts])
        return [Gallery("Habitat duration", [], note)] if series.doubts else []
    more = f"Only the first {_MOST_STAGES} are shown." if len(stages) > _MOST_STAGES else ""
    own = "A stage with months of its own counts only in those." if series.months else ""
    kinds = {
        "Habitat duration": (
            partial(plot_duration, curves),
            ["The usable area that is exceeded for a part of the time.", own, more, *series.doubts],
        ),
        "Continuous time under a threshold": (
            partial(plot_under_threshold, whole),
            [
                "How long usable area stays low without a break. The thresholds are",
                "80% of the base's largest." if compares else "20, 40, 60 and 80% of the largest.",
            ],
        ),
    }
    size = (5.2, 2.8) if len(stages) < 3 else (3.6, 2.7)
    return [
        Gallery(
            title,
            [picture(lambda ax: plot(ax=ax, stage=s), *size) for s in stages[:_MOST_STAGES]],  # noqa: B023
            " ".join(filter(None, notes)),
        )
        for title, (plot, notes) in kinds.items()
    ]

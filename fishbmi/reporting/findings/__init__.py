"""What each kind of result has to say: the answer, the reasons for it, and the details."""

from fishbmi.reporting.charts import galleries_of
from fishbmi.reporting.findings.barriers import connectivity_findings, priority_findings
from fishbmi.reporting.findings.comparison import comparison_findings
from fishbmi.reporting.findings.durations import duration_findings, duration_galleries
from fishbmi.reporting.findings.measures import setting_of, totals_of
from fishbmi.reporting.findings.ranking import ranking_findings
from fishbmi.reporting.findings.run import run_findings
from fishbmi.reporting.findings.sensitivity import sensitivity_findings
from fishbmi.reporting.findings.surveys import survey_findings
from fishbmi.reporting.findings.sweep import sweep_findings
from fishbmi.reporting.summary import Findings, Gallery, Section
from fishbmi.reporting.words import listed
from fishbmi.results.reading import Result

_MOST_CHARTS_IN_ANSWER = 3
#: The studies whose results do not run through time.
_STUDIES = {
    "sweep": sweep_findings,
    "barriers": ranking_findings,
    "connectivity": connectivity_findings,
    "priorities": priority_findings,
    "sensitivity": sensitivity_findings,
    "calibration": survey_findings,
    "forecast": survey_findings,
    "durations": duration_findings,
}


def findings_of(result: Result) -> Findings:
    """Sum up a run or a study."""
    if result.study in _STUDIES:
        return _STUDIES[result.study](result)
    if totals := totals_of(result):
        found = (comparison_findings if result.study == "compare" else run_findings)(result, totals)
    else:
        held = (
            f"This result holds {listed(result.variables) or 'no variables'}, and no figures by "
            "species to sum up."
        )
        found = Findings(Section([held, "To have those, run it again without output.variables."]))
    series = {name: total for name, (_, total) in totals.items()}
    found.details.galleries = [*galleries_of(result, series), *duration_galleries(result)]
    first, *rest = found.details.galleries or [Gallery("", [])]
    if 0 < len(first.pictures) <= _MOST_CHARTS_IN_ANSWER and not found.answer.galleries:
        found.answer.galleries, found.details.galleries = [first], rest
    found.figures = setting_of(result)
    return found

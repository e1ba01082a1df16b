"""The report: one web page that needs no other file and no network."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import jinja2

from fishbmi.config.writing import as_yaml
from fishbmi.reporting.atlas import atlas_of, cell_noun
from fishbmi.reporting.charts import galleries_of
from fishbmi.reporting.durations import duration_galleries
from fishbmi.reporting.findings import findings_of, measures_of
from fishbmi.reporting.losses import loss_galleries
from fishbmi.reporting.plots.labels import counted
from fishbmi.reporting.sources import assumptions_of, sources_of
from fishbmi.reporting.studies import TABLE_STUDIES
from fishbmi.reporting.target import check_not_an_input
from fishbmi.results.guard import Output
from fishbmi.results.reading import Result, ResultSource, open_result
from fishbmi.results.storage import replacing
from fishbmi.version import __version__
from fishbmi_adapters.errors import InputError

_ASSETS = Path(__file__).parent / "assets"
_TITLES = {
    "compare": "Scenarios compared",
    "sweep": "Fish and habitat over a range of values",
    "ensemble": "Fish and their habitat, with uncertainty",
    "barriers": "Barriers, ranked by the gain from removing each",
    "connectivity": "How well the river is connected",
    "priorities": "Which barriers to fix",
    "sensitivity": "Which parameters matter",
    "calibration": "The model against observations",
    "forecast": "The fish to expect in the next surveys",
}
#: A grid or values given in the config itself can make it far longer than anyone would read.
_MOST_LISTED = 200


def report(result: ResultSource, path: Output, title: str | None = None) -> None:
    """Write one web page about the `result` of a run or a study, given as a dataset or a file."""
    with open_result(result) as opened:
        path = check_not_an_input(path, opened)
        if path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{path}: end the name in .html, so that a browser opens it.")
        page = _render(opened, title)
    with replacing(path) as part:
        part.write_bytes(page.encode())


def _render(result: Result, title: str | None) -> str:
    if result.study in TABLE_STUDIES:
        findings, galleries = TABLE_STUDIES[result.study](result)
    else:
        measures = measures_of(result)
        findings, galleries = findings_of(result, measures), galleries_of(result, measures)
        galleries += loss_galleries(result) + duration_galleries(result)
    attrs = result.dataset.attrs
    template, style, script = (
        (_ASSETS / f"report.{kind}").read_text("utf-8") for kind in ("html", "css", "js")
    )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    is_habitat = result.config.get("model", {}).get("kind") == "habitat"
    plain = "Fish habitat" if is_habitat else "Fish and their habitat"
    page = environment.from_string(template).render(
        title=title or _TITLES.get(result.study or "", plain),
        subtitle=_subtitle(result),
        status=attrs.get("run_status", "complete"),
        failed=attrs.get("failed_members", 0),
        runs=attrs.get("members", 1),
        findings=findings,
        atlas=atlas_of(result),
        galleries=galleries,
        assumptions=assumptions_of(result),
        sources=sources_of(result),
        config=as_yaml(_abridged(result.config)),
        warnings=[
            line for key in ("warnings", "failures") for line in attrs.get(key, "").splitlines()
        ],
        name=Path(result.name).name,
        source=attrs["source"],
        version=__version__,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.lstrip()


def _subtitle(result: Result) -> str:
    cells = counted(result.dataset.sizes["cell"], cell_noun(result))
    parts = [Path(result.name).stem, f"a {result.grid} of {cells}"]
    if scenario := result.dataset.attrs.get("scenario"):
        parts.append(f"scenario “{scenario}”")
    if result.dates:
        calendar = result.config["time"]["calendar"]
        parts.append(f"{result.dates[0]} to {result.dates[-1]}")
        parts += [] if calendar == "standard" else [f"{calendar} calendar"]
    return " · ".join(parts)


def _abridged(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _abridged(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    more = [f"and {len(value) - _MOST_LISTED:,} more"] if len(value) > _MOST_LISTED else []
    return [_abridged(item) for item in value[:_MOST_LISTED]] + more

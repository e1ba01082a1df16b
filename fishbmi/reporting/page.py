"""The report: one web page that needs no other file and no network."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import jinja2

from fishbmi.config.writing import as_yaml
from fishbmi.reporting.atlas import atlas_of, cell_noun
from fishbmi.reporting.findings import findings_of
from fishbmi.reporting.plots.labels import counted
from fishbmi.reporting.target import check_not_an_input
from fishbmi.reporting.trust import trust_of, verdict_of
from fishbmi.reporting.trust.sources import assumptions_of, sources_of
from fishbmi.reporting.trust.warnings import groups_of
from fishbmi.reporting.words import day, quoted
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
    "durations": "How often, and for how long, habitat is scarce",
    "forecast": "The fish to expect in the next surveys",
}
#: A grid or values given in the config itself can make it far longer than anyone would read.
_MOST_LISTED = 200
_MOST_SENTENCES = 4  # before the one on trust


def report(result: ResultSource, path: Output, title: str | None = None) -> None:
    """Write one web page about the `result` of a run or a study, given as a dataset or a file.

    The page is headed by the `title`, or else by the kind of result.
    """
    with open_result(result) as opened:
        path = check_not_an_input(path, opened)
        if path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{path}: end the name in .html, so that a browser opens it.")
        page = _render(opened, title)
    with replacing(path) as part:
        part.write_bytes(page.encode())


def _render(result: Result, title: str | None) -> str:
    findings, groups, attrs = findings_of(result), groups_of(result), result.dataset.attrs
    sentences = findings.answer.sentences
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
        title=(title or "").strip() or _TITLES.get(result.study or "", plain),
        subtitle=_subtitle(result),
        status=attrs.get("run_status", "complete"),
        opening=sentences[:_MOST_SENTENCES],
        verdict=verdict_of(result, findings, groups),
        further=sentences[_MOST_SENTENCES:],
        findings=findings,
        trust=trust_of(result, findings),
        groups=groups,
        atlas=atlas_of(result, findings.foremost),
        assumptions=assumptions_of(result),
        sources=sources_of(result),
        config=as_yaml(_abridged(result.config)),
        name=Path(result.name).name,
        source=attrs["source"],
        version=__version__,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.lstrip()


def _subtitle(result: Result) -> str:
    parts = []
    if cells := result.dataset.sizes.get("cell"):
        parts.append(f"A {result.grid} of {counted(cells, cell_noun(result))}")
    if scenario := result.dataset.attrs.get("scenario"):
        parts.append(f"scenario {quoted(scenario)}")
    if result.dates:
        calendar = result.config["time"]["calendar"]
        parts.append(f"{day(result.dates[0])} to {day(result.dates[-1])}")
        parts += [] if calendar == "standard" else [f"{calendar} calendar"]
    return " · ".join(parts)


def _abridged(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _abridged(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    more = [f"and {len(value) - _MOST_LISTED:,} more"] if len(value) > _MOST_LISTED else []
    return [_abridged(item) for item in value[:_MOST_LISTED]] + more

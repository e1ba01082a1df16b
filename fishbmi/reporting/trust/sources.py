"""Where a result's inputs came from, and what was assumed."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishbmi.reporting.plots.labels import capital
from fishbmi.reporting.summary import Table
from fishbmi.reporting.trust.origins import Credit, credit_of, preset_names, values_in
from fishbmi.reporting.words import listed
from fishbmi.results.reading import Result

_MOST_LISTED = 24


@dataclass(frozen=True)
class Source:
    """The species whose figures have one source, and what is known of it."""

    species: list[str]
    paragraphs: tuple[str, ...]


def assumptions_of(result: Result) -> list[Table]:
    """Return tables of the model's settings, the forcing, and the uncertain values."""
    config, attrs = result.config, result.dataset.attrs
    rows = []
    if "domain" not in config:  # curves from a table of areas
        return []
    if "model" in config:  # connectivity by length reads only the domain
        model = {key: value for key, value in config["model"].items() if key != "kind"}
        rows += [("Model", config["model"]["kind"]), ("Its settings", _plain(model))]
        rows.append(("Time", _plain({k: v for k, v in config["time"].items() if k != "units"})))
    domain = config["domain"]
    if "synthetic" in domain:
        rows.append(
            ("Domain", f"a made-up network, not a real river: {_plain(domain['synthetic'])}")
        )
    else:
        file = Path(domain.get("path", "data in memory" if "data" in domain else "the config")).name
        rows.append(("Domain", f"from {file}"))
    given = {"Barriers": domain.get("barriers"), "Scenario": attrs.get("scenario")}
    given |= {capital(key): config.get(key) for key in ("changes", "management")}
    rows += [(name, _plain(value)) for name, value in given.items() if value]
    tables = [Table("The run", ("Part", "As it was set"), rows, text_columns=2)]

    forcing = [line.partition(": ")[::2] for line in attrs.get("forcing", "").splitlines()]
    if forcing:
        forcing = [(capital(name.replace("_", " ")), source) for name, source in forcing]
        tables.append(Table("The water", ("Variable", "Source"), forcing, text_columns=2))
    if scenarios := json.loads(attrs.get("scenarios", "{}")):
        laid_over = [(name, _plain(keys or "nothing")) for name, keys in scenarios.items()]
        tables.append(Table("Scenarios", ("Name", "What it changes"), laid_over, text_columns=2))
    was_drawn = "member" in result.dataset.dims or attrs.get("method") in ("morris", "sobol")
    if was_drawn and config.get("uncertainty"):
        uncertain = [
            (
                key,
                _plain({k: v for k, v in own.items() if k != "source"}),
                own.get("source", "none"),
            )
            for key, own in config["uncertainty"].items()
        ]
        headings = ("Config key", "Distribution", "Source")
        tables.append(Table("Uncertain values", headings, uncertain, text_columns=3))
    return tables


def sources_of(result: Result) -> list[Source]:
    """Group the species by the presets that they were filled from."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for species, own in result.config.get("species", {}).items():
        paragraphs = []
        for name in preset_names(own):
            credit = credit_of(name, own, result.config["model"]["kind"])
            lacking = f"From the preset {name}, which this version of fishbmi lacks."
            paragraphs += _account_of(credit) if credit else [lacking]
        text = tuple(filter(None, paragraphs)) or ("Given in the config, with no source recorded.",)
        groups.setdefault(text, []).append(species)
    return [Source(species, paragraphs) for paragraphs, species in groups.items()]


def _account_of(credit: Credit) -> list[str]:
    """Cite a preset, and say where the config departs from it."""
    preset = credit.preset
    unused = values_in(preset.keys).keys() - credit.kept
    assumed = [text for text in preset.assumed if text.partition(":")[0] not in unused]
    remarks = {
        "Valid for": preset.validity,
        "Assumed in the preset, not published": "" if preset.species else "; ".join(assumed),
        "Changed in the config, and so not as this source has it": listed(credit.changed),
    }
    said = [f"{label}: {text.rstrip('.')}." for label, text in remarks.items() if text]
    return [preset.citation, "" if preset.species else preset.notes, *said]


def _plain(value: Any, nested: bool = False) -> str:
    """Write a piece of the config without its quotes, or its empty parts."""
    if isinstance(value, dict):
        given = {key: item for key, item in value.items() if item not in ({}, [], None)}
        text = ", ".join(f"{key}: {_plain(item, True)}" for key, item in given.items())
        return f"({text})" if nested else text
    if isinstance(value, list):
        parts = [_plain(item, nested) for item in value[:_MOST_LISTED]]
        parts += [f"and {len(value) - len(parts):,} more"] if len(value) > len(parts) else []
        return f"[{', '.join(parts)}]" if nested else "; ".join(parts)
    return f"{value:.10g}" if isinstance(value, float) else str(value)

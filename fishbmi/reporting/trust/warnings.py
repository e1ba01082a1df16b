"""A result's warnings, sorted by what they mean for the answer."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fishbmi.basics.document import parse_yaml
from fishbmi.reporting.words import dated, sentence
from fishbmi.results.reading import Result

_KINDS = Path(__file__).with_name("warnings.yaml")


@dataclass(frozen=True)
class Group:
    """Warnings that have one `meaning` for the answer."""

    title: str
    meaning: str
    warnings: list[str]
    is_serious: bool


@cache
def kinds() -> dict[str, dict[str, Any]]:
    """Return each kind of warning, the gravest first, with the phrases that mark it."""
    return dict(parse_yaml(_KINDS.read_text("utf-8"), _KINDS.name).data)


def groups_of(result: Result) -> list[Group]:
    """Sort the warnings. One that no phrase marks is taken to be able to change the answer."""
    attrs, found = result.dataset.attrs, {kind: list[str]() for kind in kinds()}
    found["serious"] += attrs.get("failures", "").splitlines()
    for warning in attrs.get("warnings", "").splitlines():
        marked = (
            k for k, own in kinds().items() if any(text in warning for text in own["phrases"])
        )
        found[next(marked, "serious")].append(warning)
    return [
        Group(kinds()[kind]["title"], kinds()[kind]["meaning"], warnings, kind == "serious")
        for kind, warnings in found.items()
        if warnings
    ]


def outcomes_of(result: Result) -> list[str]:
    """Return, as sentences, what the model said of species that were lost or cannot last."""
    sentences = []
    for warning in result.dataset.attrs.get("warnings", "").splitlines():
        told = re.match(r"species\.(.+?): (.*?)(\. [A-Z].*|\.)?$", warning)
        if told and any(text in warning for text in kinds()["outcome"]["phrases"]):
            name, text = told[1], dated(told[2]).replace("replace itself", "replace themselves")
            _, cannot, why = text.partition("it cannot ")
            if why := f"cannot {why}" if cannot else text.partition("it starts ")[2]:
                text = f"{name} {'start ' * (not cannot)}{why}"
            sentences.append(
                sentence(re.sub(r"\bits\b", "their", text if why else f"for {name}, {text}"))
            )
    return sentences

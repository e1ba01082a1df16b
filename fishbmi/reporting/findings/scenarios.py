"""What a scenario does, in words."""

from typing import Any

from fishbmi.reporting.plots.labels import unit_text
from fishbmi.reporting.words import listed, sentence
from fishbmi_adapters.variables import VARIABLES

_DOES = {
    "add": "changes {} by {}",
    "multiply": "multiplies {} by {}",
    "set": "sets {} to {}",
    "minimum": "keeps {} at {} or more",
    "maximum": "keeps {} at {} or less",
    "ramp_up": "lets {} rise by at most {}",
    "ramp_down": "lets {} fall by at most {}",
}


def described(scenario: dict[str, Any]) -> str:
    """Tell the plain changes of a scenario as it was written, and name whatever else it sets."""
    changes = scenario.get("changes")
    clauses = [_change(one) for one in changes] if isinstance(changes, list) else []
    others = [key for key in scenario if key != "changes" or not (clauses and all(clauses))]
    if list(scenario.get("domain") or ()) == ["barriers"]:
        others[others.index("domain")] = "barriers"
    clauses += [f"has its own {listed(others)}, as listed under the assumptions"] * bool(others)
    return sentence(f"the scenario {listed(list(filter(None, clauses))) or 'changes nothing'}")


def _change(change: dict[str, Any]) -> str:
    if not isinstance(name := change.get("variable"), str):
        return ""
    clauses = []
    for key in (key for key in _DOES if key in change):
        amount = change[key]
        if isinstance(amount, int | float):
            has_unit = name in VARIABLES and key in ("add", "set", "minimum", "maximum")
            unit = unit_text(VARIABLES[name].units) if has_unit else ""
            amount = f"{amount:{'+' * (key == 'add')}g} {unit}".strip()
        if not isinstance(amount, str):
            return ""
        clauses.append(_DOES[key].format(f"the {name.replace('_', ' ')}", amount))
    is_limited = bool(change.keys() - {"variable", *_DOES})
    return listed(clauses) + " (with limits on where or when)" * (is_limited and bool(clauses))

"""Writing a config with its fitted values."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from fishbmi.config import Config
from fishbmi.studies.members import Settings


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        # Configs are read by YAML 1.2's rules, under which a reach named 1e3 would be a number.
        style = "'" if re.match(r"[-+.\d]", text) else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)


def fitted_text(
    fitted: Settings, base: Config, scenarios: Mapping[str, Config], notes: Sequence[str]
) -> str:
    """Return `fitted` in full, so that it runs from any folder, with the scenarios of `base`."""
    before = base.resolved()
    changes = {name: _difference(before, other.resolved()) for name, other in scenarios.items()}
    settings = {key: value for key, value in (fitted | {"scenarios": changes}).items() if value}
    text = yaml.dump(
        settings, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    header = "".join(f"# {line}\n" for note in notes for line in note.splitlines())
    return header + text


def _difference(before: Settings, after: Settings) -> Settings:
    """Return the scenario that turns one config into the other."""
    changed: Settings = dict.fromkeys(key for key in before if key not in after)
    for key, value in after.items():
        if isinstance(value, dict) and isinstance(before.get(key), dict):
            changed |= {key: inner} if (inner := _difference(before[key], value)) else {}
        elif value != before.get(key):
            changed[key] = value
    return changed

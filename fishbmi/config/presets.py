"""Published species, kept as data files with their citation."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fishbmi.config.document import parse_yaml
from fishbmi_adapters.errors import InputError, suggest

_FOLDER = Path(__file__).parent / "presets"


@dataclass(frozen=True)
class Preset:
    """A published species: the config `keys` that it fills, and where they come from."""

    name: str
    title: str
    citation: str
    notes: str
    keys: dict[str, Any]


@cache
def presets() -> dict[str, Preset]:
    """Return every preset by name."""
    found = {}
    for file in sorted(_FOLDER.glob("*.yaml")):
        published = parse_yaml(file.read_text("utf-8"), file.name).data
        for name, entry in published["presets"].items():
            source = published["citation"], published["notes"]
            found[name] = Preset(name, entry["title"], *source, entry["species"])
    return found


def preset_keys(name: object) -> dict[str, Any]:
    """Return the keys that the preset `name` fills. They are shared, so copy before changing."""
    if not isinstance(name, str) or name not in presets():
        raise InputError(f"'{name}' is not a preset. {suggest(name, presets())}")
    return presets()[name].keys

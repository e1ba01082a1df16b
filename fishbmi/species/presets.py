"""Published species, kept as data files with their citation."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fishbmi.basics.document import parse_yaml
from fishbmi_adapters.errors import InputError, suggest

_FOLDER = Path(__file__).parent / "data"


@dataclass(frozen=True)
class Preset:
    """A published species: the config `keys` that it fills, and where they come from."""

    name: str
    title: str
    citation: str
    notes: str
    #: Where the values may be used.
    validity: str
    #: The keys whose values are not published.
    assumed: tuple[str, ...]
    #: These are shared, so copy before changing.
    keys: dict[str, Any]


def presets() -> dict[str, Preset]:
    """Return every preset by name."""
    return {name: preset for file in _files() for name, preset in _read(file).items()}


def find_preset(name: object) -> Preset:
    """Return the preset `name`, parsing only the files that mention it."""
    for file, text in _files().items():
        if isinstance(name, str) and name in text and name in _read(file):
            return _read(file)[name]
    raise InputError(f"'{name}' is not a preset. {suggest(name, presets())}")


@cache
def _files() -> dict[str, str]:
    return {file.name: file.read_text("utf-8") for file in sorted(_FOLDER.glob("*.yaml"))}


@cache
def _read(file: str) -> dict[str, Preset]:
    shared = parse_yaml(_files()[file], file).data
    found = {}
    for name, own in shared["presets"].items():
        entry = shared | own
        found[name] = Preset(
            name,
            entry["title"],
            entry["citation"],
            " ".join(entry[key] for key in ("notes", "caution") if key in entry),
            entry.get("validity", ""),
            tuple(entry.get("assumed", ())),
            entry["species"],
        )
    return found

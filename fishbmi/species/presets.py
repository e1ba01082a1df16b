"""Published species, kept as data files with their citation."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from fishbmi.basics.document import parse_yaml
from fishbmi.species import library
from fishbmi.species.tables import FOLDER
from fishbmi_adapters.errors import InputError, suggest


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
    #: The species of the library that it stands for, if any.
    species: library.LibrarySpecies | None = None

    def keys_for(self, kind: str) -> dict[str, Any]:
        """Return the `keys` that a kind of model may take: the library's eggs are not recruits."""
        if self.species is None or kind == "life_cycle":
            return self.keys
        return self.species.habitat_keys


def presets() -> dict[str, Preset]:
    """Return every preset by name."""
    found = {name: preset for file in _files() for name, preset in _read(file).items()}
    return found | {name: _of_library(name) for name in library.by_preset()}


def find_preset(name: object) -> Preset:
    """Return the preset `name`, parsing only the files that mention it."""
    if isinstance(name, str) and name.startswith(library.PREFIX) and name in library.by_preset():
        return _of_library(name)
    for file, text in _files().items():
        if isinstance(name, str) and name in text and name in _read(file):
            return _read(file)[name]
    raise InputError(f"'{name}' is not a preset. {suggest(name, presets())}")


@cache
def _of_library(name: str) -> Preset:
    species = library.by_preset()[name]
    assumed = [key for key, origin in species.origins.items() if origin.startswith("assumed")]
    return Preset(
        name,
        f"{species.common_name}, {species.scientific_name}",
        f"Derived from: {' '.join(library.SOURCES)}",
        f"The habitat is fitted to presence at {species.sites} sites, and has an AUC of "
        f"{species.auc:.2f} in basins left out of the fit. 'fishbmi presets {name}' says where "
        "each value comes from.",
        library.VALIDITY,
        (f"stages: {', '.join(assumed)}",),
        species.life_cycle_keys,
        species,
    )


@cache
def _files() -> dict[str, str]:
    return {file.name: file.read_text("utf-8") for file in sorted(FOLDER.glob("*.yaml"))}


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

"""Finding the presets of a fish from its common or scientific name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fishbmi.basics.document import parse_yaml
from fishbmi.population.body_size import GrowthCurve
from fishbmi.species.presets import find_preset, presets
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.table.columns import plain


@dataclass(frozen=True)
class Taxon:
    """The presets of a fish's `body` and, if there is one, of its `habitat`."""

    body: str
    habitat: str | None
    #: Whether the body is that of a relative.
    is_stand_in: bool = False

    @property
    def curve(self) -> GrowthCurve:
        """Its growth curve."""
        return GrowthCurve.model_validate(find_preset(self.body).keys["growth_curve"])


@cache
def data_file(name: str) -> dict[str, Any]:
    """Return one of this package's YAML files."""
    return dict(parse_yaml(Path(__file__).with_name(name).read_text("utf-8"), name).data)


def identify(name: str, chosen: Mapping[str, str] | None = None) -> Taxon | None:
    """Return the fish that `name` means, if any; `chosen` gives the body preset of some names."""
    known = _by_name(name)
    for label, preset in (chosen or {}).items():
        if plain(label) == plain(name):
            if "growth_curve" not in find_preset(preset).keys:
                raise InputError(f"the preset {preset} has no growth curve. Take a 'bass-' one.")
            return Taxon(preset, known.habitat if known else None)
    return known


def _by_name(name: str) -> Taxon | None:
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", " ", name.casefold()))
    if species := _species().get("".join(words)):
        return Taxon(_body(species) or "", _habitat(species))
    if words and (body := _body(words[0])):
        return Taxon(body, _habitat(words[0]), is_stand_in=True)
    endings = {plain(end): taxon for end, taxon in data_file("names.yaml")["endings"].items()}
    for first in range(len(words)):
        if taxon := endings.get("".join(words[first:])):
            return Taxon(_body(taxon) or "", _habitat(taxon), is_stand_in=True)
    return None


@cache
def _species() -> dict[str, str]:
    """Return the scientific name of each row of Table A.2, by its plain names."""
    found = {plain(name): latin for name, latin in data_file("names.yaml")["species"].items()}
    for name, preset in presets().items():
        if name.startswith("bass-") and (title := re.fullmatch(r"(.+) \((.+)\)", preset.title)):
            found[plain(title[1])] = found[plain(title[2])] = title[2]
    return found


def _body(taxon: str) -> str | None:
    name = "-".join(["bass", *taxon.lower().split()])
    return name if name in _preset_names() else None


@cache
def _preset_names() -> frozenset[str]:
    return frozenset(presets())


def _habitat(taxon: str) -> str | None:
    habitats = data_file("names.yaml")["habitats"]
    by_taxon = {plain(one): name for name, taxa in habitats.items() for one in taxa}
    name = by_taxon.get(plain(taxon)) or by_taxon.get(plain(taxon.split()[0]))
    return f"mid-atlantic-{name}" if name else None

"""Laying a scenario, or single values, over a config."""

import copy
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fishbmi.config.presets import filled
from fishbmi_adapters.errors import InputError, suggest, warn


def merge(base: Any, over: Any) -> Any:
    """Merge mappings key by key. Anything else in `over` replaces, and null removes a key."""
    if not isinstance(over, Mapping):
        return over
    merged = dict(base) if isinstance(base, Mapping) else {}
    for key, value in over.items():
        if value is None:
            merged.pop(key, None)
        else:
            merged[key] = merge(merged.get(key), value)
    return merged


def kind_of(config: Mapping[str, Any]) -> Any:
    """Return the ``model.kind`` of an unchecked config."""
    model = config.get("model")
    return model.get("kind", "metacommunity") if isinstance(model, Mapping) else "metacommunity"


def with_scenario(config: Mapping[str, Any], scenario: Mapping[str, Any], folder: Path) -> Any:
    """Merge a scenario into `config`, in which a preset's stages count as if written out."""
    species, changed = config.get("species"), scenario.get("species")
    kind = kind_of({"model": merge(config.get("model"), scenario.get("model") or {})})
    if isinstance(species, Mapping) and isinstance(changed, Mapping):
        species = dict(species)
        for name, keys in changed.items():
            # Stages from a preset that the scenario replaces must not outlive it.
            same_source = isinstance(keys, Mapping) and not keys.keys() & {"preset", "curve_table"}
            for key in (key for key in keys if keys[key] is None) if same_source else ():
                _warn_if_refilled(name, species.get(name), key, folder, kind)
            if name in species and same_source and keys.get("stages"):
                species[name] = _written_out(name, species[name], "stages", folder, kind)
        config = {**config, "species": species}
    return merge(config, scenario)


def _written_out(name: str, given: Any, key: str, folder: Path, kind: str) -> Any:
    """Write out what a species takes from elsewhere for `key`, so that a part can be changed."""
    if not isinstance(given, Mapping) or key in ("preset", "curve_table"):
        return given
    own = dict(given)
    if key in (keys := filled(name, given, folder, kind)):
        own[key] = keys[key]
        if key in ("habitat", "stages"):  # which now hold the table's curves
            own.pop("curve_table", None)
        if key == "stages" and "habitat" not in keys:  # its options are now in each stage
            own.pop("habitat", None)
    return own


def _warn_if_refilled(name: str, given: Any, key: str, folder: Path, kind: str) -> None:
    """Warn of a null that has nothing to remove, as the species takes `key` from a preset."""
    if isinstance(given, Mapping) and key not in given and key in filled(name, given, folder, kind):
        warn(
            f"species.{name}.{key}: null has no effect here, as the preset still gives it. Give "
            "it another value."
        )


def split_key(path: str) -> list[str]:
    """Split ``forcing[1].slope`` or ``forcing.1.slope`` into its parts."""
    return [part for part in re.split(r"[.\[\]]", path) if part]


def with_value(
    config: Mapping[str, Any], path: str, value: Any, folder: Path = Path()
) -> dict[str, Any]:
    """Return a copy of `config` that has `value` at the key `path`; None removes a key."""
    keys = split_key(path)
    if not keys:
        raise InputError("a key is missing before '='. Write, say, time.step='1 month'.")
    config = dict(config)
    section: Any = config
    for depth, key in enumerate(keys):
        place: Any = key
        if isinstance(section, list):
            if not key.isdecimal() or int(key) >= len(section):
                raise InputError(
                    f"{path}: {'.'.join(keys[:depth])} is a list of {len(section)}, counted from "
                    f"0, and has no entry '{key}'."
                )
            place = int(key)
        elif not isinstance(section, dict):
            raise InputError(f"{path}: {'.'.join(keys[:depth])} is one value, with no '{key}'.")
        elif keys[0] == "species" and depth == 1 and len(keys) > 2 and key not in section:
            raise InputError(f"{path}: there is no species '{key}'. {suggest(key, section)}")
        elif keys[0] == "species" and depth == 1 and len(keys) > 3:
            section[key] = _written_out(key, section[key], keys[2], folder, kind_of(config))
        elif keys[0] == "species" and depth == 2 and len(keys) == 3 and value is None:
            _warn_if_refilled(keys[1], section, key, folder, kind_of(config))
        if depth < len(keys) - 1:
            inner = section[place] if isinstance(section, list) else section.get(place)
            section[place] = section = {} if inner is None else copy.copy(inner)
        elif value is None and isinstance(section, dict):
            section.pop(place, None)
        else:
            section[place] = value
    return config

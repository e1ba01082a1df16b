"""Filling a species from its presets and its table of curves."""

from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fishbmi.basics.schema import under
from fishbmi.config.messages import explain
from fishbmi.habitat.curve_table import CurveTable
from fishbmi.habitat.species import METHODS
from fishbmi.species.presets import find_preset, presets
from fishbmi_adapters.errors import InputError, suggest

__all__ = ["filled", "presets"]

Keys = Mapping[str, Any]


def filled(name: str, given: Keys, folder: Path) -> dict[str, Any]:
    """Return a species' keys laid over its presets' and its table's. Copy before changing.

    The table's curves take its place, so that the result holds all that the run needs.
    """
    own = dict(given)
    names = [] if own.get("preset") is None else own["preset"]
    with under(f"species.{name}.preset"):
        layers = [find_preset(n).keys for n in (names if isinstance(names, list) else [names])]
    if (table := own.pop("curve_table", None)) is not None:
        with under(f"species.{name}.curve_table"):
            layers.append(_table(table, folder).species_keys())
    with under(f"species.{name}"):
        return reduce(_lay_over, [*layers, own], {})


def _table(given: Any, folder: Path) -> CurveTable:
    keys = given if isinstance(given, Mapping) else {"path": given}
    try:
        return CurveTable.model_validate(keys, context={"folder": folder})
    except ValidationError as failure:
        raise InputError(f".{explain(failure)}") from None


def _lay_over(base: Keys, over: Keys) -> dict[str, Any]:
    """Let each key replace the one in `base`, except for a habitat or stages that only adjust."""
    habitat, stages = over.get("habitat"), over.get("stages")
    if not base.keys() & {"habitat", "stages"} or (habitat is None and stages is None):
        return {**base, **over}
    merged = {key: value for key, value in base.items() if key not in ("habitat", "stages")}
    merged |= over
    if isinstance(stages, Mapping) and not all(map(_has_method, stages.values())):
        merged["stages"] = _adjusted_stages(base, stages)
    if _adjusts(habitat):
        stages = merged.get("stages", base.get("stages"))
        if isinstance(stages, Mapping):
            del merged["habitat"]
            merged["stages"] = {n: _adjusted(s, {"habitat": habitat}) for n, s in stages.items()}
        else:
            merged["habitat"] = base.get("habitat", {}) | habitat
    return merged


def _adjusted_stages(base: Keys, given: Keys) -> dict[str, Any]:
    stages = dict(base.get("stages", {}))
    for name, keys in given.items():
        if name not in stages and (keys is None or (base.get("stages") and not _has_method(keys))):
            raise InputError(f".stages.{name}: there is no such stage. {suggest(name, stages)}")
        if keys is None:
            del stages[name]
        else:  # a preset with one habitat lends it to every stage
            stages[name] = _adjusted(stages.get(name, {"habitat": base.get("habitat")}), keys)
    return stages


def _adjusted(stage: Any, keys: Any) -> Any:
    if not isinstance(stage, Mapping) or not isinstance(keys, Mapping):
        return keys
    if _adjusts(keys.get("habitat")) and isinstance(stage.get("habitat"), Mapping):
        keys = {**keys, "habitat": {**stage["habitat"], **keys["habitat"]}}
    return {**stage, **keys}


def _adjusts(habitat: Any) -> bool:
    """Whether a ``habitat`` names no method, and so only sets options of the one beneath it."""
    return isinstance(habitat, Mapping) and not habitat.keys() & METHODS.keys()


def _has_method(stage: Any) -> bool:
    return isinstance(stage, Mapping) and "habitat" in stage and not _adjusts(stage["habitat"])

"""Filling a species from its presets and its table of curves."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fishbmi.basics.schema import under
from fishbmi.config.messages import explain
from fishbmi.habitat.curve_table import CurveTable
from fishbmi.habitat.species import METHODS
from fishbmi.species.library import LibrarySpecies
from fishbmi.species.presets import find_preset, presets
from fishbmi_adapters.errors import InputError, some, suggest, warn

__all__ = ["filled", "library_uncertainty", "presets"]

Keys = Mapping[str, Any]


def filled(name: str, given: Keys, folder: Path, kind: str) -> dict[str, Any]:
    """Return a species' keys laid over its presets' and its table's. Copy before changing.

    The table's curves take its place, so that the result holds all that the run needs.
    """
    own, keys, place = dict(given), dict[str, Any](), f"species.{name}"
    with under(f"{place}.preset"):
        layers = [(n, find_preset(n).keys_for(kind)) for n in _preset_names(own)]
    for _, layer in layers:
        keys = _lay_over(keys, _fitting(layer, keys))
    for preset, layer in layers:
        if not any(_is_kept(value, keys) for value in _parts(layer)):
            warn(f"{place}.preset: {preset} has no effect, as a later preset replaces all of it.")
    curves: Keys = {}
    if (table := own.pop("curve_table", None)) is not None:
        with under(f"{place}.curve_table"):
            curves = _table(table, folder).species_keys()
        keys = _lay_over(keys, _fitting(curves, keys))
    with under(place):
        keys = _lay_over(keys, own)
    _warn_of_unused_curves(place, curves, keys, own)
    _warn_of_unused_options(place, own)
    # The library's scaling goes with its habitat: a mesh with curves has no drainage area.
    if "capacity_scaling" not in own and not any(
        one.has_own_habitat(keys) for one in _of_library(own)
    ):
        keys.pop("capacity_scaling", None)
    return keys


def library_uncertainty(species: Mapping[str, Any]) -> dict[str, Any]:
    """Return the library's distributions for filled `species`, as a config's ``uncertainty``."""
    return {
        f"species.{name}.{key}": distribution
        for name, keys in species.items()
        if isinstance(keys, Mapping)
        for one in _of_library(keys)
        for key, distribution in one.uncertainty(keys).items()
    }


def _of_library(keys: Keys) -> list[LibrarySpecies]:
    return [one.species for one in map(find_preset, _preset_names(keys)) if one.species]


def _preset_names(keys: Keys) -> list[Any]:
    names = keys.get("preset")
    return [] if names is None else names if isinstance(names, list) else [names]


def _habitats(keys: Keys) -> dict[str | None, Keys]:
    """Return the habitat of each stage by its name, and the species' own under None."""
    stages = keys["stages"] if isinstance(keys.get("stages"), Mapping) else {}
    owners = {None: keys, **stages}.items()
    found = {name: one.get("habitat") for name, one in owners if isinstance(one, Mapping)}
    return {name: habitat for name, habitat in found.items() if isinstance(habitat, Mapping)}


def _parts(keys: Keys) -> list[Any]:
    """List what is laid over as a whole: each habitat's method, and each other value."""
    inside = [
        habitat[key] for habitat in _habitats(keys).values() for key in habitat.keys() & METHODS
    ]
    return inside + [value for key, value in keys.items() if key not in ("habitat", "stages")]


def _is_kept(part: Any, keys: Keys) -> bool:
    return any(part is kept for kept in _parts(keys))


def _warn_of_unused_curves(place: str, curves: Keys, keys: Keys, own: Keys) -> None:
    """Warn of a table's curves that the keys beside it replace, or that fit no stage."""
    given = _habitats(curves)
    lost = [n for n, one in given.items() if not _is_kept(_parts({"habitat": one})[0], keys)]
    inline = [stage for stage, habitat in _habitats(own).items() if not _adjusts(habitat)]
    if lost and len(lost) == len(given) and inline:
        warn(
            f"{place}.curve_table has no effect, as the habitat written beside it replaces its "
            "curves. Remove one of the two."
        )
    elif lost := [n for n in lost if (own.get("stages") or {}).get(n, True) is not None]:
        warn(
            f"{place}.curve_table: the curves of {some(lost)} have no effect, as the species has "
            "no such stage, or a habitat written beside the table replaces them."
        )


def _warn_of_unused_options(place: str, own: Keys) -> None:
    """Warn of a stage's habitat options that those of the whole species replace."""
    habitats = _habitats(own)
    if _adjusts(shared := habitats.pop(None, None)) and shared:
        for stage, habitat in habitats.items():
            for key in (key for key in shared if habitat.get(key, shared[key]) != shared[key]):
                warn(
                    f"{place}.stages.{stage}.habitat.{key} has no effect, as {place}.habitat.{key} "
                    "sets it in every stage. Give it stage by stage instead."
                )


def _table(given: Any, folder: Path) -> CurveTable:
    keys = given if isinstance(given, Mapping) else {"path": given}
    try:
        return CurveTable.model_validate(keys, context={"folder": folder})
    except ValidationError as failure:
        raise InputError(f".{explain(failure)}") from None


def _lay_over(base: Keys, over: Keys) -> dict[str, Any]:
    """Let each key replace the one in `base`, except for a habitat or stages that only adjust."""
    habitat, stages = over.get("habitat"), over.get("stages")
    if _is_life_cycle(base.get("stages")) and not _is_life_cycle(stages):
        return _adjusted_life_cycle(base, over)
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
            merged["stages"] = _in_every_stage(stages, habitat)
        else:
            merged["habitat"] = base.get("habitat", {}) | habitat
    return merged


def _is_life_cycle(stages: Any) -> bool:
    """Whether `stages` are a life cycle written in full, and so adjust nothing."""
    if not isinstance(stages, Mapping) or "spawning" not in stages or len(stages) < 2:
        return False
    return all(
        (_has_method(stage) or _is_at_sea(stage))
        and stage.keys() >= {"survival", "season" if name == "spawning" else "ages"}
        for name, stage in stages.items()
    )


def _adjusted_life_cycle(base: Keys, over: Keys) -> dict[str, Any]:
    """Lay habitats and other keys over a life cycle stage by stage, so that it keeps the rest."""
    merged, habitat, given = {**base, **over}, over.get("habitat"), over.get("stages") or {}
    if not isinstance(given, Mapping):
        return merged
    merged.pop("habitat", None)
    stages = base["stages"]
    if habitat is not None and not _adjusts(habitat):
        stages = _in_every_stage(stages, habitat)
    stages = _adjusted_stages({"stages": stages}, given)
    return merged | {"stages": _in_every_stage(stages, habitat) if _adjusts(habitat) else stages}


def _fitting(layer: Keys, base: Keys) -> Keys:
    """Leave out a layer's curves for stages that the life cycle beneath it does not have."""
    if not _is_life_cycle(base.get("stages")) or _is_life_cycle(
        layer.get("stages", base["stages"])
    ):
        return layer
    in_river = _habitats(base)
    return {**layer, "stages": {n: one for n, one in layer["stages"].items() if n in in_river}}


def _in_every_stage(stages: Keys, habitat: Any) -> dict[str, Any]:
    return {
        name: stage if _is_at_sea(stage) else _adjusted(stage, {"habitat": habitat})
        for name, stage in stages.items()
    }


def _adjusted_stages(base: Keys, given: Keys) -> dict[str, Any]:
    stages = dict(base.get("stages", {}))
    for name, keys in given.items():
        if _is_at_sea(keys):  # where the river's habitat and crowding do not reach
            own = stages.get(name, {}).items()
            stages[name] = {k: v for k, v in own if k not in ("habitat", "capacity")} | keys
            continue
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


def _is_at_sea(stage: Any) -> bool:
    return isinstance(stage, Mapping) and stage.get("at_sea") is True


def _has_method(stage: Any) -> bool:
    return isinstance(stage, Mapping) and "habitat" in stage and not _adjusts(stage["habitat"])

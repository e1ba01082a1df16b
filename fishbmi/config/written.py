"""The units that a config was written in, which checking it converts away."""

from collections.abc import Mapping
from typing import Any

from fishbmi.basics.schema import unit_of
from fishbmi.config.sections import Config


def as_written(config: Config) -> dict[str, Any]:
    """Return `Config.resolved`, with each quantity in the unit that the user gave it.

    Whatever draws, fits or sweeps a key starts from this, so that its numbers are in that unit.
    """
    return dict(_restored(config.resolved(), config.origin.written))


def _restored(resolved: Any, written: Any) -> Any:
    if written is None:
        return resolved
    if isinstance(resolved, list):
        entries = written if isinstance(written, list | tuple) else [written]  # one for a list
        if len(entries) != len(resolved):
            return resolved
        return [_restored(*pair) for pair in zip(resolved, entries, strict=True)]
    if isinstance(resolved, dict):
        own = written if isinstance(written, Mapping) else {}
        return {key: _restored(value, own.get(key)) for key, value in resolved.items()}
    has_unit = isinstance(written, str) and unit_of(written)
    return written if has_unit and unit_of(resolved) is not None else resolved

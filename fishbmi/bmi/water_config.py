"""The config of an adapter that runs as a component of its own."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError

from fishbmi.basics.clock import TimeSettings
from fishbmi.basics.schema import Quantity, Section, Several
from fishbmi.config.domain import DomainSettings
from fishbmi.config.loading import read_document
from fishbmi.config.messages import explain
from fishbmi.config.origin import Origin
from fishbmi.forcing.air2stream import Air2streamEntry
from fishbmi.forcing.chain import Entry
from fishbmi.forcing.registry import ADAPTERS
from fishbmi_adapters.errors import InputError


class _Setting(Section):
    """The keys that stand beside those of the entry."""

    version: Literal[1] = 1
    time: TimeSettings | None = None
    domain: DomainSettings | None = None
    #: The inputs, with their values until a host sets them.
    initial: dict[str, Several[Quantity]] = {}


@dataclass(frozen=True)
class WaterConfig:
    """One forcing `entry`, with its time, its place and its inputs."""

    origin: Origin
    entry: Entry
    time: TimeSettings | None
    domain: DomainSettings | None
    initial: dict[str, list[float | str]]


def read_keys(source: Any) -> tuple[Origin, Path, dict[str, Any]]:
    """Return where a config is from, the folder of its paths, and its keys, all unchecked."""
    if not isinstance(source, Mapping | str | os.PathLike):
        raise InputError(f"A config is a YAML file or a mapping, not {source!r}.")
    name, folder, document = read_document(source)
    if not isinstance(document.data, Mapping):
        raise InputError(f"{name}: a config needs keys, such as time, and this has none.")
    return Origin(name, lines=document.lines), folder, dict(document.data)


def load_water_config(source: Any, adapter: str) -> WaterConfig:
    """Read and check the config of one of the `ADAPTERS`."""
    origin, folder, keys = read_keys(source)
    beside, context = (
        {k: keys.pop(k) for k in _Setting.model_fields if k in keys},
        {"folder": folder},
    )
    with origin.naming():
        try:
            setting = _Setting.model_validate(beside, context=context)
            entry = ADAPTERS[adapter].model_validate(keys | {"adapter": adapter}, context=context)
        except ValidationError as failure:
            raise explain(failure) from None
        if adapter == "hydro_tool" and setting.domain is None:
            raise InputError("domain: is missing. Give a river network with drainage areas.")
        needed = ["air_temperature"] if adapter in ("stefan", "mohseni", "air2stream") else []
        reads_flow = isinstance(entry, Air2streamEntry) and entry.reads_discharge
        if keys.get("discharge") == "given" or (reads_flow and setting.domain is None):
            needed.append("discharge")
        if not setting.initial.keys() >= set(needed):
            starts = ", ".join(f"{name}: VALUE" for name in needed)
            raise InputError(f"initial: give each input a start, as initial: {{{starts}}}.")
    return WaterConfig(origin, entry, setting.time, setting.domain, setting.initial)

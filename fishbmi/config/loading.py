"""From a file, an example's name or a mapping to a checked config."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from fishbmi.basics.document import Document, parse_yaml
from fishbmi.basics.examples import find_config
from fishbmi.basics.schema import Section, magnitude, unit_of
from fishbmi.config.messages import explain
from fishbmi.config.origin import Origin
from fishbmi.config.overlay import kind_of, split_key, with_scenario, with_value
from fishbmi.config.presets import filled, library_uncertainty
from fishbmi.config.sections import VERSION, Config, config_schema
from fishbmi.forcing.memory import InMemory, holding_data
from fishbmi.population.registry import MODELS, model_class
from fishbmi_adapters.errors import InputError, collect_warnings, some, suggest, warn
from fishbmi_adapters.text import read_text
from fishbmi_adapters.variables import VARIABLES

ConfigSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

_LARGEST_FILE = 10_000_000  # bytes
_FILE_NAME = re.compile(r"[^\x00-\x1f]{0,1000}[^\x00-\x20./\\]")
_ENDING = re.compile(r".\.\d?[A-Za-z]\w{0,7}$")
_PATH_KEYS = ("path", "geometry", "segments")


def load_config(
    source: ConfigSource,
    scenario: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    domain_only: bool = False,
) -> Config:
    """Read and check a config.

    Parameters
    ----------
    source
        A YAML file, the name of a built-in example, or a mapping whose paths are relative to the
        working directory.
    scenario
        One of the config's ``scenarios``, to lay over it.
    overrides
        Values to set last, by key path such as ``time.step``.
    domain_only
        For work that needs only the ``domain``. The other sections are then stand-ins.
    """
    if overrides is not None and not (
        isinstance(overrides, Mapping) and all(isinstance(key, str) for key in overrides)
    ):
        raise InputError('set: needs values by key, as in set={"time.step": "1 month"}.')
    name, folder, document = read_document(source)
    overridden = tuple(".".join(split_key(path)) for path in overrides or ())
    origin = Origin(name, scenario, overridden, document.lines, document.remarks)
    with origin.naming(), collect_warnings(origin.warnings):
        data = document.data
        if not isinstance(data, Mapping):
            raise InputError("a config needs the keys time, domain and species, and this has none.")
        if isinstance(data.get("version"), int) and data["version"] > VERSION:
            raise InputError(f"version: {data['version']} is newer than this fishbmi. Upgrade it.")
        if scenario is not None:
            data = with_scenario(data, _scenario(data, scenario), folder)
        for path, value in (overrides or {}).items():
            _warn_of_a_lost_unit(data, path, value)
            data = with_value(data, path, value, folder)
        config = _validate(_domain_of(data) if domain_only else data, folder)
        if document.assumed:  # so that the result, and any report of it, says so too
            warn(
                f"the config still has values marked ASSUMED (lines {some(document.assumed, 9)}), "
                "which did not come from the river. Check each, and then delete its mark."
            )
    config._origin = origin
    origin.written.update(data)
    own = [] if isinstance(source, Mapping) else [find_config(source).absolute()]
    named = named_files([document.data, data], folder)
    origin.files.extend(dict.fromkeys([*own, *config.input_paths()[1:], *named]))
    return config


def _warn_of_a_lost_unit(data: Any, path: str, value: Any) -> None:
    """Warn if a bare number replaces a quantity, unless that is in a usual unit of keys."""
    for key in split_key(path):
        entries = {str(n): v for n, v in enumerate(data)} if isinstance(data, list) else data
        data = entries.get(key) if isinstance(entries, Mapping) else None
    if not (isinstance(data, str) and isinstance(value, Real) and (unit := unit_of(data))):
        return
    for usual in ("ha-1", *(variable.units for variable in VARIABLES.values())):
        with suppress(InputError):
            if magnitude(f"2 {unit}", usual) == 2:
                return
    warn(
        f"{path}: {value} has no unit, so it is read in the key's usual one, although it replaces "
        f"'{data}'. If you mean {value} {unit}, write that."
    )


def named_files(given: Any, folder: Path) -> Iterator[Path]:
    """Give every text that looks like a file's name, whether or not this run comes to read it.

    That takes in other scenarios' files, and tables whose contents have replaced their names.
    """
    if isinstance(given, Mapping):
        for key, value in given.items():
            if key in _PATH_KEYS and isinstance(value, str | Path) and _is_a_name(str(value)):
                yield _placed(value, folder)  # whatever it ends in: TELEMAC's often have no ending
            elif key != "output" or not isinstance(value, Mapping):
                yield from named_files(value, folder)
    elif isinstance(given, list | tuple) and given and not isinstance(given[0], int | float):
        for value in given:
            yield from named_files(value, folder)
    elif isinstance(given, InMemory):
        yield from given.files
    elif isinstance(given, str | Path) and _is_a_name(text := str(given)) and _ENDING.search(text):
        yield _placed(text, folder)


def _placed(name: str | Path, folder: Path) -> Path:
    return folder / os.path.expanduser(str(name).replace("\\", "/"))  # noqa: PTH111


def _is_a_name(text: str) -> bool:
    parts = re.split(rb"[/\\]", text.encode(errors="replace"))
    return bool(_FILE_NAME.fullmatch(text)) and max(map(len, parts)) < 256  # or no system has it


def read_document(source: ConfigSource) -> tuple[str, Path, Document]:
    """Return a config's name, the folder of its paths, and its unchecked contents."""
    if isinstance(source, Mapping):
        return "config", Path.cwd(), Document(holding_data(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A config is a file, an example's name or a mapping, not {source!r}.")
    path, name = find_config(source), os.fspath(source)
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(f"{name} is too large to be a config. Name a YAML file that points to it.")
    return name, path.absolute().parent, parse_yaml(read_text(path), name)


def _scenario(data: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    scenarios = data.get("scenarios")
    scenarios = scenarios if isinstance(scenarios, Mapping) else {}
    if name not in scenarios:
        raise InputError(f"scenarios: there is no scenario '{name}'. {suggest(name, scenarios)}")
    overlay = scenarios[name] or {}
    if not isinstance(overlay, Mapping) or "scenarios" in overlay:
        raise InputError(f"scenarios.{name}: needs config keys, such as changes or species.")
    return overlay


def _domain_of(data: Mapping[str, Any]) -> dict[str, Any]:
    kept = {k: v for k, v in data.items() if k == "domain" or k not in Config.model_fields}
    return kept | {
        "time": {"start": "2000-01-01", "end": "2001-01-01", "step": "1 year"},
        "model": {"kind": "habitat"},
        "species": {"any": {"habitat": {"curves": {"depth": {"x": [0, 1], "y": [1, 1]}}}}},
    }


def _validate(given: Mapping[str, Any], folder: Path) -> Config:
    data = {key: value for key, value in given.items() if value is not None}
    model, kind = data.get("model"), kind_of(data)
    if not isinstance(kind, str) or kind not in MODELS:
        raise InputError(f"model.kind: '{kind}' is not a model. {suggest(kind, MODELS)}")
    unused: list[str] = []
    if isinstance(model, Mapping):
        data["model"] = _for_kind(model, kind, "settings_schema", "model", unused)
    if isinstance(data.get("species"), Mapping):
        data["species"] = {
            name: _species(name, keys, kind, folder, unused)
            for name, keys in data["species"].items()
        }
        data.setdefault("uncertainty", library_uncertainty(data["species"]))
    try:
        config = config_schema(kind).model_validate(data, context={"folder": folder})
    except ValidationError as failure:
        raise explain(failure) from None
    if unused:
        warn(f"the {kind} model does not use {some(unused, 8)}.")
    return config


def _species(name: str, given: Any, kind: str, folder: Path, unused: list[str]) -> Any:
    """Fill a species from its presets, as far as this kind of model has use for the keys."""
    if not isinstance(given, Mapping):
        return given
    own = _for_kind(given, kind, "species_schema", f"species.{name}", unused)
    own = _stages_for_kind(own, kind, f"species.{name}", unused)
    wanted = {*model_class(kind).species_schema.model_fields, *own}
    return {key: value for key, value in filled(name, own, folder, kind).items() if key in wanted}


def _stages_for_kind(
    own: dict[str, Any], kind: str, path: str, unused: list[str]
) -> dict[str, Any]:
    """Set aside a life cycle for another kind, which keeps the habitats and ages in the river."""
    stages = own.get("stages")
    if not isinstance(stages, Mapping) or not all(isinstance(s, Mapping) for s in stages.values()):
        return own
    foreign = {key for keys in stages.values() for key in keys}
    foreign -= model_class(kind).species_schema.stage_keys()
    if foreign:
        foreign &= model_class("life_cycle").species_schema.stage_keys()
    if not foreign:
        return own
    unused += [f"{path}.stages' {key}" for key in sorted(foreign)]
    if "season" in foreign and own.pop("fecundity", None):  # eggs are not recruits
        unused.append(f"{path}.fecundity")
    in_river = {name: keys for name, keys in stages.items() if not keys.get("at_sea")}
    kept = {n: {k: v for k, v in keys.items() if k not in foreign} for n, keys in in_river.items()}
    return own | {"stages": kept}


def _for_kind(
    given: Mapping[str, Any], kind: str, schema: str, path: str, unused: list[str]
) -> dict[str, Any]:
    """Set aside the keys of other kinds of model, so that one config can serve several."""

    def keys_of(model: str) -> set[str]:
        section: type[Section] = getattr(model_class(model), schema)
        return set(section.model_fields)

    foreign = given.keys() - keys_of(kind)
    if foreign:
        foreign &= set().union(*map(keys_of, MODELS))
    unused += [f"{path}.{key}" for key in given if key in foreign]
    return {key: value for key, value in given.items() if key not in foreign}

"""Which of the species' values were fitted, published, derived or assumed."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from fishbmi.config.overlay import merge, split_key
from fishbmi.population.registry import model_class
from fishbmi.reporting.plots.labels import capital
from fishbmi.reporting.summary import Section, Table
from fishbmi.reporting.words import few, listed
from fishbmi.results.reading import Result
from fishbmi.species.presets import Preset, find_preset
from fishbmi_adapters.errors import InputError

LOCAL, NATIONAL, GIVEN = (
    "fitted to local surveys",
    "fitted to national surveys",
    "given in the config",
)
PUBLISHED, PARTLY, DERIVED, ASSUMED = "published", "partly assumed", "derived by a rule", "assumed"
_ORDER = (LOCAL, NATIONAL, PUBLISHED, DERIVED, PARTLY, ASSUMED, GIVEN)
_OF_LIBRARY = {"fitted": NATIONAL, "published": PUBLISHED, "derived": DERIVED, "assumed": ASSUMED}
#: The library's trait behind a key, where their names differ.
_TRAITS = {"ages": "longevity", "fecundity": "eggs", "survival": "survival of older fish"}
_NAMES = {"ages": "ages", "season": "spawning season", "lethal": "lethal limits"}
_NAMES |= {
    "degree_days": "incubation",
    "dies": "death after spawning",
}
#: The AUC below which a habitat model is little better than chance.
WEAK = 0.65
#: These say what is modelled, and are no values.
_NO_VALUES = {"preset", "at_sea", "months", "curve_table"}


@dataclass(frozen=True)
class Credit:
    """The values that a `preset` gives a species: those `kept` whole or in part, and `changed`."""

    preset: Preset
    kept: set[str]
    changed: list[str]


def remarks_of(result: Result, mark: str) -> list[str]:
    """Return the config's comments with this mark, ``ASSUMED`` or ``FITTED``."""
    lines = result.dataset.attrs.get("config_remarks", "").splitlines()
    return [line.removeprefix(f"{mark}:").strip() for line in lines if line.startswith(mark)]


def preset_names(keys: dict[str, Any]) -> list[str]:
    """Name the presets that a species was filled from."""
    names = keys.get("preset", [])
    return [names] if isinstance(names, str) else list(names)


def library_species(result: Result) -> list[str]:
    """Name the species that come from the national library."""
    species = result.config.get("species", {})
    return [
        name for name, own in species.items() if any(x.startswith("us-") for x in preset_names(own))
    ]


def values_in(keys: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Split a species' keys into its values. One such as ``survival`` spans all of its stages."""
    values = {key: {key: value} for key, value in keys.items() if key != "stages"}
    for name, stage in (keys.get("stages") or {}).items():
        for key, value in stage.items():
            values.setdefault(key, {}).setdefault("stages", {})[name] = {key: value}
    return {key: value for key, value in values.items() if key not in _NO_VALUES}


def credit_of(name: str, own: dict[str, Any], kind: str) -> Credit | None:
    """Find what a species' `own` keys still have of a preset, if this version has that preset."""
    try:
        preset, schema = find_preset(name), model_class(kind).species_schema
    except InputError:
        return None
    keys = {
        key: value for key, value in preset.keys_for(kind).items() if key in schema.model_fields
    }
    ours, kept, changed = values_in(own), set(), []
    for key, stated in values_in(keys).items():
        whole = merge(own, stated) if "stages" in stated else own | stated
        try:  # which gives the preset's value the form that it has in a result
            put_back = schema.model_validate(whole).model_dump(mode="json", exclude_none=True)
        except ValidationError:
            changed.append(key)
            continue
        theirs = values_in(put_back).get(key)
        changed += [key] if theirs != ours.get(key) else []
        kept |= {key} if _any_kept(stated, theirs, ours.get(key)) else set()
    return Credit(preset, kept, changed)


def _any_kept(stated: Any, theirs: Any, ours: Any) -> bool:
    """Whether any part that a preset `stated`, and that came to be `theirs`, is still `ours`."""
    if theirs != ours and all(isinstance(value, dict) for value in (stated, theirs, ours)):
        return any(_any_kept(stated[key], theirs.get(key), ours.get(key)) for key in stated)
    return bool(theirs == ours)


def aucs_of(result: Result) -> dict[str, float]:
    """Return the held-out AUC of each species that has the library's habitat."""
    found = {}
    for name in library_species(result):
        own = result.config["species"][name]
        for credit in (
            credit_of(x, own, result.config["model"]["kind"]) for x in preset_names(own)
        ):
            if credit and credit.preset.species and "habitat" in credit.kept - {*credit.changed}:
                found[name] = credit.preset.species.auc
    return found


def origins_of(result: Result) -> Section:
    """Say where each of the species' values comes from, and what else was assumed."""
    if "model" not in result.config or not (species := result.config.get("species")):
        return Section()
    by_value: dict[str, dict[str, list[str]]] = {}
    for name, own in species.items():
        credits = [credit_of(x, own, result.config["model"]["kind"]) for x in preset_names(own)]
        origins = _origins(result, name, [credit for credit in credits if credit])
        for key, origin in origins.items():
            key = "weather_effects" if key == "effects" and "stages" in own else key
            by_value.setdefault(key, {}).setdefault(origin, []).append(name)
    rows = [(capital(_name(key)), _spread(found, len(species))) for key, found in by_value.items()]
    usual: dict[str, list[str]] = {}
    for key, found in by_value.items():
        usual.setdefault(
            Counter({o: len(n) for o, n in found.items()}).most_common(1)[0][0], []
        ).append(_name(key))
    is_mixed = any(len(found) > 1 for found in by_value.values())
    clauses = [f"{_with_verb(usual[origin])} {origin}" for origin in _ORDER if origin in usual]
    opening = "For most of the species" if is_mixed else "Of the species' values"
    sentences = [f"{opening}, {'; '.join(clauses)}."] if clauses else []
    if list(usual) == [GIVEN]:
        sentences = [
            "All of the species' values were given in the config, which records no source for them."
        ]
    if aucs := aucs_of(result):
        within = " to ".join(
            dict.fromkeys(f"{auc:.2f}" for auc in (min(aucs.values()), max(aucs.values())))
        )
        sentences.append(
            "In river basins left out of their fit, the library's habitat models score an AUC of "
            f"{within}, where 0.5 is chance "
            "and 1 is perfect."
        )
    if weak := [name for name in sorted(aucs, key=aucs.__getitem__) if aucs[name] < WEAK]:
        sentences.append(
            f"For {few(weak)} it is under {WEAK}, so where they live, and how they answer a "
            "change, is little more than a guess."
        )
    if aucs:
        sentences.append(
            "The library's numbers of fish assume that one pass of a survey catches half of them."
        )
    tables = [
        Table("Where the species' values come from", ("Value", "Origin"), rows, text_columns=2)
    ] * is_mixed
    if assumed := remarks_of(result, "ASSUMED"):
        lines = [(capital(line),) for line in assumed]
        tables.append(
            Table("Assumed for want of data, and not yet checked", ("Assumption",), lines)
        )
    return Section(list(filter(None, sentences)), tables)


def _origins(result: Result, species: str, credits: list[Credit]) -> dict[str, str]:
    """Return the origin of each of a species' values, but for those left at their defaults."""
    own, kind = result.config["species"][species], result.config["model"]["kind"]
    try:
        stated = (
            model_class(kind)
            .species_schema.model_validate(own)
            .model_dump(mode="json", exclude_defaults=True)
        )
    except ValidationError:
        stated = own
    origins = dict.fromkeys(values_in(stated), GIVEN)
    for credit in credits:
        origins |= {
            key: _origin(credit.preset, key)
            for key in sorted(credit.kept)
            if key not in credit.changed
        }
    fitted = [line.partition(" = ")[0] for line in remarks_of(result, "FITTED") if " = " in line]
    for label in [*fitted, *(result.labels("parameter") if result.study == "calibration" else [])]:
        parts = split_key(label.partition(" (")[0])
        if parts[0] == "species" and parts[1] in ("*", species):
            origins |= {key: LOCAL for key in origins if key in parts[2:]}
    remarks = " ".join(remarks_of(result, "FITTED"))
    if "effect_chosen" in result or "Weather: " in remarks:
        origins |= {"effects": LOCAL} if "effects" in origins else {}
    if str(own.get("capacity_factor")).startswith("fitted_"):
        origins["capacity_factor"] = LOCAL
    return origins


def _origin(preset: Preset, key: str) -> str:
    if preset.species:
        said = preset.species.origins.get(_TRAITS.get(key, key), "derived")
        return _OF_LIBRARY.get(said.split()[0].rstrip(":,"), DERIVED)
    values = values_in(preset.keys)
    for text in preset.assumed:
        head = text.partition(":")[0]
        if head == key or (key == "habitat" and head not in values):  # such as one of its curves
            return PARTLY if key == "habitat" else ASSUMED
    return PUBLISHED


def _with_verb(names: list[str]) -> str:
    return f"{listed(names)} {'are' if names[1:] or names[0].endswith('s') else 'is'}"


def _name(key: str) -> str:
    return _NAMES.get(key, key.replace("_", " "))


def _spread(found: dict[str, list[str]], count: int) -> str:
    """Give a value's origin for most species, and then name those for which it is another."""
    (origin, names), *others = sorted(found.items(), key=lambda item: -len(item[1]))
    who = few(names) if len(names) < 3 else f"{len(names)} species"
    most = origin if len(names) == count else f"{origin} for {who}"
    return capital("; ".join([most, *(f"{other} for {few(own)}" for other, own in others)]))

"""``fishbmi presets``."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from fishbmi.cli.terminal import print_table, say

if TYPE_CHECKING:
    from fishbmi.species.library import LibrarySpecies
    from fishbmi.species.presets import Preset

#: What a preset is for, by a key that it fills. The first that it has counts.
_USES = {
    "fecundity": "metacommunity",
    "mobility": "assemblage",
    "birth_rate": "exchange",
    "growth_curve": "bioenergetic, or growth in metacommunity",
}
_HABITAT_ONLY = "habitat, in any model"
_MOST_NAMED = 30  # of one use, in the overview
_MOST_FOUND = 20  # of the library, in a search


def presets(
    name: Annotated[
        str | None,
        typer.Argument(help="A preset, or a name, family or guild to search for."),
    ] = None,
    keys: Annotated[
        bool, typer.Option("--keys", help="Print only its config keys, to copy and edit.")
    ] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="List all that a search finds in the library.")
    ] = False,
) -> None:
    """List the published species, with their sources, units, validity and assumptions."""
    from fishbmi.config.writing import as_yaml
    from fishbmi.species import presets as library
    from fishbmi_adapters.errors import InputError

    every = library.presets()
    if name is None:
        if keys:
            raise InputError("--keys needs the name of a preset.")
        _overview(one for one in every.values() if one.species is None)
    elif keys:
        print(as_yaml(library.find_preset(name).keys), end="")
    elif name not in every and (found := _matching(name, every.values())):
        _list(one for one in found if one.species is None)
        _list_library({one.species for one in found if one.species}, everything)
        say("For the ranges, notes and assumptions of one: fishbmi presets NAME")
    else:
        _describe(library.find_preset(name))


def _overview(every: Iterable["Preset"]) -> None:
    from fishbmi.species.library import all_species

    library = (
        "each under two names, as in us-brook-trout and us-salvelinus-fontinalis. Search them by "
        "name, family or guild: 'fishbmi presets darter', 'Salmonidae' or 'cold'."
    )
    say(f"For life_cycle and habitat ({len(all_species())} fish of the United States):")
    say(f"{_wrapped(library, '  ')}\n")
    by_use: dict[str, list[str]] = {use: [] for use in (_HABITAT_ONLY, *_USES.values())}
    for preset in every:
        use = next((use for key, use in _USES.items() if key in preset.keys), _HABITAT_ONLY)
        by_use[use].append(preset.name)
    for use, names in by_use.items():
        text = ", ".join(names)
        if len(names) > _MOST_NAMED:
            family = names[0].split("-")[0]
            text = f"{names[0]} and the others that 'fishbmi presets {family}-' lists"
        say(f"For {use} ({len(names)}):\n{_wrapped(text, '  ')}\n")
    say("fishbmi presets WORD   those with it in their name, with sources, units and validity")
    say("fishbmi presets NAME   one in full, with its ranges, notes and assumptions")


def _matching(text: str, every: Iterable["Preset"]) -> list["Preset"]:
    words = text.casefold().split()

    def described(preset: "Preset") -> str:
        own = preset.species
        kin = f"{own.family} {own.guild}-water {own.guild}water" if own else ""
        return f"{preset.name} {preset.title} {kin}".casefold()

    return [one for one in every if all(word in described(one) for word in words)]


def _list(found: Iterable["Preset"]) -> None:
    by_source: dict[str, list[Preset]] = {}
    for preset in found:
        by_source.setdefault(preset.citation, []).append(preset)
    for citation, group in by_source.items():
        _paragraph("Source", citation)
        for validity in dict.fromkeys(one.validity for one in group):
            _paragraph("Valid", validity)
        print_table(["preset", "species", "reads", "assumed"], map(_summary, group))
        say()


def _list_library(found: set["LibrarySpecies"], everything: bool) -> None:
    if not found:
        return
    ordered = sorted(found, key=lambda one: (-one.sites, one.common_name))
    shown = ordered if everything else ordered[:_MOST_FOUND]
    say("From the library of United States fish, for life_cycle and habitat:")
    print_table(
        ["preset", "species", "family", "guild", "sites", "AUC"],
        ([s.presets[0], s.scientific_name, s.family, s.guild, s.sites, s.auc] for s in shown),
    )
    if more := len(ordered) - len(shown):
        say(f"and {more} rarer ones. Add a word to narrow the search, or --all.")
    say()


def _summary(preset: "Preset") -> list[str]:
    by_unit: dict[str, list[str]] = {}
    for _, variable, units, *_ in _predictors(preset):
        by_unit.setdefault(units, []).append(variable)
    reads = (f"{', '.join(dict.fromkeys(names))} ({units})" for units, names in by_unit.items())
    assumed = dict.fromkeys(line.split(":")[0] for line in preset.assumed)
    return [preset.name, preset.title, "; ".join(reads), "; ".join(assumed)]


def _describe(preset: "Preset") -> None:
    say(f"{preset.name}: {preset.title}\n")
    _paragraph("Source", preset.citation)
    if preset.species is not None:
        _describe_library(preset.species)
        say(f"\nUse it as 'preset: {preset.name}'. Add --keys to see its values.")
        return
    _paragraph("Notes", preset.notes)
    _paragraph("Valid", preset.validity or "No range is published.")
    for line in preset.assumed:
        _paragraph("Assumed", line)
    _paragraph("Fills", ", ".join(preset.keys))
    if rows := list(dict.fromkeys(_predictors(preset))):
        say()
        print_table(["stage", "reads", "unit", "as", "range"], rows)
    say(f"\nUse it as 'preset: {preset.name}'. Add --keys to see its values.")


def _describe_library(species: "LibrarySpecies") -> None:
    from fishbmi.species.library import VALIDITY

    site = species.typical_site
    _paragraph("Names", " and ".join(species.presets))
    _paragraph("Kin", f"{species.family}, in the {species.guild}-water guild")
    _paragraph("Valid", VALIDITY)
    _paragraph(
        "Typical",
        f"a summer mean of {site['temperature']:.1f} degC, {site['drainage_area']:,.0f} km2 of "
        f"drainage area, a slope of {site['slope']:.2g} and a width of {site['width']:.1f} m",
    )
    for label, status in (("Native", "native"), ("Alien", "introduced")):
        if codes := [code for code, record in species.basins.items() if record.status == status]:
            _paragraph(label, f"in USGS subregions {' '.join(codes)}")
    say("\nWhere each value comes from:")
    for name, origin in species.origins.items():
        say(_wrapped(origin, f"  {name:26}"))
    say("\nIts distributions, which a config with no 'uncertainty' takes, under species.NAME:")
    for key, spread in species.uncertainty(species.life_cycle_keys).items():
        say(f"  {key}: {{{', '.join(f'{k}: {v}' for k, v in spread.items() if k != 'source')}}}")


def _predictors(preset: "Preset") -> Iterator[tuple[str, str, str, str, str]]:
    """Yield the stage, variable, unit, statistic and range of each term and curve."""
    from fishbmi.forcing.chain import units_of

    stages = preset.keys.get("stages") or {"all": preset.keys}
    for stage, keys in stages.items():
        habitat = keys.get("habitat", {})
        curves = [{"variable": name} | curve for name, curve in habitat.get("curves", {}).items()]
        for one in [*curves, *habitat.get("logistic", {}).get("terms", ())]:
            units = one.get("units") or units_of(one["variable"]) or "as given"
            months = f", months {' '.join(map(str, one['months']))}" if "months" in one else ""
            span = ""
            if "valid" in one or "x" in one:
                low, *_, high = one.get("valid") or one["x"] * 2
                span = f"{'valid' if 'valid' in one else 'points'} from {low:g} to {high:g}"
            yield stage, one["variable"], units, one.get("statistic", "") + months, span


def _paragraph(label: str, text: str) -> None:
    if text:
        say(_wrapped(text, f"{label + ':':9}"))


def _wrapped(text: str, lead: str) -> str:
    return textwrap.fill(
        text, 100, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )

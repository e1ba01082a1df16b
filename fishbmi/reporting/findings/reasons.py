"""Why a run's species fare as they do: their losses, and the stage that holds each back."""

import numpy as np
import pandas as pd

from fishbmi.population.classes import SPAWNING
from fishbmi.reporting.findings.fates import HAZARDS, Stage, bottleneck, stages_of
from fishbmi.reporting.findings.habitat import habitat_of
from fishbmi.reporting.plots.labels import capital, number
from fishbmi.reporting.plots.style import COLOURS
from fishbmi.reporting.summary import Section, Shares, Table
from fishbmi.reporting.trust.origins import library_species
from fishbmi.reporting.trust.warnings import outcomes_of
from fishbmi.reporting.words import few, listed, percent, sentence, whom
from fishbmi.results.reading import Result

_FATES = {"survived": "#10334a", "natural": "#cfd6dc", "crowding": COLOURS[5]}
_FATES |= dict(
    zip(HAZARDS, (*(COLOURS[n] for n in (2, 4, 1, 3, 7, 6)), "#8c6d31", "#7b4ea3"), strict=True)
)
_NAMES = {"natural": "natural death", "barriers": "barriers", "spawning": "no spawning ground"}
_NAMES |= {"unemerged": "never hatched", "lethal": "lethal water"}
#: The share of a stage from which a loss is named, and from which the page opens with it.
_NOTABLE, _LARGE = 0.01, 0.05
_MOST_TOLD = 3


def reasons_of(result: Result) -> tuple[list[str], Section]:
    """Return the sentences that may go in the answer, the foremost first, and the whole account.

    In a comparison, it is that of the base.
    """
    species, count = stages_of(result), len(result.config["species"])
    habitat, outcomes = habitat_of(result), outcomes_of(result)
    hazards = _hazards(species, count)
    limits = {name: bottleneck(stages) for name, stages in species.items()}
    room = _room(limits, count)
    # The library shares crowding out by one rule for all species, so it is no finding about one.
    by_rule = [name for name in library_species(result) if name in limits]
    foremost = [text for share, text in hazards if share >= _LARGE and not outcomes][:1]
    foremost += [] if by_rule else room[:1]
    why = Section([*outcomes[:_MOST_TOLD], *(text for _, text in hazards[:_MOST_TOLD]), *room])
    if by_rule:
        why.sentences.append(
            "For library species, which stage is short of room follows largely from the rule that "
            "set their capacities, and not from surveys."
        )
    if species and not hazards:
        why.sentences.append(
            "No stage loses as much as 1% to drying, lethal water, stranding, scour, weather or "
            "barriers."
        )
    why.sentences += habitat.sentences
    if species:
        why.tables, why.shares = [_limits(species, limits)], _shares(species)
    why.tables += [*habitat.tables, *_losses(result)]
    return [*outcomes[:1], *foremost, *habitat.sentences], why


def _notable(stages: list[Stage]) -> list[tuple[Stage, str]]:
    found = [(one, cause) for one in stages for cause in HAZARDS if _weight(one, cause) >= _NOTABLE]
    return sorted(found, key=lambda pair: -_weight(*pair))


def _weight(stage: Stage, cause: str) -> float:
    """Return a cause's share. Barriers act as a stage's year ends, so theirs is of those left."""
    share = stage.share(cause)
    return share / (share + stage.share("survived")) if cause == "barriers" and share else share


def _loss(stage: Stage, cause: str) -> str:
    lost = (
        stage.stopped if cause == "barriers" else f"{percent(stage.share(cause))} of {stage.fish}"
    )
    return f"{lost} to {HAZARDS[cause]}"


def _hazards(species: dict[str, list[Stage]], count: int) -> list[tuple[float, str]]:
    """Tell of each cause and stage, with its largest share of any species, the largest first."""
    groups: dict[tuple[str, str], dict[str, Stage]] = {}
    told = []
    for name, stages in species.items():
        notable = _notable(stages)
        if barred := [s for s, cause in notable if cause == "barriers" and s.stopped != "none"]:
            text = f"Each year, barriers cost {name} {listed([s.stopped for s in barred])}."
            told.append((_weight(barred[0], "barriers"), text))
        for stage, cause in (pair for pair in notable if pair[1] != "barriers"):
            groups.setdefault((cause, stage.fish), {})[name] = stage
    for (cause, fish), group in groups.items():
        shares = {name: stage.share(cause) for name, stage in group.items()}
        names = sorted(shares, key=shares.__getitem__, reverse=True)
        text = (
            f"In an average year, {whom(names, count)} lose {percent(*shares.values())} of their "
        )
        told.append((shares[names[0]], f"{text}{fish} to {HAZARDS[cause]}{_when(group, cause)}."))
    return sorted(told, reverse=True)


def _when(group: dict[str, Stage], cause: str) -> str:
    season, *others = {stage.season(cause) for stage in group.values()}
    return f", mostly {season}" if season and not others else ""


def _room(limits: dict[str, Stage | None], count: int) -> list[str]:
    """Say which stage's room holds back which species, the largest group first."""
    groups: dict[str, dict[str, Stage]] = {}
    for name, stage in limits.items():
        if stage:
            groups.setdefault(_needs(stage), {})[name] = stage
    sentences = []
    for needs, group in sorted(groups.items(), key=lambda item: -len(item[1])):
        shares = percent(*(stage.share("crowding") for stage in group.values()))
        sentences.append(
            f"{capital(needs)} is the habitat that most limits {whom(list(group), count)}: "
            "crowding takes "
            f"{shares} "
            f"of the {next(iter(group.values())).fish} each year{_when(group, 'crowding')}."
        )
    if roomy := [name for name, stage in limits.items() if not stage]:
        sentences.append(sentence(f"{few(roomy)} are not short of room at any stage"))
    return sentences


def _needs(stage: Stage) -> str:
    return "spawning ground" if stage.name == SPAWNING else f"room for {stage.fish}"


def _limits(species: dict[str, list[Stage]], limits: dict[str, Stage | None]) -> Table:
    rows = []
    for name, stages in species.items():
        others = "; ".join(_loss(*pair) for pair in _notable(stages)[:_MOST_TOLD])
        held = ["Not by room", "n/a"]
        if stage := limits[name]:
            held = [_needs(stage), stage.season("crowding").removeprefix("from ") or "all year"]
        rows.append((name, *map(capital, held), others or "Under 1%"))
    note = (
        "The stage is the one in which more habitat would give the most adults, as estimated from "
        "the crowding in it and in the later ones. The season is that of most of its deaths by "
        "crowding."
    )
    headings = ("Species", "Held back by", "Season", "Losses to the water and to barriers")
    kept = 3 + any(map(_notable, species.values()))
    cells = [row[:kept] for row in rows]
    return Table("What holds each species back", headings[:kept], cells, note, text_columns=kept)


def _shares(species: dict[str, list[Stage]]) -> Shares:
    groups = {
        name: {
            "eggs" if stage.name == SPAWNING else stage.name: {
                _NAMES.get(fate, fate): share
                for fate in _FATES
                if (share := stage.share(fate)) > 0.002
            }
            for stage in stages
        }
        for name, stages in species.items()
    }
    shown = {part for bars in groups.values() for parts in bars.values() for part in parts}
    colours = {
        name: colour for fate, colour in _FATES.items() if (name := _NAMES.get(fate, fate)) in shown
    }
    note = "Each bar is all that begin a year in the stage, over the run. Harvest is left out."
    return Shares("What becomes of each stage", groups, colours, note)


def _losses(result: Result) -> list[Table]:
    """Count what each species lost over the whole run, by cause."""
    tables = []
    for name, title in (("losses", "Fish"), ("egg_losses", "Eggs")):
        if name not in result:
            continue
        counts = result[name].isel(time=-1, scenario=0, missing_dims="ignore").values
        lost = pd.DataFrame(counts, result.labels("species"), result.labels("cause"))
        if name == "losses":
            lost = lost.rename(columns={"spawning": "death after spawning"})
            if "harvested" in result:
                caught = result["harvested"].isel(time=-1, scenario=0, missing_dims="ignore")
                lost["harvest"] = caught.values
        if (lost := lost.loc[:, (lost.abs() >= 0.5).any()].round()).size:
            headings = ["Species", *(capital(_NAMES.get(cause, cause)) for cause in lost)]
            rows = [(species, *map(number, row)) for species, row in lost.iterrows()]
            note = "Weather that spared more than it took is below 0." * bool(np.any(lost < 0))
            tables.append(Table(f"{title} lost over the run, by cause", headings, rows, note))
    return tables

"""``fishbmi assemblages``."""

import math
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishbmi.cli.observing import (
    Reader,
    Texts,
    Where,
    option,
    pairs,
    read_observations,
)
from fishbmi.cli.terminal import print_table, say
from fishbmi_adapters.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from fishbmi.fitting.assemblages.clustering import Assemblage, Clusters, Ranking
    from fishbmi.fitting.assemblages.names import Taxon
    from fishbmi.fitting.assemblages.table import Surveys

assemblages = typer.Typer(
    name="assemblages",
    no_args_is_help=True,
    help="Cluster fish surveys, predict a stream's fish, and start a run from either.",
)


Table = Annotated[Path, typer.Argument(metavar="TABLE", help="Fish counts by site and species.")]
Count = Annotated[int | None, option("--clusters", "N", "The most assemblages to find.", min=2)]
Presets = Annotated[Texts, option("--as", "NAME=PRESET", "Weigh a species by this preset.")]
Biomass = Annotated[
    float | None, option("--biomass", "KG_HA", "Start with this total, not the surveys'.", min=0)
]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write a config to run.")]


@assemblages.command()
def cluster(
    table: Table,
    habitat: Annotated[
        Texts, option("--habitat", "COLUMN", "Test predicting from this column; repeat for more.")
    ] = None,
    clusters: Count = None,
    presets: Presets = None,
    where: Where = None,
    reader: Reader = None,
) -> None:
    """Group surveys by their three leading species, and test how well habitat predicts that."""
    from fishbmi.fitting.assemblages.clustering import Clusters

    found = Clusters(_read(table, habitat or (), presets, where, reader), clusters)
    print_table(
        ["assemblage", "surveys", "biomass"],
        ([number, one.streams, str(one)] for number, one in enumerate(found.assemblages, 1)),
    )
    if habitat:
        _print_accuracy(found)


@assemblages.command()
def predict(
    at: Annotated[
        list[str], option("--at", "NAME=VALUE", "The stream's habitat; repeat it for each column.")
    ],
    table: Annotated[
        Path | None, typer.Argument(metavar="[TABLE]", help="Without it, the Mid-Atlantic 16.")
    ] = None,
    output: Output = None,
    choice: Annotated[int, typer.Option(min=1, max=3, help="The one that the config is of.")] = 1,
    similar: Annotated[
        bool, typer.Option("--similar", help="Start from its most similar survey, not its mean.")
    ] = False,
    biomass: Biomass = None,
    clusters: Count = None,
    presets: Presets = None,
    where: Where = None,
    reader: Reader = None,
) -> None:
    """Name the three likeliest assemblages of a stream that has not been sampled."""
    from fishbmi.fitting.assemblages import highlands
    from fishbmi.fitting.assemblages.clustering import Clusters
    from fishbmi.results.guard import YAML, check_new_output

    check_new_output(output, YAML)
    given = pairs("--at", at)
    if output is None and (similar or choice > 1 or biomass is not None):
        raise InputError("--choice, --similar and --biomass shape a config. Name it with -o.")
    if table is None:
        if similar or clusters or presets or where or reader:
            raise InputError("--similar, --clusters, --as, --where and --set need a TABLE.")
        listed, ranking = highlands.assemblages(), highlands.rank(given)
        _print_ranking(listed, ranking)
        say("\nRanked by nearness to published means: an approximation, of unknown accuracy.")
        if output is not None:
            chosen = listed[ranking.order[choice - 1]]
            _write(output, f"the assemblage {chosen}", chosen.shares, biomass, chosen.biomass)
        return

    surveys = _read(table, list(given), presets, where, reader)
    stream = _in_columns(given, surveys)
    found = Clusters(surveys, clusters)
    ranking = found.rank(stream)
    nearest = [found.most_similar(stream, number) for number in ranking.order[:3]]
    _print_ranking(found.assemblages, ranking, nearest)
    _print_accuracy(found)
    if choice > len(nearest):
        raise InputError(f"--choice {choice}: there are only {len(nearest)} assemblages.")
    if output is not None and similar:
        _write_survey(output, surveys, nearest[choice - 1], biomass)
    elif output is not None:
        one = found.assemblages[ranking.order[choice - 1]]
        _write(output, f"the assemblage {one}", one.shares, biomass, one.biomass, surveys.taxa)


@assemblages.command()
def start(
    table: Table,
    site: Annotated[str | None, option("--site", "SITE", "Needed if there are several.")] = None,
    output: Output = None,
    biomass: Biomass = None,
    presets: Presets = None,
    where: Where = None,
    reader: Reader = None,
) -> None:
    """Turn one survey's counts into biomass, and into a config that runs."""
    from fishbmi.results.guard import YAML, check_new_output
    from fishbmi_adapters.errors import some

    check_new_output(output, YAML)
    surveys = _read(table, (), presets, where, reader, site)
    if len(surveys.catch) > 1:
        raise InputError(f"{table} has several surveys. Give --site: {some(surveys.catch.index)}.")
    _write_survey(output, surveys, surveys.catch.index[0], biomass)


def _read(
    table: Path,
    habitat: Sequence[str],
    presets: Texts,
    where: Texts,
    reader: Texts,
    only: str | None = None,
) -> "Surveys":
    from fishbmi.fitting.assemblages.table import read_surveys

    rows = read_observations(table, where, reader).table
    return read_surveys(rows, habitat, pairs("--as", presets), only)


def _in_columns(given: Mapping[str, str], surveys: "Surveys") -> dict[str, float]:
    """Return a stream's values by column, in the unit that the column states, if any."""
    from fishbmi.basics.schema import magnitude, under
    from fishbmi_adapters.table import split_units

    if len(given) > len(surveys.habitat.columns):
        raise InputError("--at: two of the names mean the same column. Keep one.")
    values = {}
    for column, text in zip(surveys.habitat.columns, given.values(), strict=True):
        with under(f"--at {column}"):
            values[column] = magnitude(text, split_units(column)[1])
    return values


def _print_ranking(
    listed: Sequence["Assemblage"], ranking: "Ranking", nearest: Sequence[str] = ()
) -> None:
    rows: list[list[str | float]] = [
        [number + 1, round(ranking.scores[n], 3), str(listed[number]), *nearest[n : n + 1]]
        for n, number in enumerate(ranking.order[:3])
    ]
    print_table(["assemblage", "score", "biomass", "most similar survey"][: len(rows[0])], rows)


def _print_accuracy(found: "Clusters") -> None:
    say()
    print_table(
        ["predicted", "first choice right (%)", "among first three (%)"],
        ([how, 100 * one.first, 100 * one.first_three] for how, one in found.accuracy().items()),
    )


def _write_survey(output: Path | None, surveys: "Surveys", name: str, given: float | None) -> None:
    area = surveys.hectares[name]
    origin = f"the survey {name}" + ("" if math.isnan(area) else f", of {area:.3g} ha")
    _write(
        output, origin, surveys.shares.loc[name], given, surveys.total_biomass[name], surveys.taxa
    )


def _write(
    output: Path | None,
    origin: str,
    shares: "pd.Series",
    given: float | None,
    surveyed: float,
    taxa: Mapping[str, "Taxon"] | None = None,
) -> None:
    from fishbmi.config.writing import as_yaml
    from fishbmi.fitting.assemblages.seeding import species_block, starting_config

    biomass = surveyed if given is None else given
    if not math.isfinite(biomass):
        fix = ", or give the table 'sampled area', or 'reach length' and 'width'" if taxa else ""
        raise InputError(f"the biomass per hectare is not known. State it with --biomass{fix}.")
    text = (
        f"# The leading species of {' '.join(origin.split())}, out of {biomass:.4g} kg/ha.\n"
        "# PLACEHOLDERS: time, domain, forcing (Mid-Atlantic means) and food. Put in your own.\n"
        "# Below a suitability of about 0.7 fish dwindle: calibrate non_predatory_fraction.\n"
    ) + as_yaml(starting_config(species_block(shares, biomass, taxa)))
    if output is None:
        say(text.rstrip())
        return
    output.write_text(text, encoding="utf-8")
    say(f"\nWrote {output}. Its water and food are placeholders.")
    say(f"Run it with: fishbmi run {shlex.quote(str(output))}")

"""A table of fish counts, long or wide, as the biomass of each species in each survey."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import HECTARE, Bools, Floats
from fishbmi.basics.schema import under
from fishbmi.fitting.assemblages.names import Taxon, identify
from fishbmi_adapters.errors import InputError, some, suggest, warn
from fishbmi_adapters.table import find_column, numbers, split_units
from fishbmi_adapters.table.columns import named_column, plain
from fishbmi_adapters.table.numbers import cell_place
from fishbmi_adapters.units import convert

_SPELLINGS = {
    "site": ("site", "site id", "site name", "station", "station id", "stream", "reach id"),
    "visit": ("visit", "visit no", "date", "year"),
    "species": ("species", "final name", "common name", "scientific name", "taxon"),
    "count": ("count", "total", "number", "catch", "abundance"),
    "area": ("sampled area", "area sampled"),
    "length": ("reach length", "reachlen", "sampled length"),
    "width": ("width", "mean width", "xwidth"),
}
#: In a column's name, these say that it holds something else than numbers of fish.
_NOT_A_COUNT = re.compile(
    r"%|[(\[][^)\]]*(/|-[12]\b)"
    r"|\b(per|percent|pct|biomass|weight|density|cpue|length|[km]?g|lbs?|[cm]m)\b"
)
_COLUMNS = (
    "It needs a column 'site', and either 'species' and 'count', or a column of counts under each "
    "species' common or scientific name."
)


@dataclass(frozen=True)
class Surveys:
    """Surveys by row, each labelled with its site and, if the site has several, its visit."""

    #: The wet mass (kg) that the counts stand for, by (survey, species).
    catch: pd.DataFrame
    taxa: Mapping[str, Taxon]
    site: pd.Series
    #: The area that was sampled, or NaN.
    hectares: pd.Series
    habitat: pd.DataFrame

    @property
    def shares(self) -> pd.DataFrame:
        """Each species' fraction of a survey's biomass."""
        return self.catch.div(self.catch.sum(axis=1), axis=0)

    @property
    def total_biomass(self) -> pd.Series:
        """Each survey's kg per hectare, or NaN."""
        return self.catch.sum(axis=1) / self.hectares


def read_surveys(
    table: pd.DataFrame,
    habitat: Sequence[str] = (),
    presets: Mapping[str, str] | None = None,
    only: str | None = None,
) -> Surveys:
    """Turn counts into biomass, by Eqs. A-7 and A-8.

    Parameters
    ----------
    table
        As `read_table` gives it.
    habitat
        The columns that describe the streams.
    presets
        The body preset to take for some species' names.
    only
        The label of the one survey to read.
    """
    source = table.attrs.setdefault("source", "the table")
    role = {name: find_column(table, *spellings) for name, spellings in _SPELLINGS.items()}
    if role["site"] is None:
        raise InputError(f"{source} has no column of sites. {_COLUMNS}")
    site = _words(table, role["site"])
    survey = site
    if role["visit"] is not None:
        visit = _words(table, role["visit"])
        survey = site.where(visit.groupby(site).transform("nunique") == 1, site + " " + visit)
    if only is not None:
        if not (wanted := survey == only).any():
            visits = survey[site == only].unique()
            hint = f"Name a visit: {some(visits)}." if len(visits) else suggest(only, survey)
            raise InputError(f"{source} has no one survey '{only}'. {hint}")
        table, site, survey = table[wanted], site[wanted], survey[wanted]
    described = [named_column(table, name) for name in habitat]
    if role["species"] is not None and role["count"] is not None:
        counts = _from_long(table, survey, role["species"], role["count"])
    else:
        _refuse(table, role["site"], survey.duplicated(), "is repeated. Add a column 'visit'.")
        counts = _from_wide(table, survey, {*role.values(), *described}, presets)
    for name in presets or ():
        if plain(name) not in map(plain, counts.columns):
            raise InputError(f"{source} has no species '{name}'. {suggest(name, counts.columns)}")

    counts = counts.loc[:, counts.sum() > 0]
    taxa = {name: taxon for name in counts.columns if (taxon := identify(name, presets))}
    if not taxa:
        raise InputError(f"{source} counts no fish that has a preset. {_COLUMNS}")
    counts = _join_synonyms(counts, taxa, presets or {})
    taxa = {name: taxon for name, taxon in taxa.items() if name in counts}
    _warn_of_names(counts, taxa)
    catch = counts[list(taxa)] * [taxon.curve.mean_weight() / 1000 for taxon in taxa.values()]
    if (empty := catch.sum(axis=1) == 0).any():
        warn(f"surveys without a known fish are left out: {some(catch.index[empty])}.")
    kept = catch.index[~empty]
    values = {column: _per_survey(table, survey, column) for column in described}
    return Surveys(
        catch.loc[kept],
        taxa,
        site.groupby(survey).first()[kept],
        _hectares(table, survey, role).reindex(kept),
        pd.DataFrame(values, index=kept),
    )


def _from_long(table: pd.DataFrame, survey: pd.Series, species: str, count: str) -> pd.DataFrame:
    names, counts = _words(table, species), pd.Series(_counts(table, count), table.index)
    names = names.groupby(names.map(plain)).transform("first")
    if (repeated := pd.concat([survey, names], axis=1).duplicated()).any():
        warn(
            f"{cell_place(table, species, repeated)}: a species is listed twice in one survey "
            f"({repeated.sum()} such rows), and its counts are added. If they are different "
            "visits, add a column 'visit'."
        )
    return counts.groupby([survey.to_numpy(), names.to_numpy()]).sum().unstack(fill_value=0)


def _from_wide(
    table: pd.DataFrame, survey: pd.Series, used: set[str | None], presets: Mapping[str, str] | None
) -> pd.DataFrame:
    others = [name for name in table.columns if name not in used]
    fish = [name for name in others if identify(name, presets)]
    counts = pd.DataFrame({name: _counts(table, name) for name in fish}, survey.to_numpy())
    # Only whole numbers could be counts of a fish whose name is not known.
    numeric = table[[name for name in others if name not in fish]].select_dtypes("number")
    if doubtful := [name for name in numeric if (numeric[name].dropna() % 1 == 0).all()]:
        warn(
            f"these columns are not fish that have a preset, and are left out: {some(doubtful, 12)}"
            ". If one is a fish, give it a relative's with --as 'NAME=PRESET'."
        )
    return counts.sort_index()


def _join_synonyms(
    counts: pd.DataFrame, taxa: Mapping[str, Taxon], presets: Mapping[str, str]
) -> pd.DataFrame:
    """Add up the columns that name one species, under the name with the most fish."""
    names_of: dict[str, list[str]] = {}
    for name in counts[list(taxa)].sum().sort_values(ascending=False, kind="stable").index:
        if not taxa[name].is_stand_in and plain(name) not in map(plain, presets):
            names_of.setdefault(taxa[name].body, []).append(name)
    for kept, *others in names_of.values():
        if others:
            warn(
                f"{some(others)} and {kept} are taken to be one species, and are added. To keep "
                f"one apart, name it with --as 'NAME={taxa[kept].body}'."
            )
            joined = counts[[kept, *others]].sum(axis=1)
            counts = counts.drop(columns=others)
            counts[kept] = joined
    return counts


def _warn_of_names(counts: pd.DataFrame, taxa: Mapping[str, Taxon]) -> None:
    names = list(counts.sum().sort_values(ascending=False).index)
    fix = "Choose a preset with --as 'NAME=PRESET'."
    if unknown := [name for name in names if name not in taxa]:
        part = counts[unknown].to_numpy().sum() / counts.to_numpy().sum()
        warn(f"{part:.1%} of the fish have no preset, and are left out: {some(unknown)}. {fix}")
    known = [name for name in names if name in taxa]
    if stand_ins := [f"{name} ({taxa[name].body})" for name in known if taxa[name].is_stand_in]:
        warn(f"a relative's growth stands in for {some(stand_ins)}.")
    if doubtful := [name for name in known if taxa[name].curve.implausible]:
        warn(
            f"the published weights of {some(doubtful)} are implausible, so their biomass may be "
            f"several times off. {fix}"
        )


def _hectares(table: pd.DataFrame, survey: pd.Series, role: Mapping[str, str | None]) -> pd.Series:
    def measured(column: str, units: str) -> pd.Series:
        _refuse(table, column, numbers(table, column) <= 0, "must be above 0. Leave a gap blank.")
        with under(f"{table.attrs['source']}, column '{column}'"):
            factor = float(convert(1, split_units(column)[1] or units, units))
        return _per_survey(table, survey, column) * factor

    if role["area"] is not None:
        return measured(role["area"], "m2") / HECTARE
    if role["length"] is not None and role["width"] is not None:
        return measured(role["length"], "m") * measured(role["width"], "m") / HECTARE
    return pd.Series(dtype=float)


def _per_survey(table: pd.DataFrame, survey: pd.Series, column: str) -> pd.Series:
    values = pd.Series(numbers(table, column), table.index)
    by_survey = values.groupby(survey)
    differs = values.notna() & (values != by_survey.transform("first"))
    _refuse(table, column, differs, "differs from an earlier row of the same survey.")
    return by_survey.first()


def _counts(table: pd.DataFrame, column: str) -> Floats:
    if _NOT_A_COUNT.search(column.casefold().replace("_", " ")):
        raise InputError(
            f"{table.attrs['source']}, column '{column}': by its name it holds no numbers of fish "
            "caught. Remove it, or put in counts, with the 'sampled area' that they are from."
        )
    counts = numbers(table, column)
    _refuse(table, column, counts < 0, "is negative, and a count cannot be.")
    if np.isnan(counts).any():
        warn(f"{table.attrs['source']}: blank counts are taken to mean that none were caught.")
    counts = np.nan_to_num(counts)
    if (counts % 1).any():
        warn(
            f"{table.attrs['source']}: some counts are not whole, but are read as numbers of fish."
        )
    return counts


def _words(table: pd.DataFrame, column: str) -> pd.Series:
    _refuse(table, column, table[column].isna(), "is blank. Fill it in on every row.")
    return table[column].astype(str).str.strip()


def _refuse(table: pd.DataFrame, column: str, wrong: Bools | pd.Series, complaint: str) -> None:
    if wrong.any():
        raise InputError(f"{cell_place(table, column, wrong)}: the value {complaint}")

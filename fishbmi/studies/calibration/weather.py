"""Finding a life-cycle model's weather ``effects`` among candidate variables and seasons."""

import calendar
import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.basics.schema import under
from fishbmi.config import Config
from fishbmi.models.life_cycle.settings import LifeCycleSpecies
from fishbmi.models.life_cycle.stages import Effect
from fishbmi.population.classes import SPAWNING
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration.choice import Choice, Evidence
from fishbmi.studies.calibration.errors import Counts
from fishbmi.studies.calibration.observations import Observations
from fishbmi.studies.calibration.sampling import EVERYWHERE
from fishbmi.studies.members import Settings
from fishbmi_adapters.errors import InputError, some, warn

SEASONS = ((12, 1, 2), (3, 4, 5), (6, 7, 8), (9, 10, 11))
#: Whom an effect may act on: the coming brood, the young, and all older fish in the river.
#: Each has its odds beforehand, as weather decides year classes far more than it does adults.
STAGES = {SPAWNING: 1.0, "young": 1.7, "older": 0.3}
_EXPECTED, _MOST_ODDS = 5, 0.4  # the effects among all candidates, and the odds of one among few
FEWEST_YEARS = 8
#: The coefficient, per standard deviation, at which the model's answer to a candidate is taken.
_TRIAL = 0.1
_IN_PROPORTION = 0.25  # up to this coefficient, that answer holds
_SKEWED = 1.0  # a positive variable that is skewed more than this acts through its logarithm


@dataclass(frozen=True)
class Candidate:
    """An effect whose coefficient is to be found."""

    stage: str
    variable: str
    months: tuple[int, ...]
    transform: str
    #: The mean of the transformed variable over the months, and its deviation from year to year.
    reference: float
    deviation: float

    def written(self, settings: Settings, species: str, coefficient: float) -> None:
        """Add the effect to `settings`, with a `coefficient` per standard deviation."""
        effect = {
            "variable": self.variable,
            "transform": self.transform,
            "months": list(self.months),
            "reference": float(f"{self.reference:.6g}"),
            "coefficient": float(f"{coefficient / self.deviation:.6g}"),
        }
        for stage in settings["species"][species]["stages"].values():
            ages = stage.get("ages") or [0]
            if list(STAGES)[min(ages[0], 2)] == self.stage and not stage.get("at_sea"):
                stage["effects"] = [*stage.get("effects", ()), dict(effect)]


def season_name(months: Sequence[int]) -> str:
    """Return ``Dec-Feb`` for the months 12, 1 and 2."""
    names = [calendar.month_abbr[month] for month in months]
    in_a_row = len(months) > 1 and (np.diff(months) % 12 == 1).all()
    return f"{names[0]}-{names[-1]}" if in_a_row else ", ".join(names)


def reading(config: Config, variables: Sequence[str]) -> Config:
    """Return the config with an idle effect of each variable, so that none counts as unused."""
    if not variables:
        return config
    name, species = next(iter(config.species.items()))
    assert isinstance(species, LifeCycleSpecies)
    idle = [Effect(variable=variable, coefficient=0) for variable in variables]
    eggs = species.spawning.model_copy(update={"effects": [*species.spawning.effects, *idle]})
    species = species.model_copy(update={"stages": species.stages | {SPAWNING: eggs}})
    return config.model_copy(update={"species": config.species | {name: species}})


def keeping_effects(settings: Settings, keep: Callable[[Settings], object]) -> Settings:
    """Return the config with only some of its effects."""
    species = copy.deepcopy(settings["species"])
    for keys in species.values():
        for stage in keys["stages"].values():
            stage["effects"] = list(filter(keep, stage.get("effects", ())))
    return settings | {"species": species}


def list_candidates(
    simulation: Simulation,
    counts: Counts,
    variables: Sequence[str],
    seasons: Sequence[Sequence[int]],
) -> list[Candidate]:
    """Return each variable in each season, for each stage, in the fitted years' weather."""
    if (years := np.unique(counts.observed.years[counts.fitted]).size) < FEWEST_YEARS:
        raise InputError(
            f"--effect: {years} years of surveys are fitted, and to tell weather from chance takes "
            f"{FEWEST_YEARS}. Hold out fewer, or write the 'effects' in the config yourself."
        )
    found = []
    for variable in variables:
        with under(f"--effect {variable}"), simulation.reporting():
            transform, weather = _monthly(simulation, counts, variable)
        own = list(_in_seasons(variable, transform, weather, seasons))
        if steady := [season_name(m) for m in seasons if tuple(m) not in {c.months for c in own}]:
            warn(f"--effect {variable} is the same each year in {some(steady)}, so is left out.")
        found += own
    return found


def _monthly(simulation: Simulation, counts: Counts, variable: str) -> tuple[str, pd.DataFrame]:
    """Choose a variable's transform, and return its means by fitted month and surveyed patch."""
    clock, forcing, rows = simulation.clock, simulation.forcing, counts.observed.rows[counts.fitted]
    cells = rows.groupby("patch")["cell"].first().to_numpy()
    months, least = range(clock.month_at(0), clock.month_at(clock.end - 1) + 1), np.inf
    means = np.zeros((2, len(months), cells.size))  # as it is, and of its logarithm
    for n, month in enumerate(months):
        time = start = max(clock.month_start(month), 0)
        end = min(clock.month_start(month + 1), clock.end)
        while time < end:
            until = min(forcing.next_change([variable], time), end)
            read = forcing.read_known(variable, (time + until) // 2)
            least = min(least, np.fmin.reduce(read))
            read = np.broadcast_to(read, simulation.cells.count)
            own = np.nanmean(read, keepdims=True) if cells[0] == EVERYWHERE else read[cells]
            means[:, n] += (
                np.array([own, np.log(np.where(own > 0, own, 1))]) * (until - time) / (end - start)
            )
            time = until
    fitted = clock.month_at(rows["time"].max()) - months[0] + 1
    plain, logarithm = (pd.DataFrame(one, months)[:fitted] for one in means)
    is_skewed = least > 0 and plain.stack().skew() > _SKEWED
    return ("ln", logarithm) if is_skewed else ("none", plain)


def _in_seasons(
    variable: str, transform: str, weather: pd.DataFrame, seasons: Sequence[Sequence[int]]
) -> Iterator[Candidate]:
    for months in seasons:
        own = weather[np.isin(weather.index % 12 + 1, months)]
        years = own.groupby((own.index - months[0] + 1) // 12)
        means = years.mean()[years.size() == len(months)]
        reference, deviation = float(means.mean().mean()), float(np.sqrt(means.var().mean()))
        if deviation > 1e-9 * max(abs(reference), 1e-9):
            for stage in STAGES:
                yield Candidate(stage, variable, tuple(months), transform, reference, deviation)


def find_effects(
    simulate: Callable[[Sequence[Settings]], Floats],
    settings: Settings,
    counts: Counts,
    candidates: Sequence[Candidate],
) -> tuple[Settings, pd.DataFrame]:
    """Return `settings` with the effects that the surveys bear out, and a table of all tried.

    One run for each candidate shows how the model's fish answer it, in all species at once.
    Strong effects get a second round from where they stand, as the answer is not in proportion.
    """
    observed, names = counts.observed, list(settings["species"])
    surveyed = np.unique(observed["species"]).tolist()

    def with_effects(coefficients: Floats) -> Settings:
        changed = settings | {"species": copy.deepcopy(settings["species"])}
        for (row, n), value in np.ndenumerate(coefficients):
            if value:
                candidates[n].written(changed, names[surveyed[row]], value)
        return changed

    def weigh(coefficients: Floats, tried: Floats) -> list[Choice]:
        """Nudge each species' candidates in `tried`, which is by (run, species, candidate)."""
        base, *nudged = simulate([with_effects(coefficients + x) for x in (0, *_TRIAL * tried)])
        predicted = counts.scaled(base * counts.catchability(base))
        with np.errstate(all="ignore"):
            slopes = np.nan_to_num(np.log(np.array(nudged) / base).T / _TRIAL, posinf=0, neginf=0)
        # One factor for all of a stage's sites, or poor sites would seem to have other weather.
        shown = pd.Series(-np.expm1(-predicted)).where(counts.fitted).groupby(observed.group)
        slopes *= shown.transform("mean").to_numpy()[:, None]
        choices = []
        for row, species in enumerate(surveyed):
            answers = slopes @ tried[:, row]
            errors = np.log1p(counts.counts) - predicted + answers @ coefficients[row]
            own = counts.fitted & (observed["species"] == species)
            allowed = odds * tried[:, row].any(axis=0)
            choices.append(
                _choose(observed.taken(own), answers[own], errors[own], allowed, is_early)
            )
        return choices

    count = len(candidates)
    odds = np.array([STAGES[one.stage] for one in candidates]) * min(_EXPECTED / count, _MOST_ODDS)
    is_early = np.array([one.stage != "older" for one in candidates])
    each = np.eye(count)[:, None].repeat(len(surveyed), axis=1)
    choices = weigh(np.zeros((len(surveyed), count)), each)
    coefficients = np.array([choice.coefficient for choice in choices])
    if np.abs(coefficients).max() > _IN_PROPORTION:
        chosen = coefficients != 0
        turns = [chosen & (chosen.cumsum(axis=1) == n + 1) for n in range(chosen.sum(axis=1).max())]
        coefficients = np.array(
            [one.coefficient for one in weigh(coefficients, 1.0 * np.array(turns))]
        )
    table = pd.DataFrame(
        {
            "species": names[species],
            "stage": candidate.stage,
            "variable": candidate.variable,
            "transform": candidate.transform,
            "months": season_name(candidate.months),
            "chosen": own[n] != 0,
            "weight": choice.weight[n],
            "skill_alone": choice.alone[n],
            "coefficient": own[n] / candidate.deviation,
            "percent_per_deviation": 100 * np.expm1(own[n]),
        }
        for species, choice, own in zip(surveyed, choices, coefficients, strict=True)
        for n, candidate in enumerate(candidates)
    )
    return with_effects(coefficients), table


def _choose(
    observed: Observations, slopes: Floats, errors: Floats, odds: Floats, is_early: Bools
) -> Choice:
    """Choose one species' effects.

    Where the young are surveyed apart, they alone judge what acts on a brood. How much of a year
    class shows in later years depends on a life history that is seldom known as well.
    """

    def among(rows: Bools, errors: Floats, odds: Floats) -> Choice:
        labels = (observed.group[rows], observed.series[rows], observed.years[rows])
        return Evidence(slopes[rows], errors[rows], *labels).choose(odds)

    young = observed.of_young
    if young.all() or not young.any():
        return among(np.ones_like(young), errors, odds)
    early = among(young, errors, odds * is_early)
    late = among(~young, errors - slopes @ early.coefficient, odds * ~is_early)
    return Choice(*(np.add(*pair) for pair in zip(astuple(early), astuple(late), strict=True)))

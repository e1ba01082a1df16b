"""The calibration as a whole: what is fitted in which order, and what is doubtful."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.config import Config
from fishbmi.config.written import as_written
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration import sites, weather
from fishbmi.studies.calibration.ages import ALL
from fishbmi.studies.calibration.comparison import Comparison
from fishbmi.studies.calibration.errors import Counts, Errors, Squared
from fishbmi.studies.calibration.levels import Levels
from fishbmi.studies.calibration.observations import Observations
from fishbmi.studies.calibration.search import Bounds, polish, search, slopes, undetermined
from fishbmi.studies.calibration.trials import held_out, simulate
from fishbmi.studies.members import Member, Parameter, Settings
from fishbmi.studies.runner import Runner
from fishbmi_adapters.errors import InputError, some, warn

_AT_BOUND = 0.005  # of the range


@dataclass(frozen=True)
class Plan:
    """What to fit, as `calibrate` was told."""

    bounds: Mapping[Parameter, Bounds]
    by_site: bool
    effects: Sequence[str]
    seasons: Sequence[Sequence[int]]
    errors: str | None
    hold_out: Collection[int] | None
    generations: int


@dataclass(frozen=True)
class Fit:
    """What a calibration found."""

    settings: Settings
    values: Mapping[Parameter, float]
    comparison: Comparison
    #: By observation: what the model's value is multiplied by.
    catchability: Floats
    #: Those that gave the sites' capacities, if there are any.
    levels: Levels | None = None
    #: Each effect that was tried.
    effects: pd.DataFrame = field(default_factory=pd.DataFrame)


class _Trials:
    """The observations against members at points of the unit cube."""

    def __init__(self, runner: Runner, plan: Plan, observed: Observations, errors: Errors) -> None:
        self.simulate = partial(simulate, runner, observed)
        self._bounds, self._errors = plan.bounds, errors

    def member(self, settings: Settings, point: Floats) -> Member:
        values = {p: b.at(x) for (p, b), x in zip(self._bounds.items(), point, strict=True)}
        return Member("a trial", settings, values)

    def residuals(self, settings: Settings, points: Floats) -> Floats:
        runs = self.simulate([self.member(settings, point) for point in points])
        failed = np.isnan(runs).any(axis=1, keepdims=True)
        return np.where(failed, np.nan, [self._errors.residuals(np.nan_to_num(x)) for x in runs])


def fit_to(observed: Observations, runner: Runner, simulation: Simulation, plan: Plan) -> Fit:
    """Fit the parameters, then the weather and the parameters again, and last the capacities."""
    config, settings = simulation.config, as_written(simulation.config)
    held = held_out(observed, plan.hold_out, config)
    _check_enough(observed, held, len(plan.bounds))
    errors, candidates = _errors(observed, ~held, plan), []
    if isinstance(errors, Counts) and plan.by_site:
        settings = sites.without_capacities(settings)
        sites.check_capacities(settings, errors)
    if isinstance(errors, Counts) and plan.effects:
        candidates = weather.list_candidates(simulation, errors, plan.effects, plan.seasons)

    trials, point, effects = _Trials(runner, plan, observed, errors), np.empty(0), pd.DataFrame()
    if plan.bounds:
        residuals = partial(trials.residuals, settings)
        point = search(residuals, len(plan.bounds), plan.generations, config.seed % 2**32)
    if isinstance(errors, Counts) and candidates:

        def at_point(variants: Sequence[Settings]) -> Floats:
            return trials.simulate([trials.member(one, point) for one in variants])

        settings, effects = weather.find_effects(at_point, settings, errors, candidates)
        if plan.bounds and effects["chosen"].any():
            point = polish(partial(trials.residuals, settings), point)
    if plan.bounds:
        _warn_of_doubts(runner, config, trials, settings, point)
    best = trials.member(settings, point)
    settings, levels = best.resolved(), None
    if plan.effects:
        settings = weather.keeping_effects(settings, lambda effect: effect["coefficient"])
    if isinstance(errors, Counts) and plan.by_site:
        settings, levels = sites.find_capacities(
            trials.simulate, settings, errors, simulation.patches
        )
    simulated = trials.simulate([settings])[0]
    if np.isnan(simulated).any():
        raise InputError(f"the fitted config does not run. {runner.failures[-1]}")
    if isinstance(errors, Counts) and levels is not None:
        catchability = errors.catchability_at(levels)
    else:
        catchability = errors.catchability(simulated)
    comparison = Comparison(simulation, observed, simulated * catchability, held, errors)
    comparison.warn_of_failings()
    return Fit(settings, best.values, comparison, catchability, levels, effects)


def _errors(observed: Observations, fitted: Bools, plan: Plan) -> Errors:
    has_passes = observed.passes.shape[1] > 1
    suits_counts = plan.by_site or plan.effects or has_passes or (observed["stage"] != ALL).any()
    if plan.errors == "counts" or (plan.errors is None and suits_counts):
        return Counts(observed, fitted, plan.by_site)
    if has_passes:
        warn("with '--errors squared' only the first pass is used.")
    return Squared(observed, fitted)


def _check_enough(observed: Observations, held: Bools, parameters: int) -> None:
    unknowns = parameters + observed.is_index * np.unique(observed.group).size
    if (count := np.count_nonzero(~held)) <= unknowns:
        raise InputError(
            f"{count} observations are left to fit {unknowns} unknowns. Fit fewer parameters, or "
            "hold out fewer years with --hold-out."
        )


def _warn_of_doubts(
    runner: Runner, config: Config, trials: _Trials, settings: Settings, point: Floats
) -> None:
    parameters = list(trials.member(settings, point).values)

    def warn_of(which: Bools, message: str) -> None:
        if which.any():
            warn(f"{some(parameters[n].key for n in np.flatnonzero(which))}: {message}")

    warn_of(
        np.minimum(point, 1 - point) < _AT_BOUND,
        "the best value lies at a bound. Widen the range, or doubt the model.",
    )
    if runner.stochastic:
        warn(
            f"the {config.model.kind} model draws random numbers, and the fit is to those of seed "
            f"{config.seed}. Repeat it with --set seed=N to see how much is chance."
        )
    else:
        residuals = partial(trials.residuals, settings)
        warn_of(
            undetermined(slopes(residuals, point), residuals(point[None])[0]),
            "the observations do not pin this down, and other values fit about as well.",
        )
    redrawn = [key for key, spread in config.uncertainty.items() if spread.apply == "set"]
    warn_of(
        np.array([parameter.key in redrawn for parameter in parameters]),
        "an ensemble draws this from 'uncertainty' and ignores the fit. Centre that on the fit.",
    )

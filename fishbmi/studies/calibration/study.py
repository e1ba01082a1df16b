"""The calibration as a whole: which years are fitted, how good the fit is, and what is written."""

import json
import math
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.config import Config
from fishbmi.results.layout import Fixed
from fishbmi.results.storage import check_target
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration.fitted_config import fitted_text
from fishbmi.studies.calibration.observations import EVERYWHERE, Observations, read_observations
from fishbmi.studies.calibration.scores import rmse, yao_scores
from fishbmi.studies.calibration.search import Bounds, search, slopes, undetermined
from fishbmi.studies.files import Findings, labelled, long_table, place_labels, study_file
from fishbmi.studies.members import Member, Parameter, check_parameters
from fishbmi.studies.runner import Runner
from fishbmi_adapters.errors import InputError, collect_warnings, some

PERIODS = ("fitted", "held out")

#: Each score's heading, description and unit; None for that of the observations.
_SCORES = {
    "observations": ("n", "number of observations", "count"),
    "rmse": ("RMSE", "root mean square error", None),
    "rmse_of_mean": ("RMSE of mean", "RMSE of predicting each site's fitted years' mean", None),
    "yao_mae": ("Yao MAE (%)", "MAE of the series, each divided by its maximum", "%"),
    "yao_rmse": ("Yao RMSE", "RMSE of the series, each divided by its maximum", "1"),
    "yao_bias": ("Yao bias (%)", "bias of the series, each divided by its maximum", "%"),
}
_AT_BOUND = 0.005  # of the range


class _Fit:
    """The observations against members at points of the unit cube."""

    def __init__(
        self,
        runner: Runner,
        config: Config,
        bounds: Mapping[Parameter, Bounds],
        observed: Observations,
        fitted: Bools,
    ) -> None:
        self._runner, self._bounds, self._settings = runner, bounds, config.resolved()
        self._observed, self._fitted = observed, fitted
        self._species, self._count = np.array(observed.sampled.species), len(config.species)
        # Relative to its mean and its number of observations, every species counts the same.
        number, mean = self._sum(np.ones(fitted.size)), self._sum(observed.values)
        mean = ratio(mean, number)
        self._weight = ratio(1.0, np.where(mean > 0, mean, 1) * np.sqrt(number))[self._species]

    def member(self, point: Floats) -> Member:
        values = {p: b.at(x) for (p, b), x in zip(self._bounds.items(), point, strict=True)}
        return Member("a trial", self._settings, values)

    def simulate(self, points: Floats) -> Floats:
        outcomes = self._runner.run([self.member(x) for x in points], self._observed.sampled)
        failed = np.full(self._fitted.size, np.nan)
        return np.array([outcome.read("simulated") if outcome else failed for outcome in outcomes])

    def catchability(self, simulated: Floats) -> Floats:
        """Return the factor of each species that brings it closest to the fitted years' catches."""
        if not self._observed.is_index:
            return np.ones(self._count)
        return ratio(self._sum(simulated * self._observed.values), self._sum(simulated**2))

    def predict(self, simulated: Floats) -> Floats:
        return np.asarray(simulated * self.catchability(simulated)[self._species])

    def residuals(self, points: Floats) -> Floats:
        predicted = np.array([self.predict(simulated) for simulated in self.simulate(points)])
        return np.asarray(((predicted - self._observed.values) * self._weight)[:, self._fitted])

    def _sum(self, values: Floats) -> Floats:
        summed = np.bincount(self._species, np.where(self._fitted, values, 0), self._count)
        return np.asarray(summed, dtype=np.float64)


def calibrate(
    runner: Runner,
    config: Config,
    observations: Path,
    bounds: Mapping[Parameter, Bounds],
    fitted_config: Path,
    *,
    hold_out: Collection[int] | None = None,
    generations: int = 20,
    scenarios: Mapping[str, Config] | None = None,
) -> Findings:
    """Fit parameters to a table of `observations`, and write the config that has them.

    Parameters
    ----------
    runner, config, observations, fitted_config
        What runs the members, their config, the table, and where the fitted config goes.
    bounds
        The parameters, and where each is sought.
    hold_out
        The calendar years to leave out of the fit and test it on; by default the last quarter.
    generations
        The most generations of the global search.
    scenarios
        The config's scenarios, to carry over to the fitted one.
    """
    check_parameters(config, {parameter: b.at(0.5) for parameter, b in bounds.items()}, "")
    tables = [runner.table_path("observations"), runner.table_path("scores")]
    files = [fitted_config, runner.result, *tables]
    for path in files:
        check_target(path, [observations])
    with Simulation(config) as simulation:
        with collect_warnings(runner.warnings):
            observed = read_observations(observations, simulation)
        species, years = list(config.species), observed.years
        held = np.isin(years, list(_last_quarter(years) if hold_out is None else hold_out))
        _check_enough(observed, held, species, len(bounds), bool(hold_out))
        runner.prepare([config], files)
        fit = _Fit(runner, config, bounds, observed, ~held)
        point = search(fit.residuals, len(bounds), generations, config.seed % 2**32)
        best, simulated = fit.member(point), fit.simulate(point[None])[0]
        predicted = fit.predict(simulated)
        scores = _score(predicted, observed, held, len(species))
        _warn_of_doubts(runner, config, fit, point, scores)

        rows = _rows(simulation, observed, predicted, held)
        by_heading = {_SCORES[score][0]: values for score, values in scores.items()}
        table = long_table({"years": PERIODS, "species": species}, by_heading)
        table = table[table["n"] > 0]
        notes = [
            f"{p.label} = {value:.6g}, sought from {bounds[p].low:g} to {bounds[p].high:g}"
            for p, value in best.values.items()
        ]
        notes.append(f"Held out: {_spans(years[held]) or 'nothing'}.")
        origin = f"{config.origin.name}, fitted to {observations.name} by fishbmi calibrate."
        settings, name = best.resolved(), observed.name
        attributes = {"quantity": name, "config": json.dumps(settings, ensure_ascii=False)}
        with study_file("calibration", runner, simulation, None, **attributes) as file:
            file.add(**_describe(best, bounds), **_describe_fit(rows, held, observed, scores))
            if observed.is_index:
                long_name = "catch per effort for each unit that the model has per wetted hectare"
                file.add(catchability=labelled("species", fit.catchability(simulated), long_name))
            file.write_table(tables[0], rows)
            file.write_table(tables[1], table)
            text = fitted_text(settings, config, scenarios or {}, [origin, *notes])
            file.write_text(fitted_config, text)
    title = f"fit to the observed {name}" + ("" if observed.is_index else f" ({observed.units})")
    return Findings(title, table, files, notes)


def _last_quarter(years: Ints) -> list[int]:
    distinct = np.unique(years).tolist()
    return list(distinct[len(distinct) - len(distinct) // 4 :])


def _spans(years: Ints) -> str:
    distinct = np.unique(years)
    runs = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1) if distinct.size else []
    return ", ".join(f"{run[0]} to {run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs)


def _check_enough(
    observed: Observations, held: Bools, species: list[str], parameters: int, chosen: bool
) -> None:
    if chosen and not held.any():
        raise InputError(f"--hold-out: the surveys' years are {_spans(observed.years)}. Name some.")
    of_row = np.array(observed.sampled.species)
    unknowns = parameters + observed.is_index * np.unique(of_row).size
    if (count := np.count_nonzero(~held)) <= unknowns:
        raise InputError(
            f"{count} observations are left to fit {unknowns} unknowns. Fit fewer parameters, or "
            "hold out fewer years with --hold-out."
        )
    if unseen := [species[n] for n in np.setdiff1d(of_row, of_row[~held])]:
        raise InputError(f"{some(unseen)}: seen only in held-out years. Change --hold-out.")


def _score(
    predicted: Floats, observed: Observations, held: Bools, species: int
) -> dict[str, Floats]:
    """Return each of `_SCORES` by (period, species)."""
    values, of_row = observed.values, np.array(observed.sampled.species)
    known = pd.Series(np.where(held, np.nan, values))
    mean = known.groupby([of_row, np.array(observed.sampled.cells)]).transform("mean")
    mean = mean.fillna(known.groupby(of_row).transform("mean")).to_numpy()
    scores = np.full((len(_SCORES), len(PERIODS), species), math.nan)
    for period, number in np.ndindex(len(PERIODS), species):
        rows = (held == bool(period)) & (of_row == number)
        errors = rmse(predicted[rows], values[rows]), rmse(mean[rows], values[rows])
        scores[:, period, number] = rows.sum(), *errors, *yao_scores(predicted[rows], values[rows])
    return dict(zip(_SCORES, scores, strict=True))


def _warn_of_doubts(
    runner: Runner, config: Config, fit: _Fit, point: Floats, scores: Mapping[str, Floats]
) -> None:
    parameters = list(fit.member(point).values)

    def warn_of(which: Bools, message: str) -> None:
        if which.any():
            runner.warn(f"{some(parameters[n].key for n in np.flatnonzero(which))}: {message}")

    warn_of(
        np.minimum(point, 1 - point) < _AT_BOUND,
        "the best value lies at a bound. Widen the range, or doubt the model.",
    )
    if runner.stochastic:
        runner.warn(
            f"the {config.model.kind} model draws random numbers, and the fit is to those of seed "
            f"{config.seed}. Repeat it with --set seed=N to see how much is chance."
        )
    else:
        warn_of(
            undetermined(slopes(fit.residuals, point), fit.residuals(point[None])[0]),
            "the observations do not pin this down, and other values fit about as well.",
        )
    redrawn = [key for key, spread in config.uncertainty.items() if spread.apply == "set"]
    warn_of(
        np.array([parameter.key in redrawn for parameter in parameters]),
        "an ensemble draws this from 'uncertainty' and ignores the fit. Centre that on the fit.",
    )
    if (worse := scores["rmse"][1] >= scores["rmse_of_mean"][1]).any():
        names = some(np.array(list(config.species))[worse])
        runner.warn(f"on the held-out years the model does no better than the mean for {names}.")


def _rows(
    simulation: Simulation, observed: Observations, predicted: Floats, held: Bools
) -> pd.DataFrame:
    sampled, (place, labels) = observed.sampled, place_labels(simulation)
    cells = np.array(sampled.cells)
    places = np.asarray(labels)[simulation.patches.of_cell[cells]].astype(str)
    return pd.DataFrame(
        {
            "date": [simulation.clock.text(time) for time in sampled.times],
            "species": np.array(list(simulation.config.species))[list(sampled.species)],
            place: np.where(cells == EVERYWHERE, "all", places),
            "years": np.array(PERIODS)[held.astype(int)],
            "observed": observed.values,
            "simulated": predicted,
        }
    )


def _describe_fit(
    rows: pd.DataFrame, held: Bools, observed: Observations, scores: Mapping[str, Floats]
) -> dict[str, Fixed]:
    variables = {
        kind: labelled("observation", rows[kind], f"{kind} {observed.name}", observed.units)
        for kind in ("observed", "simulated")
    }
    variables["held_out"] = labelled("observation", held.astype(np.int8), "1 if not fitted", "1")
    variables["period"] = labelled("period", PERIODS, "years")
    for label, column in zip(("date", "species", "place"), rows.columns, strict=False):
        variables[f"observation_{label}"] = labelled("observation", rows[column], label)
    for name, (_, long_name, unit) in _SCORES.items():
        units = unit or observed.units
        variables[name] = labelled("period species", scores[name], long_name, units)
    return variables


def _describe(best: Member, bounds: Mapping[Parameter, Bounds]) -> dict[str, Fixed]:
    return {
        "parameter": labelled("parameter", [p.label for p in bounds], "parameter"),
        "parameter_value": labelled("parameter", list(best.values.values()), "fitted value"),
        "parameter_low": labelled("parameter", [b.low for b in bounds.values()], "lower bound"),
        "parameter_high": labelled("parameter", [b.high for b in bounds.values()], "upper bound"),
    }

"""Predictions beside the surveys: the rows, the scores, and both as variables of a result."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.results.layout import Fixed
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration.ages import ALL, named
from fishbmi.studies.calibration.errors import Counts, Errors
from fishbmi.studies.calibration.observations import Observations
from fishbmi.studies.calibration.sampling import EVERYWHERE
from fishbmi.studies.calibration.scores import against_baselines, rmse, skill, yao_scores
from fishbmi.studies.files import labelled, long_table, place_labels
from fishbmi_adapters.errors import some, warn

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
_SKILLS = {
    "skill": ("skill", "part of the squared error of each site's mean that the model saves"),
    "smoother_skill": ("smoother's skill", "the same for a smoother that sees all earlier years"),
    "coverage": ("within interval", "part of the observations that lay within their interval"),
}


def identify(observed: Observations, simulation: Simulation) -> pd.DataFrame:
    """Return each observation's date, species, place and stage."""
    place, labels = place_labels(simulation)
    places = np.asarray(labels)[observed["patch"]].astype(str)
    return pd.DataFrame(
        {
            "date": [simulation.clock.text(time) for time in observed["time"]],
            "species": np.array(list(simulation.config.species))[observed["species"]],
            place: np.where(observed["patch"] == EVERYWHERE, "all", places),
            "stage": observed["stage"].astype(str),
        }
    )


def label_variables(rows: pd.DataFrame, prefix: str, dim: str) -> dict[str, Fixed]:
    """Return the columns of `identify` as the labels along a result's dimension."""
    labels = zip(("date", "species", "place", "stage"), rows.columns, strict=False)
    return {
        f"{prefix}_{label}": labelled(dim, rows[column].tolist(), label) for label, column in labels
    }


@dataclass(frozen=True)
class Comparison:
    """A prediction for each observation, some of which were `held` out of the fit."""

    simulation: Simulation
    observed: Observations
    predicted: Floats
    held: Bools
    errors: Errors
    #: 1 for an observation that lay within its interval, 0 if outside, and NaN if it had none.
    within: Floats | None = None

    @cached_property
    def _stages(self) -> list[str]:
        first = self.observed.rows.groupby("stage")["classes"].min()
        return [str(stage) for stage in first.sort_values(kind="stable").index]

    def _scores(self, rows: Bools) -> list[float]:
        predicted, values = self.predicted[rows], self.observed.values[rows]
        errors = rmse(predicted, values), rmse(self._mean[rows], values)
        return [rows.sum(), *errors, *yao_scores(predicted, values)]

    @cached_property
    def _mean(self) -> Floats:
        known = pd.Series(np.where(self.held, np.nan, self.observed.values))
        mean = known.groupby(self.observed.series).transform("mean")
        return np.asarray(mean.fillna(known.groupby(self.observed.group).transform("mean")))

    @cached_property
    def by_stage(self) -> dict[str, Floats]:
        """Each score and skill, by (period, species, stage)."""
        observed, scaled = self.observed, self.errors.scaled
        squares = against_baselines(
            scaled(self.predicted),
            scaled(observed.values),
            self.held,
            observed.series,
            observed.years,
        )
        shape = (len(PERIODS), len(self.simulation.config.species), len(self._stages))
        scores = np.full((len(_SCORES) + len(_SKILLS), *shape), math.nan)
        for period, species, stage in np.ndindex(shape):
            rows = self._of(period, species) & (observed["stage"] == self._stages[stage])
            own = squares[rows[squares["row"]]]
            covered = (
                self.within[rows].mean() if self.within is not None and rows.any() else math.nan
            )
            skills = skill(own, "model"), skill(own, "smoother"), covered
            scores[:, period, species, stage] = *self._scores(rows), *skills
        by_name = dict(zip([*_SCORES, *_SKILLS], scores, strict=True))
        return {k: v for k, v in by_name.items() if k != "coverage" or self.within is not None}

    def _of(self, period: int, species: int) -> Bools:
        return np.asarray((self.held == bool(period)) & (self.observed["species"] == species))

    def table(self, *, brief: bool = False) -> pd.DataFrame:
        """Return the scores; if `brief`, without those that do not suit counts."""
        species = list(self.simulation.config.species)
        labels = {"years": PERIODS, "species": species, "stage": self._stages}
        columns = {
            (_SCORES | _SKILLS)[name][0]: values
            for name, values in self.by_stage.items()
            if not (brief and isinstance(self.errors, Counts) and name.startswith("yao"))
        }
        table = long_table(labels, columns)
        return self._plain(table[table["n"] > 0])

    def rows(self, **more: Floats) -> pd.DataFrame:
        """Return each observation beside its prediction, and any `more` columns."""
        rows = identify(self.observed, self.simulation).assign(
            years=np.array(PERIODS)[self.held.astype(int)],
            observed=self.observed.values,
            simulated=self.predicted,
        )
        return self._plain(rows.assign(**more))

    def _plain(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.drop(columns="stage") if self._stages == [ALL] else table

    def for_each_stage(self, values: Floats) -> Floats:
        """Return the mean of the fitted observations' `values` by (species, stage)."""
        rows = self.observed.rows.assign(value=values)[~self.held]
        means = rows.groupby(["species", "stage"])["value"].mean().unstack()
        species = range(len(self.simulation.config.species))
        return np.asarray(means.reindex(index=species, columns=self._stages), dtype=np.float64)

    def variables(self) -> dict[str, Fixed]:
        """Return the observations, the predictions and the scores."""
        observed, name, units = self.observed, self.observed.name, self.observed.units
        variables = label_variables(
            identify(observed, self.simulation), "observation", "observation"
        ) | {
            "observed": labelled("observation", observed.values, f"observed {name}", units),
            "simulated": labelled("observation", self.predicted, f"simulated {name}", units),
            "held_out": labelled("observation", self.held.astype(np.int8), "1 if not fitted", "1"),
            "period": labelled("period", PERIODS, "years"),
            "survey_stage": labelled("survey_stage", self._stages, "stage, as the surveys name it"),
        }
        species = range(len(self.simulation.config.species))
        scores = np.array([[self._scores(self._of(p, s)) for s in species] for p in (0, 1)])
        for n, (key, (_, long_name, unit)) in enumerate(_SCORES.items()):
            variables[key] = labelled("period species", scores[..., n], long_name, unit or units)
        for key in (key for key in _SKILLS if key in self.by_stage):
            dims = "period species survey_stage"
            variables[key] = labelled(dims, self.by_stage[key], _SKILLS[key][1], "1")
        return variables

    def attributes(self) -> dict[str, str]:
        """Return what was measured, and how errors were counted."""
        errors = "counts" if isinstance(self.errors, Counts) else "squared"
        return {"quantity": self.observed.name, "errors": errors}

    def warn_of_failings(self) -> None:
        """Warn where the model has no fish to catch, and where the mean predicts as well."""
        missed = (self.predicted == 0) & (self.observed.values > 0)
        if missed.any():
            first = ", ".join(identify(self.observed.taken(missed), self.simulation).iloc[0])
            warn(
                f"{missed.sum()} surveys caught fish where the model has none, as on {first}. No "
                "catchability can mend that: see whether they die out, or have yet to emerge."
            )
        scores = {name: values[1] for name, values in self.by_stage.items()}
        beaten = np.where(
            np.isnan(scores["skill"]),
            scores["rmse"] >= scores["rmse_of_mean"],
            scores["skill"] <= 0,
        )
        if beaten.any():
            names = list(self.simulation.config.species)
            whom = some(named(names[n], self._stages[stage]) for n, stage in np.argwhere(beaten))
            warn(f"on the held-out years the model does no better than the mean for {whom}.")

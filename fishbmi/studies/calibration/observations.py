"""A table of survey results, placed in a run's time, patches and age classes."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.clock import Clock
from fishbmi.basics.schema import under
from fishbmi.results.outputs import outputs_of
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration import columns
from fishbmi.studies.calibration.ages import ALL, EVERY_CLASS, Cohorts, age_in, classes_of, is_known
from fishbmi.studies.calibration.sampling import EVERYWHERE, Sampled
from fishbmi.studies.totals import QUANTITIES, Quantity, choose_quantity
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.table import find_column, read_table

SurveySource: TypeAlias = str | os.PathLike[str] | pd.DataFrame


@dataclass(frozen=True)
class Observations:
    """The rows of a survey table that a run can be held against."""

    #: Each one's ``value``, ``effort``, ``time``, ``year``, ``month``, ``species``, ``stage``,
    #: ``classes``, ``cell`` and ``patch``; and the catch of each pass, as ``pass 1`` and so on.
    rows: pd.DataFrame
    #: The table's column: density, biomass, cpue or catch.
    kind: str
    quantity: Quantity
    #: Whether the fish are counted by age class.
    is_aged: bool
    #: Whether a catch's effort is the area sampled (ha).
    per_area: bool

    def __getitem__(self, column: str) -> NDArray[Any]:
        return np.asarray(self.rows[column])

    def taken(self, rows: Bools) -> Self:
        """Return some of the observations."""
        return replace(self, rows=self.rows[rows])

    @property
    def values(self) -> Floats:
        """Per hectare or per effort; a catch is that of the first pass."""
        return self["value"]

    @property
    def years(self) -> Ints:
        """The calendar years."""
        return self["year"]

    @property
    def passes(self) -> Floats:
        """The catches by (observation, pass), with NaN for a pass that was not made."""
        return np.asarray(self.rows.filter(like="pass "), dtype=np.float64)

    @property
    def is_index(self) -> bool:
        """Whether the values are only proportional to the fish, as catches are."""
        return self.kind not in columns.ABSOLUTE

    @property
    def name(self) -> str:
        """What the values are, for people."""
        if self.kind == "catch" and (self.per_area or (self["effort"] == 1).all()):
            return "catch"
        return "catch per effort" if self.is_index else self.kind

    @property
    def units(self) -> str:
        """The unit of the values."""
        return "ha-1" if self.per_area else columns.ABSOLUTE.get(self.kind, ("", "1"))[1]

    @property
    def of_young(self) -> Bools:
        """Whether each counts the young of the year alone."""
        return np.array([classes == (1, 1) for classes in self.rows["classes"]])

    def codes(self, *keys: str) -> Ints:
        """Give each row the number, from 0, of its combination of these columns."""
        return np.asarray(self.rows.groupby(list(keys)).ngroup(), dtype=np.int64)

    @cached_property
    def group(self) -> Ints:
        """Each row's species and stage, as one number."""
        return self.codes("species", "stage")

    @cached_property
    def series(self) -> Ints:
        """Each row's species, stage and site, as one number."""
        return self.codes("species", "stage", "patch")

    @cached_property
    def sampled(self) -> Sampled:
        """The measure that gives a run's counterpart of each row."""
        times, species, cells = (tuple(self.rows[k].tolist()) for k in ("time", "species", "cell"))
        classes = tuple(self.rows["classes"]) if self.is_aged else None
        return Sampled(self.quantity, times, species, cells, classes)


def files_in(source: SurveySource) -> list[Path]:
    """Return the file that the surveys are in, if they are in one."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(
            f"observations: needs a file or a DataFrame, not a {type(source).__name__}."
        )
    return [] if isinstance(source, pd.DataFrame) else [Path(source).expanduser()]


def read_observations(
    source: SurveySource, simulation: Simulation, *, to_forecast: bool = False
) -> Observations:
    """Read a table with a date or year, a value, and perhaps a species, a stage and a site.

    `to_forecast`, rows with no value are kept, and so are those after the run's end.
    """
    frame = _table(source)
    kind, values = columns.read_values(frame)
    quantity = _quantity(kind, simulation, frame.attrs["source"])
    frame = frame.assign(**{"/value": values})
    if not to_forecast or np.isnan(values).all():
        frame = _kept(frame, ~np.isnan(values), f"have no {kind}")
    species = columns.read_species(frame, list(simulation.config.species))
    frame = _kept(frame.assign(**{"/species": species}), species >= 0, _of_others(frame, species))
    clock, times = simulation.clock, columns.read_times(frame, simulation)
    within = (times >= 0) & ((times <= clock.end) | to_forecast)
    frame = _kept(frame, within, f"lie outside the run, {clock.text(0)} to {clock.text(clock.end)}")

    cells = columns.read_cells(frame, simulation)
    rows = pd.DataFrame(
        {
            "value": frame["/value"].to_numpy(),
            "effort": 1.0,
            **dated(times[within], clock),
            "species": frame["/species"].to_numpy(),
            "cell": cells,
            "patch": np.where(cells == EVERYWHERE, EVERYWHERE, simulation.patches.of_cell[cells]),
        }
    )
    rows["stage"], rows["classes"] = _stages(frame, simulation, quantity)
    survey, per_area = ["time", "species", "stage", "cell"], False
    if kind == "catch":
        catch = rows["value"].to_numpy()
        effort, per_area = columns.read_effort(frame, ~np.isnan(catch))
        passes, first = columns.read_passes(frame, catch, rows.groupby(survey).ngroup().to_numpy())
        rows[[f"pass {n + 1}" for n in range(passes.shape[1])]] = passes
        rows = rows.assign(value=catch / effort, effort=effort)[first]
    if repeats := rows.dropna(subset="value").duplicated(survey).sum():
        warn(
            f"{frame.attrs['source']}: {repeats} rows repeat another's date, species and site, and "
            "each is taken as a survey of its own. If they are parts of one, add them up, or tell "
            "them apart in a column 'pass' or 'stage'."
        )
    is_aged = (rows["stage"] != ALL).any() or simulation.config.model.kind == "life_cycle"
    return Observations(rows, kind, quantity, is_aged and quantity.name == "abundance", per_area)


def dated(times: Ints, clock: Clock) -> dict[str, Ints]:
    """Return the columns ``time``, ``year`` and ``month``, the last being that of the fish step.

    A survey meets the fish as they were when its step began, so that is the season that it sees.
    """
    distinct, which = np.unique(times, return_inverse=True)
    step = clock.settings.step
    began = (clock.tick(step, clock.ticks_until(step, time)) for time in distinct.tolist())
    years = np.array([clock.date(time).year for time in distinct])
    months = np.array([clock.month_at(time) % 12 + 1 for time in began])
    return {"time": times, "year": years[which], "month": months[which]}


def _table(source: SurveySource) -> pd.DataFrame:
    if not isinstance(source, pd.DataFrame):
        return read_table(files_in(source)[0])
    frame = source.reset_index(drop=not any(source.index.names)).rename(columns=str)
    for name in frame.select_dtypes(["datetime", "datetimetz"]):
        frame[name] = frame[name].dt.strftime("%Y-%m-%dT%H:%M:%S").astype(object)
    frame.attrs = {"source": "the DataFrame of observations"}
    return frame


def _quantity(kind: str, simulation: Simulation, source: str) -> Quantity:
    if kind not in columns.ABSOLUTE:
        return choose_quantity(simulation, None)
    quantity = next(one for one in QUANTITIES if one.name == columns.ABSOLUTE[kind][0])
    if quantity.variable not in outputs_of(simulation):
        raise InputError(
            f"{source}: the {simulation.config.model.kind} model gives no {kind}. To fit only "
            "the pattern, rename that column 'cpue'."
        )
    return quantity


def _kept(frame: pd.DataFrame, keep: Bools, why: str) -> pd.DataFrame:
    source = frame.attrs["source"]
    if not keep.any():
        raise InputError(f"{source}: all of its rows {why}, so there is nothing to fit.")
    if not keep.all():
        warn(f"{source}: {np.count_nonzero(~keep)} rows {why}, and are left out.")
    return frame[keep]


def _of_others(frame: pd.DataFrame, species: Ints) -> str:
    column = find_column(frame, "species")
    others = frame[column][species < 0].unique() if column else ()
    return f"are of species that the config lacks ({some(others)})"


def _stage_column(frame: pd.DataFrame, simulation: Simulation, quantity: Quantity) -> str | None:
    """Return the column of stages or ages, if there is one that the model can answer."""
    if (column := find_column(frame, "stage", "life_stage", "age")) is None:
        return None
    config, labels = simulation.config, frame[column].dropna().astype(str).str.strip().unique()
    if quantity.name != "abundance" or "abundance_by_age" not in outputs_of(simulation):
        why = f"the {config.model.kind} model has no {quantity.name} by age"
    elif labels.size == 1 and not any(is_known(labels[0], s) for s in config.species.values()):
        why = f"the config has no stage '{labels[0]}'"
    else:
        return column
    warn(f"{frame.attrs['source']}, column '{column}': {why}, so all fish are counted.")
    return None


def _stages(
    frame: pd.DataFrame, simulation: Simulation, quantity: Quantity
) -> tuple[list[str], list[tuple[int, int]]]:
    """Return each row's stage, and the classes that it stands for."""
    source, column = frame.attrs["source"], _stage_column(frame, simulation, quantity)
    if column is None:
        return [ALL] * len(frame), [EVERY_CLASS] * len(frame)
    columns.refuse(frame, column, frame[column].isna().to_numpy(), f"it is blank. Write '{ALL}'.")
    labels = frame[column].astype(str).str.strip().str.removesuffix(".0")
    known = {}
    for number, own in labels.groupby(frame["/species"]):
        name, species = list(simulation.config.species.items())[number]
        with under(f"{source}, column '{column}', for {name}"):
            known[number] = classes_of(own.unique().tolist(), species)
            count = Cohorts(simulation, number).classes
            if lacking := [label for label, ages in known[number].items() if ages[0] > count]:
                raise InputError(
                    f"the model has no fish of {some(lacking)}: its {count} classes are the ages 0 "
                    f"to {count - 1}. Give it more, or add these to the last as '{count - 1}+'."
                )
    if min((age for age in map(age_in, labels.unique()) if age is not None), default=0) == 1:
        warn(
            f"{source}: its ages begin at 1, which is taken as a fish in its second year. If 1 "
            "stands for the young of the year, count from 0."
        )
    species = frame["/species"].to_numpy()
    classes = [known[n][label] for n, label in zip(species, labels, strict=True)]
    # YOY and young are one stage, with one catchability.
    return labels.groupby([species, *np.transpose(classes)]).transform("first").tolist(), classes

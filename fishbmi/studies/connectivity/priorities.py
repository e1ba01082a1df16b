"""The barriers to fix within a budget."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.config import Config, ConfigSource
from fishbmi.results.guard import Output
from fishbmi.studies.connectivity import adults
from fishbmi.studies.connectivity.objectives import Objective, Target, pooled
from fishbmi.studies.connectivity.plans import Plans, write_plans
from fishbmi.studies.connectivity.river import River, SpeciesChoice, load_for, open_river
from fishbmi.studies.files import Findings
from fishbmi.studies.runner import Runner
from fishbmi.studies.study import Study, check_count
from fishbmi_adapters.errors import InputError, some, suggest, warn

OBJECTIVES = ("dci_d", "dci_p", "habitat", "adults")
_USUAL_SHORTLIST = 12
_CLEAR_GAIN = 0.001  # of the adults


def prioritize(
    config: ConfigSource,
    budget: float | Iterable[float],
    objective: str = "dci_d",
    *,
    species: SpeciesChoice = None,
    shortlist: int | None = None,
    members: int | None = None,
    since: str | None = None,
    scenario: str | None = None,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Choose the barriers whose fixing gains the most within a budget.

    Parameters
    ----------
    config
        A YAML file, the name of a built-in example, or the same keys as a mapping.
    budget
        In the unit of the barriers' ``cost``. Several give the result a ``budget`` dimension.
    objective
        ``dci_d``, ``dci_p``, the ``habitat`` that fish from the sea can reach, or ``adults``.
    species
        For an index, the one whose usable area takes the place of length. For habitat and adults,
        those that count, or their weights by name; by default all.
    shortlist, members, since
        For adults: the sets that are run for each budget (12), the paired runs of each (1), and
        the date from which adults are averaged (the last year).
    scenario, set, output, workers, scheduler
        As for `ensemble`.

    Returns
    -------
    xarray.Dataset
        ``selected`` by barrier, in the config's order, with its ``cost``, ``value`` and ``gain``.
        ``exact`` says whether it is proven that no other set is better.
    """
    if objective not in OBJECTIVES:
        raise InputError(
            f"--objective: '{objective}' is not known. {suggest(objective, OBJECTIVES)}"
        )
    for_runs = {"shortlist": shortlist, "members": members, "since": since, "scheduler": scheduler}
    if objective != "adults":
        for_runs["workers"], workers = None if workers == 1 else workers, 1
        for name in (name for name, value in for_runs.items() if value is not None):
            raise InputError(f"--{name}: it is for --objective adults, which runs the model.")
    for name, count, least in (("shortlist", shortlist, 1), ("members", members, 2)):
        if count is not None:
            check_count(name, count, least)
    is_curve = isinstance(budget, Iterable) and not isinstance(budget, str)
    question = _Question(
        _budgets(budget), is_curve, objective, shortlist or _USUAL_SHORTLIST, members, since
    )
    study, is_index = Study(config, set, output, workers, scheduler), objective.startswith("dci")
    checked, weights = load_for(study, scenario, species, not is_index, bool(members))
    if is_index and len(weights) > 1:
        raise InputError(f"--species: {objective} is for one species. For several, use habitat.")
    if objective == "adults" and not weights:
        raise InputError(f"{checked.origin.name} has no species, so it has no adults. Add some.")
    return study.run("priorities", lambda runner: question.answer(runner, checked, weights))


def _budgets(given: Any) -> Floats:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for one in listed or [given]:
        if isinstance(one, bool) or not isinstance(one, Real) or not 0 <= float(one) < np.inf:
            raise InputError(f"--budget: needs a number of 0 or more, or several, not {one!r}.")
    return np.array(list(dict.fromkeys(listed)), dtype=np.float64)


@dataclass(frozen=True)
class _Question:
    budgets: Floats
    is_curve: bool
    objective: str
    shortlist: int
    members: int | None
    since: str | None

    def answer(self, runner: Runner, config: Config, species: Mapping[str, float]) -> Findings:
        tables = runner.table_path("barriers"), runner.table_path("budgets")
        runner.prepare([config], tables)
        with open_river(config, species) as river:
            cost = _costs(river, self.budgets)
            if self.objective == "adults":
                plans = self._by_adults(runner, river, cost)
            elif self.objective == "habitat":
                plans = self._by_habitat(river, cost)
            else:
                index = river.index(self.objective, river.targets[0])
                sets, exact = self._best_sets(index, cost)
                values = np.array([100 * index.value(fixed) for fixed in sets])
                quantity = f"{self.objective} by {river.basis}"
                plans = Plans(self.objective, quantity, "percent", index, sets, values, exact)
            return write_plans(runner, river, plans, cost, self.budgets, self.is_curve, tables)

    def _best_sets(self, objective: Objective, cost: Floats) -> tuple[Bools, Bools]:
        found, exact = zip(*(objective.best(cost, budget) for budget in self.budgets), strict=True)
        return _distinct(found, cost.size), np.array(exact)

    def _by_habitat(self, river: River, cost: Floats) -> Plans:
        """As in OptiPass: fish only go up, and what lies below every barrier is left out."""
        shut = Target(np.zeros(0), np.zeros((2, 2, cost.size)))
        behind = (
            1 - shut.tree(river.from_sea, river.none_fixed).from_root()[river.from_sea.of_reach]
        )
        weights = list(river.species.values()) or [1.0]
        each = [Target(target.weight * behind, target.passability) for target in river.targets]
        weighted = [Target(w * t.weight, t.passability) for w, t in zip(weights, each, strict=True)]
        habitat = Objective(river.from_sea, pooled(weighted), round_trip=False)
        sets, exact = self._best_sets(habitat, cost)
        apart = Objective(river.from_sea, each, round_trip=False)
        parts = np.array([(apart.access(s) * [t.weight for t in each]).sum(axis=1) for s in sets])
        quantity, units = f"accessible {river.basis}", "m2" if river.species else "m"
        by_species = parts if river.species else None
        return Plans("habitat", quantity, units, habitat, sets, parts @ weights, exact, by_species)

    def _by_adults(self, runner: Runner, river: River, cost: Floats) -> Plans:
        totals = adults.adult_totals(river, self.since, self.members)
        measures = adults.habitat_objectives(river)
        lists = [adults.shortlisted(measures, cost, each, self.shortlist) for each in self.budgets]
        sets = _distinct((fixed for found, _ in lists for fixed in found), cost.size)
        counted = adults.adults_with(runner, river, sets, totals, self.members)
        is_sure = not (runner.failures or runner.stochastic or self.members)
        exact = np.array([is_all and is_sure for _, is_all in lists])
        quantity = f"{river.basis.replace('usable area', 'adults', 1)}, {totals.period}"
        values = counted @ list(river.species.values())
        if len(values) > 1 and np.nanmax(values) - values[0] < max(1, _CLEAR_GAIN * values[0]):
            warn(
                f"the best set gains under one adult, or under {_CLEAR_GAIN:.1%} of them, so the "
                "choice means little. These barriers hardly limit the chosen species."
            )
        return Plans("adults", quantity, "count", measures[0], sets, values, exact, counted)


def _distinct(sets: Iterable[Bools], barriers: int) -> Bools:
    """Return each set once, after the empty one."""
    return np.array([*{s.tobytes(): s for s in (np.zeros(barriers, bool), *sets)}.values()])


def _costs(river: River, budgets: Floats) -> Floats:
    """Return each barrier's cost, which is infinite if it cannot be fixed."""
    if not river.barriers:
        raise InputError("domain.barriers: there are none to fix. List some, or name their file.")
    cost = np.array([np.inf if each.cost is None else each.cost for each in river.barriers])
    if (lacking := cost == np.inf).all():
        warn("domain.barriers: none has a 'cost', so the budget is the number of barriers to fix.")
        return np.ones(cost.size)
    if lacking.any():
        warn(
            f"domain.barriers: {lacking.sum():,} of {cost.size:,} have no 'cost', and so are never "
            f"fixed: {some(np.array(river.names)[lacking])}."
        )
    if 0 < budgets.max() < cost.min():
        warn(f"--budget: the cheapest barrier costs {cost.min():,.10g}. Give both in one unit.")
    return cost

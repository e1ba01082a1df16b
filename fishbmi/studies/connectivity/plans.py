"""The best of the sets that were found, for each budget, as a result and as tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.results.barriers import barrier_columns
from fishbmi.results.layout import Fixed
from fishbmi.studies.connectivity.objectives import Objective, whole_costs
from fishbmi.studies.connectivity.river import River
from fishbmi.studies.files import Findings, labelled
from fishbmi.studies.runner import Runner
from fishbmi_adapters.errors import some

_SHOWN = 15


@dataclass(frozen=True)
class Plans:
    """Sets of barriers to fix, the empty one first, and the `values` that they bring."""

    objective: str
    quantity: str
    units: str
    #: Gives the access that maps show.
    measure: Objective
    sets: Bools
    values: Floats
    #: By budget: whether the best set that there is must be among these.
    exact: Bools
    by_species: Floats | None = None

    def best(self, cost: Floats, budget: float) -> int:
        """Return the best set within the budget, and of equal ones the cheapest."""
        whole, limit = whole_costs(cost, budget)
        spent = np.where(self.sets, whole, 0).sum(axis=1)
        values = np.where(spent <= limit, np.nan_to_num(self.values, nan=-1), -1)
        return int(np.where(values >= values.max() * (1 - 1e-13), spent, np.inf).argmin())

    def access(self, row: int) -> Floats:
        """Return each reach's access with a set, as a mean of the species by their habitat."""
        access, weight = (
            self.measure.access(self.sets[row]),
            [t.weight for t in self.measure.targets],
        )
        shares = np.where(np.any(weight, axis=0), weight, 1)
        return ratio((access * shares).sum(axis=0), shares.sum(axis=0))


def write_plans(
    runner: Runner,
    river: River,
    plans: Plans,
    cost: Floats,
    budgets: Floats,
    is_curve: bool,
    paths: tuple[Path, Path],
) -> Findings:
    """Write the best set for each budget. Only a curve keeps the budget as a dimension."""
    rows: Ints = np.array([plans.best(cost, budget) for budget in budgets])
    spent, gains = np.where(plans.sets, cost, 0).sum(axis=1), plans.values - plans.values[0]
    before, after = plans.access(0), np.array([plans.access(row) for row in rows])
    what, units = plans.quantity, plans.units
    towards = "to the rest of the river" if plans.measure.between_reaches else "from the sea"
    variables = {
        "budget": labelled("budget", budgets, "budget"),
        "selected": _flags("budget barrier", plans.sets[rows], "whether the barrier is fixed"),
        "cost": labelled("budget", spent[rows], "cost of the selected barriers"),
        "base": labelled("", plans.values[0], f"{what}, with no barrier fixed", units),
        "value": labelled("budget", plans.values[rows], what, units),
        "gain": labelled("budget", gains[rows], f"gain in {what}", units),
        "exact": _flags("budget", plans.exact, "whether no other set can be better"),
        "opened": river.on_reaches(
            "budget cell", np.fmax(after - before, 0), "gain in access", "1"
        ),
        "access": river.on_reaches("budget cell", after, f"access {towards}", "1"),
        "base_access": river.on_reaches("cell", before, f"access {towards} before", "1"),
    }
    if (parts := plans.by_species) is not None:
        variables["species"] = labelled("species", list(river.species), "species")
        variables["species_base"] = labelled("species", parts[0], "base, unweighted", units)
        variables["species_gain"] = labelled(
            "budget species", parts[rows] - parts[0], "gain, unweighted", units
        )
    names = np.array(river.names)
    listed = [some(names[fixed], 6) or "none" for fixed in plans.sets]
    every = pd.DataFrame({"cost": spent, "value": plans.values, "gain": gains, "barriers": listed})
    more = []
    if plans.objective == "adults":
        variables |= {
            "shortlist": _flags("set barrier", plans.sets, "the sets that were run"),
            "shortlist_cost": labelled("set", spent, "cost of the set"),
            "shortlist_gain": labelled("set", gains, f"gain in {what}", units),
        }
        ranked = every[1:].sort_values("gain", ascending=False).head(_SHOWN)
        more.append((f"the best of the {len(every) - 1} sets that were run", ranked))
    if not is_curve:
        variables = {name: _of_one_budget(variable) for name, variable in variables.items()}

    curve = every.iloc[rows].reset_index(drop=True)
    curve.insert(0, "budget", budgets)
    curve.insert(4, "found", np.where(plans.exact, "proven best", "best found"))
    described = barrier_columns(river.cells, river.barriers)
    by_barrier = {name.removeprefix("barrier_"): values for name, (_, values) in described.items()}
    by_barrier |= {
        f"selected at {b:.12g}": 1 * plans.sets[row] for b, row in zip(budgets, rows, strict=True)
    }
    in_full = curve.assign(
        barriers=["; ".join(names[plans.sets[row]]) for row in rows], quantity=what
    )
    tables = dict(zip(paths, (pd.DataFrame(by_barrier), in_full), strict=True))
    river.write(runner, "priorities", variables, tables, objective=plans.objective, quantity=what)

    notes = [f"With no barrier fixed it is {plans.values[0]:,.6g}."]
    if not plans.exact.all():
        notes.append("A set that is the best found is not proven: another may be better.")
    if len(budgets) > 1:
        notes.append("Each budget is solved afresh, so a larger one may drop a barrier.")
    unit = f" ({units})" if units in ("m", "m2") else ""
    return Findings(
        f"the barriers to fix for {what}{unit}", curve, [runner.result, *paths], notes, more
    )


def _flags(dims: str, values: Any, long_name: str) -> Fixed:
    """NetCDF has no truth values. xarray reads these bytes as such."""
    attrs = {"long_name": long_name, "dtype": "bool"}
    return Fixed(tuple(dims.split()), np.asarray(values, dtype=np.int8), attrs)


def _of_one_budget(variable: Fixed) -> Fixed:
    if variable.dims[:1] != ("budget",):
        return variable
    return Fixed(variable.dims[1:], np.asarray(variable.values)[0], variable.attrs)

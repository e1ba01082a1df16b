"""How much each parameter matters: one at a time, by Morris's screening, or by Sobol's indices."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats
from fishbmi.config import Config
from fishbmi.config.written import as_written
from fishbmi.simulation import Simulation
from fishbmi.studies.files import Findings, labelled, long_table, study_file
from fishbmi.studies.members import (
    Member,
    Parameter,
    at_quantiles,
    check_parameters,
    uncertain_parameters,
)
from fishbmi.studies.runner import Runner
from fishbmi.studies.totals import TOTAL, TOTAL_ADULTS, Totals, totals_by_member
from fishbmi_adapters.errors import InputError, require, suggest

#: The f, gamma, K, d, alpha and beta of Rashleigh et al. (2012), Table 2.
PAPER_KEYS = (
    "species.*.fecundity",
    "species.*.growth",
    "species.*.capacity",
    "model.moving_fraction",
    "model.interactions",
    "model.compensation",
)
_RAISED = 1.1
_LEVELS = 4  # of Morris's grid


@dataclass(frozen=True)
class _Index:
    """A measure of sensitivity, by (parameter, species). Without `units`, the quantity's."""

    values: Floats
    long_name: str
    units: str | None = None


@dataclass(frozen=True)
class _Study:
    runner: Runner
    config: Config
    totals: Totals

    def run(self, members: Sequence[Member]) -> Floats:
        """Return the totals by (member, species), with NaN for a member that failed.

        The species come a second time for their adults, where those are counted.
        """
        outcomes = self.runner.run(members, self.totals)
        names = [TOTAL, TOTAL_ADULTS] if self.totals.with_adults else [TOTAL]
        return np.hstack([totals_by_member(outcomes, name) for name in names])

    def run_design(
        self, parameters: Sequence[Parameter], probabilities: Floats, group: int
    ) -> tuple[Any, Floats]:
        """Run a design whose rows belong together in groups; return the rows kept, and totals."""
        settings, values = as_written(self.config), at_quantiles(self.config, probabilities)
        drawn = (dict(zip(parameters, row, strict=True)) for row in values)
        total = self.run([Member(f"member {n}", settings, row) for n, row in enumerate(drawn)])
        whole = np.isfinite(total).reshape(len(total) // group, -1).all(axis=1)
        if whole.sum() < 2:
            raise InputError(f"too many members failed. {self.runner.failures[0]}")
        if not whole.all():
            self.runner.warn(
                f"{np.count_nonzero(~whole)} of {whole.size} samples had a failed member and are "
                "left out, which may bias the indices. Narrow the distributions."
            )
        kept = np.repeat(whole, group)
        return kept, total[kept]


def find_sensitivity(
    runner: Runner,
    config: Config,
    method: str = "plus10",
    keys: Sequence[str] = (),
    samples: int | None = None,
    variable: str | None = None,
    since: str | None = None,
) -> Findings:
    """Find how each species' `Totals` respond to each parameter.

    ``plus10`` raises each of `keys` by 10%. ``morris`` and ``sobol`` take `samples` over the
    config's ``uncertainty``.
    """
    if method not in (methods := ["plus10", *_GLOBAL]):
        raise InputError(f"--method: '{method}' is not known. {suggest(method, methods)}")
    if keys and method != "plus10":
        raise InputError(f"--parameter: {method} takes its parameters from 'uncertainty'.")
    if samples is not None and method == "plus10":
        raise InputError("--samples: only morris and sobol take samples. Choose one with --method.")
    path = runner.table_path("indices")
    with Simulation(config) as simulation:
        runner.note(simulation.warnings)
        study = _Study(runner, config, Totals.of(simulation, variable, since))
        runner.prepare([config], [path])
        if method == "plus10":
            names, indices = _one_at_a_time(study, keys)
        else:
            require("SALib", "studies", f"--method {method}")
            if not (parameters := uncertain_parameters(config)):
                raise InputError(f"{config.origin.name}: {method} needs an 'uncertainty'. Add one.")
            names = [parameter.key for parameter in parameters]
            indices = _GLOBAL[method](study, parameters, samples)
        if runner.stochastic:
            runner.warn(
                f"the {config.model.kind} model draws random numbers. All members share a seed, "
                "but small effects may be chance: repeat with --set seed=N to see."
            )
        attributes = {"method": method, "quantity": str(study.totals)}
        species, first = list(config.species), next(iter(indices))
        indices = _with_adults_apart(indices, len(species))
        columns = {name: index.values for name, index in indices.items()}
        own = {name: values for name, values in columns.items() if not name.startswith("adult_")}
        own["quantity"] = np.array(str(study.totals))
        table = long_table({"parameter": names, "species": species}, own | columns)
        with study_file("sensitivity", runner, simulation, None, **attributes) as file:
            file.add(parameter=labelled("parameter", names, "parameter"))
            for name, index in indices.items():
                units = index.units or study.totals.quantity.units
                file.add(
                    **{name: labelled("parameter species", index.values, index.long_name, units)}
                )
            file.write_table(path, table)

    def wide(name: str) -> pd.DataFrame:
        return long_table({"": names}, dict(zip(species, columns[name].round(3).T, strict=True)))

    title = f"{study.totals}: {indices[first].long_name}"
    more = [("the same for adults", wide(f"adult_{first}"))] if study.totals.with_adults else []
    return Findings(title, wide(first), [runner.result, path], more=more)


def _with_adults_apart(indices: dict[str, _Index], species: int) -> dict[str, _Index]:
    """Give the columns beyond those of the `species`, which are the adults', names of their own."""
    apart = {name: replace(i, values=i.values[:, :species]) for name, i in indices.items()}
    for name, index in indices.items():
        if (adults := index.values[:, species:]).size:
            apart[f"adult_{name}"] = _Index(adults, f"{index.long_name}, for adults", index.units)
    return apart


def _one_at_a_time(study: _Study, keys: Sequence[str]) -> tuple[list[str], dict[str, _Index]]:
    config, settings = study.config, study.config.resolved()
    is_papers = config.model.kind == "metacommunity"
    if is_papers:  # alpha within a species is 1 unless stated, and the paper raises that too
        stated = settings["model"]["interactions"]
        settings["model"]["interactions"] = {
            s: {s: 1.0} | stated.get(s, {}) for s in config.species
        }
    names = list(dict.fromkeys(keys or (PAPER_KEYS if is_papers else config.uncertainty)))
    if not names:
        raise InputError("name the keys to raise, as in --parameter 'species.*.capacity'.")
    parameters = [Parameter(key, "multiply") for key in names]
    prefix = "--parameter " if keys else ""
    # A default key that cannot be raised, such as a fraction of 1, is only a failed member.
    check_parameters(config, dict.fromkeys(parameters, _RAISED if keys else 1.0), prefix, settings)
    raised = [Member(f"+10% of {p.key}", settings, {p: _RAISED}) for p in parameters]
    total = study.run([Member("base", settings), *raised])
    if np.isnan(total[0]).any():
        raise InputError(f"nothing is left to compare. {study.runner.failures[0]}")
    for parameter in parameters:
        if parameter.applied(settings, _RAISED) == parameter.applied(settings, 1.0):
            study.runner.warn(f"{parameter.key} is 0, so 10% more changes nothing.")
    change = study.totals.quantity.percent_change(total[1:], total[0])
    return names, {"change": _Index(change, "percent change for 10% more of the parameter", "%")}


def _morris(study: _Study, parameters: list[Parameter], samples: int | None) -> dict[str, _Index]:
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    problem, seed = _problem(parameters), _seed(study)
    design = sample(problem, samples or 20, num_levels=_LEVELS, seed=seed)
    # A level stands for the middle of its share of the distribution, whose ends may be infinite.
    probabilities = (design * (_LEVELS - 1) + 0.5) / _LEVELS
    kept, total = study.run_design(parameters, probabilities, len(parameters) + 1)
    found = [analyze(problem, design[kept], y, num_levels=_LEVELS, seed=seed) for y in total.T]
    return {
        "mu_star": _Index(_gather(found, "mu_star"), "mean size of the elementary effects"),
        "mu_star_margin": _Index(_gather(found, "mu_star_conf"), "95% margin of mu_star"),
        "mu": _Index(_gather(found, "mu"), "mean of the elementary effects"),
        "sigma": _Index(_gather(found, "sigma"), "standard deviation of the elementary effects"),
    }


def _sobol(study: _Study, parameters: list[Parameter], samples: int | None) -> dict[str, _Index]:
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    samples = samples or 128
    if samples & (samples - 1):
        raise InputError(
            f"--samples: sobol needs a power of 2, such as {2 ** samples.bit_length()}."
        )
    problem, seed = _problem(parameters), _seed(study)
    design = sample(problem, samples, calc_second_order=False, seed=seed)
    _, total = study.run_design(parameters, design, len(parameters) + 2)
    # Where no parameter has any effect, there is no variance to share out.
    unknown = dict.fromkeys(("ST", "ST_conf", "S1", "S1_conf"), np.full(len(parameters), np.nan))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="SALib")  # of its own use of pandas
        found = [
            analyze(problem, y, calc_second_order=False, seed=seed) if np.ptp(y) else unknown
            for y in total.T
        ]
    if (margin := _gather(found, "ST_conf")[:, np.ptp(total, axis=0) > 0].max(initial=0)) > 0.1:
        study.runner.warn(
            f"the indices lie between 0 and 1, and {samples} samples leave some with a 95% margin "
            f"of {margin:.2g}. Raise --samples."
        )
    share = "share of the variance that the parameter"
    return {
        "total_order": _Index(_gather(found, "ST"), f"{share} has a part in", "1"),
        "total_order_margin": _Index(_gather(found, "ST_conf"), "95% margin of total_order", "1"),
        "first_order": _Index(_gather(found, "S1"), f"{share} causes alone", "1"),
        "first_order_margin": _Index(_gather(found, "S1_conf"), "95% margin of first_order", "1"),
    }


def _problem(parameters: Sequence[Parameter]) -> dict[str, Any]:
    """Describe the unit cube to SALib. Its points are probabilities."""
    names = [parameter.key for parameter in parameters]
    return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}


def _seed(study: _Study) -> int:
    return study.config.seed % 2**31 + 1  # SALib takes 0 for no seed


def _gather(found: Sequence[Any], key: str) -> Floats:
    return np.column_stack([np.asarray(indices[key], dtype=np.float64) for indices in found])


_GLOBAL: dict[str, Callable[[_Study, list[Parameter], int | None], dict[str, _Index]]] = {
    "morris": _morris,
    "sobol": _sobol,
}

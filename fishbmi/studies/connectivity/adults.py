"""Choosing barriers by fish: a shortlist of sets by habitat, and a run of the model for each."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.config.written import as_written
from fishbmi.habitat.species import Species
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.simulation import Simulation
from fishbmi.space.barriers import WAYS, Barrier
from fishbmi.studies.barriers import check_draws
from fishbmi.studies.compare import run_pairs
from fishbmi.studies.connectivity.objectives import Objective, Target, affordable_sets, whole_costs
from fishbmi.studies.connectivity.river import River
from fishbmi.studies.runner import Runner
from fishbmi.studies.totals import TOTAL, Totals, paired_values
from fishbmi_adapters.errors import InputError, some

_TRIES = 4  # searches for each place on the shortlist, as many find a set that is on it


def habitat_objectives(river: River) -> list[Objective]:
    """Return the measures that shortlist sets, with the one that suits the species first."""
    weights = zip(river.species.values(), river.targets, strict=True)
    area = np.sum([weight * target.weight for weight, target in weights], axis=0)
    target = Target(area, river.passability(None))  # as the fish model has them
    if any(_goes_to_sea(river.config.species[name]) for name in river.species):
        return [river.index("dci_d", target), river.index("dci_d", target, round_trip=False)]
    return [river.index("dci_p", target), river.index("dci_d", target, round_trip=False)]


def _goes_to_sea(species: Species) -> bool:
    return any(getattr(stage, "at_sea", False) for stage in (species.stages or {}).values())


def shortlisted(
    objectives: Sequence[Objective], cost: Floats, budget: float, size: int
) -> tuple[list[Bools], bool]:
    """Return up to `size` sets within the budget, and whether they are all that there are."""
    whole, limit = whole_costs(cost, budget)
    if every := affordable_sets(np.flatnonzero(whole < np.inf), whole, limit, size + 1):
        return [np.isin(np.arange(cost.size), each) for each in every], True
    found: dict[bytes, Bools] = {}
    in_turn = zip_longest(*(_alternatives(each, cost, budget) for each in objectives))
    for fixed in islice((s for sets in in_turn for s in sets if s is not None), _TRIES * size):
        if fixed.any() and found.setdefault(fixed.tobytes(), fixed) is fixed and len(found) == size:
            break
    return list(found.values()), False


def _alternatives(objective: Objective, cost: Floats, budget: float) -> Iterator[Bools]:
    """Give the best set, then the best without each of its barriers, the dearest first, and on."""
    pending: deque[frozenset[int]] = deque([frozenset()])
    seen = set(pending)
    while pending:
        barred = pending.popleft()
        is_barred = np.isin(np.arange(cost.size), list(barred))
        yield (fixed := objective.best(np.where(is_barred, np.inf, cost), budget)[0])
        for one in sorted(np.flatnonzero(fixed).tolist(), key=lambda n: -cost[n]):
            if (more := barred | {one}) not in seen:
                seen.add(more)
                pending.append(more)


@dataclass(frozen=True)
class _Adults(Totals):
    """Adults of fish that go to sea are in the river at few records, so their spawners count."""

    sea_run: tuple[bool, ...]

    def at(self, simulation: Simulation, now: Snapshot) -> dict[str, Floats]:
        adults = now["total_adults"]
        returned = now["spawners"].sum(axis=1) if any(self.sea_run) else adults
        return {TOTAL: np.where(self.sea_run, returned, adults)}


def adult_totals(river: River, since: str | None, members: int | None) -> Totals:
    """Return the measure of the runs, or refuse a model that has no adults."""
    check_draws(river.config, members)
    if "adults" not in outputs_of(river.simulation):
        raise InputError(
            f"model.kind: the {river.config.model.kind} model counts no adults. "
            "Use life_cycle, or another objective."
        )
    sea_run = tuple(map(_goes_to_sea, river.config.species.values()))
    return _Adults(**vars(Totals.of(river.simulation, "adults", since)), sea_run=sea_run)


def adults_with(
    runner: Runner, river: River, sets: Bools, totals: Totals, members: int | None
) -> Floats:
    """Return the adults by (set, chosen species). The first set is the empty one."""
    config, settings, others = river.config, as_written(river.config), {}
    for number, fixed in enumerate(sets[1:], start=1):
        barriers = [_as_run(*pair) for pair in zip(river.barriers, fixed, strict=True)]
        name = f"set {number} ({some(np.array(river.names)[fixed], 3)})"
        others[name] = settings | {"domain": settings["domain"] | {"barriers": barriers}}
    runner.note(river.simulation.warnings)
    adults = paired_values(run_pairs(runner, config, others, members, totals))
    chosen = [list(config.species).index(name) for name in river.species]
    return np.asarray(adults.mean(axis=1)[:, chosen])


def _as_run(barrier: Barrier, fixed: bool) -> dict[str, object]:
    return {"reach": barrier.reach} | {way: barrier.passing(way)[int(fixed)] for way in WAYS}

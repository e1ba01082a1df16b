"""CPU time for connectivity and for choosing among thousands of barriers.

Run as ``python benchmarks/barriers.py [BARRIERS]``. The network has seven reaches to a barrier.
"""

import sys
import time
from itertools import product

import numpy as np

from fishbmi.space.cells import Cells
from fishbmi.space.segments import Segments
from fishbmi.space.synthetic import SyntheticSettings, synthetic_network
from fishbmi.studies.connectivity.objectives import Objective, Target


def main(count: int) -> None:
    """Time each objective, for several passabilities and budgets."""
    random = np.random.default_rng(0)
    cells = Cells(synthetic_network(SyntheticSettings(reaches=7 * count, seed=1)))
    below, share = random.choice(cells.count, count, replace=False), cells["length"]
    share, cost = share / share.sum(), random.lognormal(2, 0.8, count)
    start = time.process_time()
    sea, pairs = (
        Segments.from_sea(cells, below, np.array([0])),
        Segments.between_reaches(cells, below),
    )
    print(f"segments of {cells.count:,} reaches: {time.process_time() - start:.2f} s")
    kinds = {"0": np.zeros(count), "0.1": np.full(count, 0.1), "mixed": random.uniform(size=count)}
    cases = [("dci_d", *case) for case in product(kinds, (0.01, 0.1, 0.5))]
    for name, kind, part in [*cases, ("dci_p", "mixed", 0.1)]:
        passability = np.ones((2, 2, count))
        passability[0, 0] = kinds[kind]
        objective = Objective(
            sea if name == "dci_d" else pairs, [Target(share, passability)], name == "dci_p"
        )
        start = time.process_time()
        fixed, exact = objective.best(cost, part * cost.sum())
        print(
            f"{name}, passability {kind}, {part:.0%} of all costs: {fixed.sum()} fixed for "
            f"{100 * objective.value(fixed):.4f}, {'proven' if exact else 'best found'}, "
            f"{time.process_time() - start:.1f} s",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3000)

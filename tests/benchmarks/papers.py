"""How close each paper's method comes to the optimum, over many seeds. Exits 1 if one misses its margin.

python tests/benchmarks/papers.py [--seeds 100] [--front-seeds 10]
"""

import argparse
import sys
from typing import NamedTuple

import numpy as np

from deed.cli.terminal import say_table
from deed.dispatch import run, solve
from deed.studies.published import PublishedCase

AREA_OPTIMA = {
    800: (7812.2016, 7791.4797, 7754.8425),
    1030: (9874.6635, 9846.4222, 9789.7335),
    1120: (10700.7887, 10669.6051, 10605.0702),
}
FUEL_OPTIMA = {2400: 481.7226, 2500: 526.2388, 2600: 574.3808, 2700: 623.8092}


class Target(NamedTuple):
    """In this `share` of the seeds, the method costs at most `margin` more than `cost`."""

    case: PublishedCase
    margin: float
    share: float = 1.0


def target(method, scenario, cost, margin, share=1.0, **changes):
    return Target(PublishedCase(scenario=scenario, method=method, figures={"cost": cost}, **changes), margin, share)


TARGETS = [
    target("miqp", "lee_breipohl_4", 16223.2125, 0.001),
    target("miqp", "lee_breipohl_15", 32544.9704, 0.001),
    target("miqp", "orero_irving_15", 32506.1394, 0.001),
    target("fcepa", "somasundaram_5", 11492.5083, 0.02),
    target("fcepa", "lee_breipohl_15", 32544.9704, 0.02),
    target("ade", "gaing_6", 15449.8995, 1, share=0.9),
    *(target("sequential", "lin_viviani_10", cost, 0.02, demand=demand) for demand, cost in FUEL_OPTIMA.items()),
    *(
        target("sequential", "two_area_4", cost, 0.5, demand=demand, tie_limit=limit)
        for demand, costs in AREA_OPTIMA.items()
        for limit, cost in zip((90, 120, 200), costs, strict=True)
    ),
    target("sequential", "gaing_15", 32704.4501, 5),
    # These two are held to the paper's NSGA, not to the optimum.
    target("nsga2", "torchani_10_static", 61802.6, 0, point="cost"),
    target("nsga", "torchani_10_static", 61802.6, 0, point="cost"),
]


def excesses(case, seeds):
    find, scenario = run if case.point else solve, case.load()
    costs = [find(scenario, method=case.method, seed=seed).solutions[0].cost for seed in range(seeds)]
    return np.array(costs) - case.figures["cost"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="for fcepa and ade")
    parser.add_argument("--front-seeds", type=int, default=10, help="for nsga2 and nsga")
    arguments = parser.parse_args()
    seeds = dict.fromkeys(("fcepa", "ade"), arguments.seeds) | dict.fromkeys(("nsga2", "nsga"), arguments.front_seeds)
    rows, missed = [], False
    for case, margin, share in TARGETS:
        over = excesses(case, seeds.get(case.method, 1))
        within = over <= margin
        missed |= within.mean() < share
        figures = [f"{value:,.4f}" for value in (case.figures["cost"], np.median(over), over.max())]
        rows.append([case.method, case.system, *figures, f"{margin:g}", f"{within.sum()} of {len(over)}"])
    say_table(["Method", "Case", "Target", "Median above", "Worst above", "Margin", "Within"], rows, text_columns=2)
    sys.exit(int(missed))


if __name__ == "__main__":
    main()

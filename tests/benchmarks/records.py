"""`deed solve --time-limit 30` against the best costs known."""

import shutil
import tempfile

import deed
from tests.benchmarks import harness
from tests.systems import RECORDS, SCENARIOS, system


def kept_cost(name):
    scenario = system(name)
    return deed.audit(scenario, *deed.read_schedule(SCENARIOS / "best" / f"{name}.csv", scenario)).totals["cost"]


def main():
    arguments = harness.parser(__doc__)
    arguments.add_argument("names", nargs="*", default=list(RECORDS))
    arguments.add_argument("--seconds", type=float, default=30)
    arguments.add_argument("--keep", action="store_true", help="replace a schedule in scenarios/best by a cheaper one")
    options = arguments.parse_args()
    # Compiling belongs in none of the figures.
    deed.solve(system("basu_5_day"))
    harness.row("System", "Target", "Reached", "Best", "Median (worst)", "Proven gap (%)", "Wall time (s)")
    for name in options.names:
        costs, gaps, seconds = [], [], []
        for seed in range(options.seeds):
            with tempfile.TemporaryDirectory() as out:
                flags = ("--seed", seed, "--time-limit", options.seconds)
                measured, summary = harness.deed(
                    "solve", SCENARIOS / f"{name}.yaml", out, *flags, referee=options.referee
                )
                if options.keep and summary["cost"] < kept_cost(name) - 1e-4:
                    shutil.copy(f"{out}/schedule.csv", SCENARIOS / "best" / f"{name}.csv")
            costs.append(summary["cost"]), gaps.append(100 * summary["gap"]), seconds.append(measured.seconds)
        reached = f"{sum(cost <= RECORDS[name] for cost in costs)} of {len(costs)}"
        figures = harness.spread(costs, 2), harness.spread(gaps, 3), harness.spread(seconds, 1)
        harness.row(name, f"{RECORDS[name]:,}", reached, f"{min(costs):,.2f}", *figures)


if __name__ == "__main__":
    main()

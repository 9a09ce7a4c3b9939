"""A year of ten-unit days by `deed batch`, with one worker and with two, and a week rolled against solved at once.

python tests/benchmarks/batch.py [--days 365] [--rolled-days 7] [--seeds 3]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import yaml

from deed.dispatch import solve
from deed.files.examples import example_path
from deed.files.scenario import from_data
from deed.model.audit import audit
from deed.studies.roll import roll


def long_series(days):
    """The bundled day, scaled by season, weekday and seeded noise. The scale changes smoothly, so ramps can follow."""
    data, day = yaml.safe_load(example_path("day").read_text(encoding="utf-8")), np.arange(days)
    noise = np.random.default_rng(0).uniform(-0.02, 0.02, days)
    scale = 0.92 + 0.06 * np.cos(2 * np.pi * day / 365) - 0.07 * (day % 7 > 4) + noise
    demand = np.tile(data["demand"], days) * np.interp(np.arange(24 * days) / 24, day + 0.5, scale)
    return data | {"cyclic": False, "demand": demand.round(1).tolist()}


def measure_batch(scenario, out, workers):
    """Seconds for the whole process, and the MB that it and its workers held, four times a second."""
    command = ["batch", scenario, "--days", "--objective", "cost", "--out", out, "--workers", workers]
    started, memory = time.perf_counter(), []
    process = psutil.Popen([sys.executable, "-m", "deed", *map(str, command)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            memory.append(sum(each.memory_info().rss for each in (process, *process.children())) / 1e6)
        time.sleep(0.25)
    if process.returncode:
        sys.exit(f"deed batch ended with exit code {process.returncode}.")
    return time.perf_counter() - started, memory


def compare_workers(days):
    with tempfile.TemporaryDirectory() as name:
        folder, seconds = Path(name), {1: [], 2: []}
        (folder / "year.yaml").write_text(yaml.safe_dump(long_series(days)), encoding="utf-8")
        # A shared machine's speed drifts over minutes, so two workers run before and after one.
        for turn, workers in enumerate((2, 1, 2)):
            taken, memory = measure_batch(folder / "year.yaml", folder / str(turn), workers)
            seconds[workers].append(taken)
            peaks = ", ".join(f"{quarter.max():.0f}" for quarter in np.array_split(memory, 4))
            print(f"{days} days, {workers} worker(s): {taken:.1f} s; peak MB in each quarter: {peaks}")
        same = len({summary.read_bytes() for summary in folder.glob("*/summary.csv")}) == 1
        ratio = np.mean(seconds[1]) / np.mean(seconds[2])
        print(f"Two workers are {ratio:.2f} times as fast as one. Same summary: {same}.")


def compare_rolling(days, seeds):
    week = from_data(long_series(days))
    for seed in range(seeds):
        started = time.perf_counter()
        rolled = roll(week, rule="cheapest", seed=seed)
        between = time.perf_counter()
        whole = solve(week, seed=seed)
        print(
            f"{days} days, seed {seed}: rolled {rolled.best.cost:,.0f} in {between - started:.1f} s "
            f"(proven gap {rolled.gap:.3%}, feasible as one horizon: {audit(week, rolled.best.output).feasible}); "
            f"at once {whole.best.cost:,.0f} in {time.perf_counter() - between:.1f} s; "
            f"rolling costs {rolled.best.cost / whole.best.cost - 1:+.4%}."
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--rolled-days", type=int, default=7)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    # Compiling belongs in none of the figures.
    solve(from_data(long_series(1)))
    compare_rolling(arguments.rolled_days, arguments.seeds)
    compare_workers(arguments.days)


if __name__ == "__main__":
    main()

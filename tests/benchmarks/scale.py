"""Ten times the units or the periods with default options, and 100 and 500 units under a time limit."""

import tempfile

from tests.benchmarks.harness import deed, enlarged, parser, row


def main():
    referee = parser(__doc__).parse_args().referee
    with tempfile.TemporaryDirectory() as out:
        # Compiling belongs in none of the figures.
        deed("run", enlarged("day", out), out)
        row("Command", "Units × periods", "Wall time (s)", "Peak memory (MB)", "Proven gap (%)")
        for command, name in (("run", "day"), ("solve", "attaviriyanupap_10_day")):
            base = None
            for fleets, days in ((1, 1), (10, 1), (1, 10)):
                measured, summary = deed(command, enlarged(name, out, fleets, days), out, referee=referee)
                base = base or measured
                seconds = f"{measured.seconds:.1f} (× {measured.seconds / base.seconds:.1f})"
                memory = f"{measured.megabytes:.0f} (× {measured.megabytes / base.megabytes:.1f})"
                row(f"{command} {name}", f"{10 * fleets} × {24 * days}", seconds, memory, f"{100 * summary['gap']:.3f}")
        for fleets, limit in ((10, 30), (50, 120)):
            measured, summary = deed("solve", enlarged(name, out, fleets), out, "--time-limit", limit, referee=referee)
            figures = f"{measured.seconds:.1f}", f"{measured.megabytes:.0f}", f"{100 * summary['gap']:.3f}"
            row(f"solve {name} --time-limit {limit}", f"{10 * fleets} × 24", *figures)


if __name__ == "__main__":
    main()

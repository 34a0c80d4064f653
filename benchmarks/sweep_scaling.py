"""Long sweeps as whole commands: ten times the points, and two workers against one.

    python benchmarks/sweep_scaling.py

Two commands with half of the points each show the most that this machine's two cores can give.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from timing import THERMOSHEET, print_header, print_row, process_cost

LONG, TURNS = 300_000, 3


def cost(count, workers=1):
    over = ["--over", f"mid_pressure=40:150:{count // 10}", "--over", "recirculation=2:7:10"]
    with tempfile.TemporaryDirectory() as folder:
        output = ["--workers", str(workers), "--output", str(Path(folder, "sweep.csv"))]
        return process_cost([*THERMOSHEET, "sweep", "linde-ideal", *over, *output])


def flatness():
    start_up = min(cost(10)[0] for _ in range(2))
    print_header("Points", "s", f"ms a point, after a start-up of {start_up:.1f} s", "Peak MB")
    for count in (10_000, 100_000):
        seconds, memory = cost(count)
        print_row(f"{count:,}", seconds, 1e3 * (seconds - start_up) / count, round(memory))


def two_workers():
    print_header(f"One worker, {LONG:,} points, s", "Two, s", "Ratio", "Two commands, ratio")
    ratios = []
    for _ in range(TURNS):
        one, two = cost(LONG)[0], cost(LONG, 2)[0]
        with ThreadPoolExecutor(2) as pool:
            halves = max(pool.map(cost, [LONG // 2] * 2))[0]
        ratios.append(one / two)
        print_row(one, two, one / two, one / halves)
    print(f"\nTwo workers are {median(ratios):.2f} times one, in the median.")


if __name__ == "__main__":
    flatness()
    print()
    two_workers()

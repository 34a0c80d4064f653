"""Long sweeps as whole commands: ten times the points, and two workers against one.

python benchmarks/sweep_scaling.py
"""

import tempfile
from itertools import product
from pathlib import Path

from timing import THERMOSHEET, print_header, print_row, process_cost

LONG = (100_000, 300_000)


def cost(folder, count, workers):
    over = ["--over", f"mid_pressure=40:150:{count // 10}", "--over", "recirculation=2:7:10"]
    output = ["--workers", str(workers), "--output", str(Path(folder, "sweep.csv"))]
    return process_cost([*THERMOSHEET, "sweep", "linde-ideal", *over, *output])


with tempfile.TemporaryDirectory() as folder:
    start_up = min(cost(folder, 10, 1)[0] for _ in range(2))
    print_header("Points", "Workers", "s", "ms a point, after start-up", "Peak MB")
    seconds = {}
    for count, workers in ((10_000, 1), *product(LONG, (1, 2))):
        seconds[count, workers], memory = cost(folder, count, workers)
        each = 1e3 * (seconds[count, workers] - start_up) / count
        print_row(f"{count:,}", workers, seconds[count, workers], each, round(memory))
    print(f"\nStart-up takes {start_up:.1f} s, and no worker can share it.")
    for count in LONG:
        one, two = seconds[count, 1], seconds[count, 2]
        after = (one - start_up) / (two - start_up)
        print(f"{count:,} points: two workers are {one / two:.2f} times one; {after:.2f} after it.")

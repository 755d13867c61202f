"""Time and peak memory of importing and evaluating a table, against its number of rows.

    uv run python benchmarks/scaling.py [--rows 1000000]

Each step is the real command in a process of its own. Exits with 1 if ten times the rows cost
more than twelve times the time or the memory, or a million results take more than 2 GB.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

POINTS = 500
MOST_RATIO = 12
MOST_BYTES = 2e9
KINDS = ("plain", "regional")


def write_table(path: Path, rows: int, kind: str) -> None:
    """`regional` has quotes, decimal commas and U in another unit, which all take more work."""
    draw = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        file.write("point,lab,value,U\n" if kind == "plain" else "Point;Lab;x (Ω);U (mΩ)\n")
        for row in range(rows):
            lab, point = divmod(row, POINTS)
            x, U = draw.gauss(100, 0.01), draw.uniform(10, 40)
            if kind == "plain":
                file.write(f"P{point},Institute {lab},{x:.5f},{U / 1000:.4f}\n")
            else:
                file.write(f'P{point};"Institute {lab}";{x:.5f};{U:.1f}\n'.replace(".", ","))


def measure(home: Path, *words: str) -> tuple[float, float]:
    """Seconds, and the peak of resident memory in bytes."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "kclink", *words],
        env=os.environ | {"KCLINK_HOME": str(home)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"kclink {' '.join(words)} failed.")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="The larger table's rows.")
    large = parser.parse_args().rows
    print(f"| Step | {large // 10:,} rows | {large:,} rows | Time ratio | Memory ratio |")
    print("|---|---|---|---|---|")
    within = True
    with tempfile.TemporaryDirectory() as folder:
        home, table = Path(folder, "home"), Path(folder, "table.csv")
        measure(home, "list")
        for kind in KINDS:
            steps: dict[str, list[tuple[float, float]]] = {}
            for rows in (large // 10, large):
                write_table(table, rows, kind)
                commands = {f"import, {kind} CSV": ("import", str(table), "--replace")}
                if kind == "plain":
                    commands["evaluate from the store"] = ("evaluate", "table", "--format", "csv")
                for step, words in commands.items():
                    steps.setdefault(step, []).append(measure(home, *words))
            for step, (few, many) in steps.items():
                ratios = [after / before for before, after in zip(few, many, strict=True)]
                costs = (f"{seconds:.1f} s, {peak / 1e6:,.0f} MB" for seconds, peak in (few, many))
                print("|", " | ".join([step, *costs, *(f"{each:.1f}" for each in ratios)]), "|")
                within &= max(ratios) <= MOST_RATIO and many[1] <= MOST_BYTES * max(large / 1e6, 1)
    sys.exit(0 if within else 1)


if __name__ == "__main__":
    main()

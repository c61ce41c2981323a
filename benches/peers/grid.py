"""Time pyliferisk on the joint-life grid, and compare its values with viager's CSV file."""

import csv
import math
import sys
import time

from pyliferisk import Actuarial, aax

AGES = range(20, 101)
LAST_AGE = 130


def living(age: int) -> float:
    """The Standard Ultimate Life Table, up to a factor."""
    return math.exp(-0.00022 * age - 0.0000027 * 1.124**age / math.log(1.124))


def annuities() -> dict[tuple[int, int], float]:
    """One joint table for each age gap, indexed by the younger age."""
    single = [living(age) for age in range(LAST_AGE + 1)]
    joint = [
        Actuarial(lx=[young * old for young, old in zip(single, single[gap:], strict=False)], qx=[], i=0.05)
        for gap in range(len(AGES))
    ]
    return {(x, y): aax(joint[abs(x - y)], min(x, y)) for x in AGES for y in AGES}


def main() -> None:
    started = time.perf_counter()
    values = annuities()
    milliseconds = 1000 * (time.perf_counter() - started)
    with open(sys.argv[1], encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    if len(rows) != len(values) or any(abs(values[int(x), int(y)] - float(value)) > 1e-6 for x, y, value in rows):
        sys.exit("the values differ")
    print(milliseconds)


if __name__ == "__main__":
    main()

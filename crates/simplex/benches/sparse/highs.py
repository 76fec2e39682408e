"""Runs the benchmark `sparse`, solves the same programs by HiGHS's dual simplex method, and prints a table.

    python3 highs.py EXECUTABLE [NAME...]

It needs the package `highspy`, and fails if the two solvers disagree on a minimum.
"""

import math
import subprocess
import sys
import tempfile
import time

import highspy


def load(path, presolve):
    highs = highspy.Highs()
    options = {"output_flag": False, "solver": "simplex", "simplex_strategy": 1, "threads": 1, "presolve": presolve}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.readModel(path)
    return highs


def solve(highs):
    """The seconds, the pivots, and the minimum or zero."""
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return seconds, highs.getInfo().simplex_iteration_count, highs.getObjectiveValue() if is_optimal else 0


def compare(folder, name, minimum, seconds, pivots, _work, minima, again, _pivots, _more_work):
    highs = load(f"{folder}/{name}.mps", "on")
    highs.setOptionValue("time_limit", 5.0)
    presolved, _, _ = solve(highs)
    stopped = "" if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else "over "
    highs = load(f"{folder}/{name}.mps", "off")
    their_seconds, their_pivots, their_minimum = solve(highs)
    results = []
    with open(f"{folder}/{name}.bounds") as changes:
        for column, low, high in map(str.split, changes):
            highs.changeColBounds(int(column), float(low), float(high))
            results.append(solve(highs))
    their_again, _, their_minima = map(sum, zip(*results))
    for ours, theirs in (minimum, their_minimum), (minima, their_minima):
        assert math.isclose(ours, theirs, rel_tol=1e-7), f"{name}: {ours} against {theirs}"
    first = f"{1e3 * seconds:.1f} | {1e3 * their_seconds:.1f} | {seconds / their_seconds:.2f} | {stopped}{1e3 * presolved:.1f}"
    each = [f"{1e6 * total / len(results):.0f}" for total in (again, their_again)]
    print(f"| {name} | {first} | {pivots:.0f} | {their_pivots} | {' | '.join(each)} | {again / their_again:.2f} |", flush=True)


with tempfile.TemporaryDirectory() as folder:
    lines = subprocess.check_output([sys.argv[1], f"--write={folder}", *sys.argv[2:]], text=True).splitlines()
    print("| Program | Solve, ms | HiGHS | Ratio | HiGHS with presolve | Pivots | HiGHS | Re-solve, µs | HiGHS | Ratio |")
    print("|---" + "|---:" * 9 + "|")
    for name, *numbers in map(str.split, lines[1:]):
        compare(folder, name, *map(float, numbers))

#!/usr/bin/env python3
"""Measures how much of both boards' Verilog the circuits' tests reach, under Verilator.

A module is credited with every design that holds it. Toggles are counted on the registers, as
Rust-HDL names every other wire several times over. Fails if under 95 % of the lines are run.
"""

import argparse
import os
import re
import shutil
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from suite import Suite, is_stand_in, print_shares, unit_of, verilate
from verilog import ASSIGNMENT, CONDITION, Module

LEAST_LINES = 0.95
REGISTER = re.compile(r" +wire (\[\d+:0\] )?\S+[_$]q;")
ON, OFF = "/*verilator coverage_on*/", "/*verilator coverage_off*/"

# A point's fields, which Verilator names by letter.
Point = dict[str, str]


def marked(module: Module) -> str:
    """Has Verilator count only logic and registers, and name each point by shape and line."""
    lines = [f"{ON}{line}{OFF}" if REGISTER.fullmatch(line) else line for line in module.lines]
    if logic := module.logic():
        lines[0] = ON + lines[0] + OFF
        lines[logic.start - 1] = ON + lines[logic.start - 1]
    return "\n".join([OFF, f'`line 1 "{module.shape}" 0', *lines, ""])


def stand_in() -> int:
    status = verilate(marked)
    # An atomic addition would cost more than the logic that it counts, and reaching is enough.
    for source in Path("cpp").glob("*.cpp"):
        source.write_text(source.read_text().replace("].fetch_add(1,", "].store(1,"))
    return status


def counted_points(file: Path) -> Iterator[tuple[Point, bool]]:
    for line in file.read_text().splitlines():
        if line.startswith("C '"):
            fields, count = line.removeprefix("C '\x01").rsplit("' ", 1)
            yield dict(field.split("\x02") for field in fields.split("\x01")), count != "0"


def lines_of(point: Point) -> Iterator[int]:
    """The indices of the lines in a block, from a field such as `3,5-7`."""
    for span in filter(None, point.get("S", "").split(",")):
        first, _, last = span.partition("-")
        yield from range(int(first) - 1, int(last or first))


class Reached:
    """What was reached in one module, in any of its instances."""

    def __init__(self) -> None:
        self.lines: set[int] = set()
        self.branches: dict[str, bool] = defaultdict(bool)
        self.toggles: dict[str, bool] = defaultdict(bool)

    def add(self, point: Point, hit: bool) -> None:
        if point["page"].startswith("v_toggle"):
            self.toggles[point["o"]] |= hit
            return
        if point["o"] != "block":
            self.branches[f"{point['l']}: {point['o']}"] |= hit
        if hit:
            self.lines.update(lines_of(point))


def statements(module: Module) -> list[int]:
    patterns = (ASSIGNMENT, CONDITION)
    return [at for at in module.logic() if any(it.fullmatch(module.lines[at]) for it in patterns)]


def measure(suite: Suite) -> dict[str, Reached]:
    counts = suite.work / "counts"
    shutil.rmtree(counts, ignore_errors=True)
    counts.mkdir()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda it: suite.run_sound(it, FERROTONE_COVERAGE=str(counts)), suite.tests))
    reached: dict[str, Reached] = defaultdict(Reached)
    for file in counts.iterdir():
        for point, hit in counted_points(file):
            reached[point["f"]].add(point, hit)
    return reached


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()
    suite = Suite("coverage", __file__, {})
    reached = measure(suite)
    columns: dict[str, list[tuple[str, bool]]] = defaultdict(list)
    with (suite.work / "missed.txt").open("w") as missed:
        for shape, module in suite.shipped(set(reached)).items():
            found = reached[shape]
            lines = {
                f"{at + 1}: {module.lines[at].strip()}": at in found.lines
                for at in statements(module)
            }
            kinds = {
                "Lines": lines,
                "Branches": found.branches,
                "Register bits toggled": found.toggles,
            }
            for kind, items in kinds.items():
                columns[kind] += [(unit_of(module), hit) for hit in items.values()]
                for item in (item for item, hit in items.items() if not hit):
                    print(kind, module.name, item, sep="\t", file=missed)
    print_shares("Part", columns)
    print(f"\nWhat no test reached is in {missed.name}.")
    hits = [hit for _, hit in columns["Lines"]]
    return int(not hits or sum(hits) < LEAST_LINES * len(hits))


if __name__ == "__main__":
    sys.exit(stand_in() if is_stand_in() else main())

#!/usr/bin/env python3
"""Puts faults into both boards' Verilog, one at a time, and counts those that the tests catch.

A seeded sample of the faults is compiled in, each behind a switch, so that a fault costs no build.
Fails if under 90 % are caught.
"""

import argparse
import json
import math
import os
import re
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from suite import Outcome, Suite, Test, is_stand_in, print_shares, unit_of, verilate
from verilog import SELECTOR, Module, Mutant, digest

LEAST_CAUGHT = 0.9
# A test that takes this many times its usual CPU time has hung.
PATIENCE = 4
SAMPLE_VARIABLE, MUTANT_VARIABLE = "FERROTONE_MUTANT_SAMPLE", "FERROTONE_MUTANT"
PREAMBLE = f'int {SELECTOR} = $c32("atoi(getenv(\\"{MUTANT_VARIABLE}\\"))");\n'
PRESENT = "present:"
# The tests, by the start of their names, that give a unit work. Elsewhere it idles, and a fault
# that lives would cost minutes. Faults in other parts meet every test that holds their module.
BUSY_IN = {
    "voices": ("programs::", "units::both_cores"),
    "correlator": ("correlator::", "splicer::", "units::both_cores"),
    "splicer": ("splicer::", "units::both_cores"),
    "recorder": ("recorder::", "units::the_recorder", "pins::the_recorder"),
    "program": ("program::", "units::program"),
    "link": ("link::", "units::the_control", "pins::the_leds"),
}


def sampled(module: Module, sample: str) -> list[Mutant]:
    """`sample` is a seed and a share, as in `1-0.05`."""
    seed, share = sample.split("-", 1)
    draws = ((it, int(digest(f"{seed} {it.number}"), 16) % 10**6) for it in module.mutants())
    return [mutant for mutant, draw in draws if draw < float(share) * 10**6]


def instrumented(module: Module) -> str:
    """The module also says that it is present, which tells which tests can catch its mutants."""
    if not module.logic():
        return module.text
    text = module.with_switches(sampled(module, os.environ[SAMPLE_VARIABLE]))
    greeting = f'initial if ({SELECTOR} == 0) $display("{PRESENT}{module.shape}");\n'
    return text.removesuffix("endmodule\n") + greeting + "endmodule\n"


class Hunt:
    def __init__(self, suite: Suite, pool: ThreadPoolExecutor) -> None:
        self.suite = suite
        self.tries: Counter[tuple[str, Test]] = Counter()
        self.catches: Counter[tuple[str, Test]] = Counter()
        runs = dict(zip(suite.tests, pool.map(self.baseline, suite.tests), strict=True))
        self.seconds = {test: run.cpu_seconds for test, run in runs.items()}
        self.shapes = {
            test: set(re.findall(rf"{PRESENT}(\w+)", run.output)) for test, run in runs.items()
        }

    def baseline(self, test: Test) -> Outcome:
        """Runs it with no fault; again if it had to build, which is no part of its usual time."""
        designs = self.suite.designs()
        outcome = self.suite.run_sound(test, **{MUTANT_VARIABLE: "0"})
        return outcome if self.suite.designs() == designs else self.baseline(test)

    def catcher(self, mutant: Mutant, unit: str) -> str:
        """The first test to fail, if any does. Quick tests that have caught its like go first."""

        def promise(test: Test) -> float:
            groups = ((group, test) for group in (mutant.shape, unit))
            odds = [(self.catches[key] + 0.3) / (self.tries[key] + 1) for key in groups]
            return math.prod(odds) / self.seconds[test]

        tests = [test for test, shapes in self.shapes.items() if mutant.shape in shapes]
        tests = [test for test in tests if test.name.startswith(BUSY_IN.get(unit, ""))]
        for test in sorted(tests, key=promise, reverse=True):
            limit = math.ceil(PATIENCE * self.seconds[test])
            passed = self.suite.run(test, limit, **{MUTANT_VARIABLE: str(mutant.number)}).passed
            for group in (mutant.shape, unit):
                self.tries[group, test] += 1
                self.catches[group, test] += not passed
            if not passed:
                return test.name
        return ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=0.03, help="of all faults (%(default)s)")
    parser.add_argument("--seed", type=int, default=1, help="picks the sample (%(default)s)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--resume", action="store_true", help="keep the last run's catches")
    arguments = parser.parse_args()
    if not 0 < arguments.share <= 1 or arguments.seed < 0:
        parser.error("the share must be above 0 and at most 1, and the seed 0 or more")
    sample = f"{arguments.seed}-{arguments.share}"
    suite = Suite(f"mutants-{sample}", __file__, {SAMPLE_VARIABLE: sample})
    record = suite.work / "caught.json"
    caught: dict[str, str] = read(record) if arguments.resume else {}

    with ThreadPoolExecutor(arguments.jobs) as pool:
        hunt = Hunt(suite, pool)
        shipped = suite.shipped(set().union(*hunt.shapes.values()))
        mutants = [mutant for module in shipped.values() for mutant in sampled(module, sample)]
        mutants.sort(key=lambda mutant: mutant.number)
        total = sum(1 for module in shipped.values() for _ in module.mutants())
        print(f"Trying {len(mutants)} of {total} faults.", flush=True)

        def verdict(mutant: Mutant) -> str:
            known = caught.get(str(mutant.number))
            return known or hunt.catcher(mutant, unit_of(shipped[mutant.shape]))

        for mutant, catcher in zip(mutants, pool.map(verdict, mutants), strict=True):
            caught[str(mutant.number)] = catcher
            record.write_text(json.dumps(caught, indent=0))
            if not catcher:
                module = shipped[mutant.shape]
                print(f"missed in {module.name}, line {mutant.line + 1}, {mutant.kind}:")
                print(f"    {module.lines[mutant.line].strip()}  ->  {mutant.text}", flush=True)

    results = [(mutant, bool(caught[str(mutant.number)])) for mutant in mutants]
    print_shares("Fault", {"Caught": [(it.kind, hit) for it, hit in results]})
    print_shares("Part", {"Caught": [(unit_of(shipped[it.shape]), hit) for it, hit in results]})
    return int(not results or sum(hit for _, hit in results) < LEAST_CAUGHT * len(results))


def read(record: Path) -> dict[str, str]:
    return dict(json.loads(record.read_text())) if record.exists() else {}


if __name__ == "__main__":
    sys.exit(verilate(instrumented, PREAMBLE) if is_stand_in() else main())

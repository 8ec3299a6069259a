"""The tests that simulate circuits, run with a stand-in that rewrites what Verilator is given."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from verilog import MODULE, Module, digest, modules

ROOT = Path(__file__).resolve().parents[2]
CRATES = ("ferrotone-hdl", "ferrotone-gateware", "ferrotone-sim")
# These run Yosys's output, or no simulator at all.
LEFT_OUT = ("netlist", "flow::")
TOP = "ferrotone_top"
WORK_VARIABLE = "FERROTONE_CIRCUITS"


@dataclass(frozen=True)
class Outcome:
    passed: bool
    cpu_seconds: float
    output: str


@dataclass(frozen=True)
class Test:
    program: Path
    name: str


class Suite:
    """Keeps its simulators in a cache of its own, under `target`, as they are not the real ones."""

    def __init__(self, folder: str, stand_in: str, variables: dict[str, str]) -> None:
        # A simulator is cached by its Verilog alone, so a new way to rewrite needs a new folder.
        rewriters = (Path(stand_in), Path(__file__).with_name("verilog.py"))
        folder += "-" + digest("".join(script.read_text() for script in rewriters))
        self.work = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "circuits" / folder
        (self.work / "designs").mkdir(parents=True, exist_ok=True)
        subprocess.run([ROOT / "tests/install-tools"], check=True, stdout=subprocess.DEVNULL)
        self.variables = {
            **os.environ,
            **variables,
            WORK_VARIABLE: str(self.work),
            "FERROTONE_CACHE": str(self.work / "cache"),
            "VERILATOR": str(Path(stand_in).resolve()),
            "RUST_BACKTRACE": "0",
        }
        self.tests = [test for program in self.build() for test in tests_in(program)]

    def build(self) -> Iterable[Path]:
        packages = [word for crate in CRATES for word in ("-p", crate)]
        command = ["cargo", "test", "--locked", "--no-run", "--message-format=json", *packages]
        messages = subprocess.check_output([*command, "--lib", "--test", "all"], cwd=ROOT)
        for line in messages.splitlines():
            if built := json.loads(line).get("executable"):
                # A copy, so that the checkout can be built again meanwhile.
                yield Path(shutil.copy(built, self.work))

    def run(self, test: Test, cpu_limit: int | None = None, **variables: str) -> Outcome:
        """The limit is on CPU time, so that a busy machine does not pass for a hang."""
        limit = f"ulimit -c 0 -t {cpu_limit or 'unlimited'}"
        command = ["bash", "-c", f'{limit}; exec "$0" --exact "$1"', str(test.program), test.name]
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            environment = self.variables | variables
            with subprocess.Popen(command, env=environment, stdout=log, stderr=log) as child:
                _, status, usage = os.wait4(child.pid, 0)
            log.seek(0)
            return Outcome(status == 0, usage.ru_utime + usage.ru_stime, log.read())

    def run_sound(self, test: Test, **variables: str) -> Outcome:
        outcome = self.run(test, None, **variables)
        if not outcome.passed:
            raise SystemExit(f"{test.name} fails with no fault put in:\n{outcome.output}")
        return outcome

    def designs(self) -> list[Path]:
        """The Verilog of every simulator that has been built, as it was before the stand-in."""
        return sorted((self.work / "designs").iterdir())

    def shipped(self, shapes_run: set[str]) -> dict[str, Module]:
        """The modules of the boards' tops by shape, less those left from an earlier checkout."""
        found = (module for design in self.designs() for module in modules(design.read_text()))
        return {
            module.shape: module
            for module in found
            if module.name.startswith(TOP) and module.shape in shapes_run
        }


def tests_in(program: Path) -> list[Test]:
    listing = subprocess.check_output([program, "--list", "--format=terse"], text=True)
    names = (line.removesuffix(": test") for line in listing.splitlines())
    return [Test(program, name) for name in names if not any(word in name for word in LEFT_OUT)]


def is_stand_in() -> bool:
    """Whether a test has started this script, in place of Verilator."""
    return WORK_VARIABLE in os.environ


def verilate(rewrite: Callable[[Module], str], preamble: str = "") -> int:
    """Rewrites each module of the design, keeps the original, and runs the real Verilator."""
    source, options = Path("design.v"), []
    if source.name in sys.argv:
        verilog = source.read_text()
        Path(os.environ[WORK_VARIABLE], "designs", digest(verilog)).write_text(verilog)
        source.write_text(preamble + MODULE.sub(lambda found: rewrite(Module(found[0])), verilog))
        # The C++ compiler's time grows faster than a function's length.
        options = ["-Wno-fatal", "--output-split-cfuncs", "2000"]
    return subprocess.call(["verilator", *options, *sys.argv[1:]])


def unit_of(module: Module) -> str:
    """The part of the design under which a module is reported."""
    path = module.name.removeprefix(f"{TOP}_")
    if not path.startswith("chassis_core_"):
        return "board top and shared widgets"
    units = ("voices", "correlator", "splicer", "recorder", "program")
    linked = any(part in path for part in ("link", "receiver", "transmitter"))
    return next((unit for unit in units if unit in path), "link" if linked else "core")


def print_shares(title: str, columns: dict[str, list[tuple[str, bool]]]) -> None:
    """A Markdown table of how many items succeeded, for each group and for all."""

    def cell(items: list[tuple[str, bool]], group: str) -> str:
        results = [result for name, result in items if group in (name, "all")]
        share = 100 * sum(results) / max(1, len(results))
        return f"{sum(results):,} of {len(results):,}, {share:.1f} %"

    groups = sorted({group for items in columns.values() for group, _ in items})
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|" + "--:|" * len(columns))
    for group in [*groups, "all"]:
        print(f"| {group} | {' | '.join(cell(items, group) for items in columns.values())} |")

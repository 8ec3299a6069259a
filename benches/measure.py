"""What every benchmark needs: the cost of a command, and a table."""

import os
import shlex
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

FERROTONE = Path(os.environ.get("CARGO_TARGET_DIR", "target")) / "release/ferrotone"
SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
SONGS = Path("/usr/share/games/openttd/baseset/openmsx")
# Noise is small beside a run of this length, so it is not repeated.
LONG_SECONDS = 10


@dataclass(frozen=True)
class Run:
    seconds: float
    """CPU time, user plus system, of the whole process."""
    output: bytes


def run(*words: object) -> Run:
    """Runs a command, and exits with its complaint if it fails."""
    command = [str(word) for word in words]
    with tempfile.TemporaryFile() as errors:
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors
        ) as child:
            assert child.stdout
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            errors.seek(0)
            complaint = errors.read().decode(errors="replace")
            raise SystemExit(f"failed: {shlex.join(command)}\n{complaint}")
    return Run(usage.ru_utime + usage.ru_stime, output)


def fastest(runs: int, *words: object) -> Run:
    """The best of several runs."""
    first = run(*words)
    repeats = runs - 1 if first.seconds < LONG_SECONDS else 0
    return min([first, *(run(*words) for _ in range(repeats))], key=lambda each: each.seconds)


def weigh(*words: object) -> tuple[Run, float]:
    """A run and its peak memory in MB. GNU time starts it, as our own child inherits our peak."""
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        done = run("time", "--format=%M", f"--output={kibibytes.name}", *words)
        return done, int(kibibytes.read()) * 1024 / 1e6


def print_table(head: list[str], rows: Iterable[list[str]]) -> None:
    """In Markdown, each row as soon as it is known."""
    for lines in ([head, ["---"] * len(head)], rows):
        for cells in lines:
            print("| " + " | ".join(cells) + " |", flush=True)
    print(flush=True)

#!/usr/bin/env python3
"""Measures the song commands on 16 long tracks with many edits, beside a short song and SoX.

Times are user plus system CPU time of the whole process. At the default sizes it needs 12 GB of
scratch space.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

RATE = 44_100
TRACKS = 16
TIMED_EDITS = 200


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    output: bytes

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def run(*words: object) -> Cost:
    with subprocess.Popen([str(word) for word in words], stdout=subprocess.PIPE) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {words}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, output)


class Song:
    """Sixteen tracks of 16-bit mono noise. Every edit is on all of them, with the default fade."""

    def __init__(self, program: Path, folder: Path, seconds: int) -> None:
        self.program = program
        self.file = folder / f"{seconds}.ferro"
        self.stems = [folder / f"{seconds}.wav"] * TRACKS
        self.frames = seconds * RATE
        self.random = random.Random(1)
        noise = f"synth {seconds} whitenoise vol 0.02".split()
        run("sox", "-R", "-r", RATE, "-n", "-b", 16, "-c", 1, self.stems[0], *noise)
        self.command("new")
        self.imported = self.command("import", *self.stems)
        self.command("copy", "--range", "0..0.2")

    def command(self, name: str, *words: object) -> Cost:
        return run(self.program, "--json", "song", name, self.file, *words)

    def step(self, name: str, *words: object) -> float:
        cost = self.command(name, *words)
        self.frames = json.loads(cost.output)["frames"]
        return cost.seconds

    def edit(self) -> float:
        start, at = (self.random.randrange(self.frames - RATE) for _ in range(2))
        area = f"--range {start}smp..{start + self.random.randrange(RATE // 20, RATE // 2)}smp"
        choices = [f"cut {area}", f"clear {area}", f"move {area} --to {at}smp"]
        choices += [f"{name} --at {at}smp" for name in ("insert", "paste", "mix")]
        return self.step(*self.random.choice(choices).split())

    def export(self) -> Cost:
        return self.command("export", "-o", self.file.with_name("mix.wav"))


def compare_mixing(song: Song) -> None:
    ours = song.export()
    unity = [word for stem in song.stems for word in ("-v", 1, stem)]
    output = song.file.with_name("mix.wav")
    sox = run("sox", "-D", "-m", *unity, output).seconds
    print(f"mix: {ours}; sox -m: {sox:.2f} s; ratio {ours.seconds / sox:.2f}")


def compare_edits(long: Song, short: Song) -> None:
    """The songs take turns, so that both meet the same load on the machine."""
    rounds = [
        (long.edit(), short.edit(), long.step("undo"), short.step("undo"))
        for _ in range(TIMED_EDITS)
    ]
    means = [1000 * statistics.mean(column) for column in zip(*rounds, strict=True)]
    for name, (slow, fast) in {"edit": means[:2], "undo": means[2:]}.items():
        print(f"{name}: {slow:.2f} ms; on one minute: {fast:.2f} ms; ratio {slow / fast:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=Path("target/release/ferrotone"))
    parser.add_argument("--seconds", type=int, default=3600)
    parser.add_argument("--edits", type=int, default=10_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        long = Song(arguments.ferrotone, Path(folder), arguments.seconds)
        short = Song(arguments.ferrotone, Path(tempfile.mkdtemp(dir=folder)), 60)
        print(f"import: {long.imported}")
        compare_mixing(long)

        before = long.file.stat().st_size
        for _ in range(arguments.edits):
            long.edit()
        growth = (long.file.stat().st_size - before) / arguments.edits
        print(f"growth: {growth / 1000:.1f} KB an edit")
        compare_edits(long, short)
        print(f"mix after the edits: {long.export()}")

        bridges = json.loads(long.command("bridge", "--seek", "25ms", "--transfer", 10).output)
        print(f"audio: {before / 1e6:.0f} MB; bridges: {bridges}")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Measures the song commands on 16 long tracks with many edits, beside a short song and SoX.

Times are user plus system CPU time of the whole process. At the default sizes it needs 12 GB of
scratch space.
"""

import argparse
import json
import random
import statistics
import tempfile
from pathlib import Path

from measure import FERROTONE, run, weigh

RATE = 44_100
TRACKS = 16
TIMED_EDITS = 200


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
        run(*self.words("new"))
        self.imported = weigh(*self.words("import", *self.stems))
        run(*self.words("copy", "--range", "0..0.2"))

    def words(self, name: str, *rest: object) -> list[object]:
        return [self.program, "--json", "song", name, self.file, *rest]

    def step(self, name: str, *rest: object) -> float:
        done = run(*self.words(name, *rest))
        self.frames = json.loads(done.output)["frames"]
        return done.seconds

    def edit(self) -> float:
        start, at = (self.random.randrange(self.frames - RATE) for _ in range(2))
        area = f"--range {start}smp..{start + self.random.randrange(RATE // 20, RATE // 2)}smp"
        choices = [f"cut {area}", f"clear {area}", f"move {area} --to {at}smp"]
        choices += [f"{name} --at {at}smp" for name in ("insert", "paste", "mix")]
        return self.step(*self.random.choice(choices).split())


def compare_mixing(song: Song, when: str) -> None:
    """SoX mixes the stems as they were imported."""
    output = song.file.with_name("mix.wav")
    ours, megabytes = weigh(*song.words("export", "-o", output))
    unity = [word for stem in song.stems for word in ("-v", 1, stem)]
    sox = run("sox", "-D", "-m", *unity, output)
    print(
        f"mix {when} the edits: {ours.seconds:.2f} s, {megabytes:.0f} MB; "
        f"sox -m: {sox.seconds:.2f} s; ratio {ours.seconds / sox.seconds:.2f}"
    )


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
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument("--seconds", type=int, default=3600)
    parser.add_argument("--edits", type=int, default=10_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        long = Song(arguments.ferrotone, Path(folder), arguments.seconds)
        short = Song(arguments.ferrotone, Path(tempfile.mkdtemp(dir=folder)), 60)
        imported, megabytes = long.imported
        print(f"import: {imported.seconds:.2f} s, {megabytes:.0f} MB")
        compare_mixing(long, "before")

        before = long.file.stat().st_size
        for _ in range(arguments.edits):
            long.edit()
        growth = (long.file.stat().st_size - before) / arguments.edits
        print(f"growth: {growth / 1000:.1f} KB an edit")
        compare_edits(long, short)
        compare_mixing(long, "after")

        bridges = json.loads(run(*long.words("bridge", "--seek", "25ms", "--transfer", 10)).output)
        print(f"audio: {before / 1e6:.0f} MB; bridges: {bridges}")


if __name__ == "__main__":
    main()

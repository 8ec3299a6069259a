#!/usr/bin/env python3
"""Renders MIDI songs with ferrotone and with FluidSynth, and prints their CPU times as a table.

Both get the same bank, rate and polyphony, four-point interpolation and no effects, and both
write a 16-bit WAV file. A time is the least of several runs: user plus system, whole process.
"""

import argparse
import json
import resource
import subprocess
import tempfile
from pathlib import Path

RATE = 44_100
POLYPHONY = 256


def cpu_seconds(command: list[str]) -> tuple[float, str]:
    """Runs a command, and returns its CPU time and its output."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return used() - before, done.stdout


def ferrotone_command(program: Path, bank: Path, song: Path, output: Path) -> list[str]:
    """At its default gain, so a render that had to start again more quietly pays for that."""
    options = f"--json --rate {RATE} --interpolation cubic".split()
    return [
        str(program),
        "play",
        str(bank),
        "--midi",
        str(song),
        *options,
        "-o",
        str(output),
    ]


def fluidsynth_command(bank: Path, song: Path, output: Path) -> list[str]:
    """Four-point interpolation is FluidSynth's default."""
    options = f"-niq -R 0 -C 0 -r {RATE} -O s16 -o synth.polyphony={POLYPHONY}".split()
    return ["fluidsynth", *options, "-F", str(output), str(bank), str(song)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=Path("target/release/ferrotone"))
    parser.add_argument("--bank", type=Path, default=Path("/usr/share/sounds/sf2/TimGM6mb.sf2"))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("songs", type=Path, nargs="*", help="default: Debian's openttd-openmsx")
    arguments = parser.parse_args()
    debian_songs = Path("/usr/share/games/openttd/baseset/openmsx").glob("*.mid")
    songs = arguments.songs or sorted(debian_songs)
    if not songs:
        parser.error("no songs; name some, or install openttd-openmsx")

    print("| Song | Length, s | Most voices | Gain, dB | ferrotone, s | FluidSynth, s | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    our_total = their_total = 0.0
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "out.wav"
        for song in songs:
            our_command = ferrotone_command(arguments.ferrotone, arguments.bank, song, output)
            their_command = fluidsynth_command(arguments.bank, song, output)
            ours, text = min(cpu_seconds(our_command) for _ in range(arguments.runs))
            theirs, _ = min(cpu_seconds(their_command) for _ in range(arguments.runs))
            report = json.loads(text)
            if report["clipped"]:
                raise SystemExit(f"{song} clipped")
            our_total += ours
            their_total += theirs
            print(
                f"| {song.stem} | {report['frames'] / RATE:.0f} | {report['peak_voices']} "
                f"| {report['gain']:.0f} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.3f} |",
                flush=True,
            )
    print(f"| All | | | | {our_total:.2f} | {their_total:.2f} | {our_total / their_total:.3f} |")


if __name__ == "__main__":
    main()

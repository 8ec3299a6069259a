#!/usr/bin/env python3
"""Renders MIDI songs with ferrotone and with FluidSynth, and prints their CPU times as a table.

Both get the same bank, rate and polyphony, and both write a 16-bit WAV file. They interpolate
through four points and have no effects, unless an option says otherwise.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import FERROTONE, SONGS, SOUNDFONT, fastest, print_table

RATE = 44_100
POLYPHONY = 256
# At its default gain, so a render that had to start again more quietly pays for that.
OUR_OPTIONS = f"--json --rate {RATE}".split()
THEIR_OPTIONS = f"-niq -r {RATE} -O s16 -o synth.polyphony={POLYPHONY}".split()


def rows(arguments: argparse.Namespace, songs: list[Path], output: Path) -> Iterator[list[str]]:
    def times(ours: float, theirs: float) -> list[str]:
        return [f"{figure:.3f}" for figure in (ours, theirs, ours / theirs)]

    runs, bank = arguments.runs, arguments.bank
    effects, settings = int(arguments.effects), output.with_name("settings")
    settings.write_text(f"interp {7 if arguments.sinc else 4}\n")
    their_options = [*THEIR_OPTIONS, "-R", effects, "-C", effects, "-f", settings]
    our_options = [*OUR_OPTIONS, "--interpolation", "sinc" if arguments.sinc else "cubic"]
    our_options += ["--effects"] * effects
    our_total = their_total = 0.0
    for song in songs:
        play = ["play", bank, "--midi", song, *our_options, "-o", output]
        ours = fastest(runs, arguments.ferrotone, *play)
        theirs = fastest(runs, "fluidsynth", *their_options, "-F", output, bank, song)
        report = json.loads(ours.output)
        if report["clipped"]:
            raise SystemExit(f"{song} clipped")
        our_total += ours.seconds
        their_total += theirs.seconds
        facts = (report["frames"] / RATE, report["peak_voices"], report["gain"])
        yield [song.stem, *(f"{fact:.0f}" for fact in facts), *times(ours.seconds, theirs.seconds)]
    yield ["All", "", "", "", *times(our_total, their_total)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument("--bank", type=Path, default=SOUNDFONT)
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--effects", action="store_true", help="with reverb and chorus")
    parser.add_argument("--sinc", action="store_true", help="with the best interpolation of each")
    parser.add_argument("songs", type=Path, nargs="*", help="default: Debian's openttd-openmsx")
    arguments = parser.parse_args()
    songs = arguments.songs or sorted(SONGS.glob("*.mid"))
    if not songs:
        parser.error("no songs; name some, or install openttd-openmsx")

    head = ["Song", "Length, s", "Most voices", "Gain, dB", "ferrotone, s", "FluidSynth, s"]
    with tempfile.TemporaryDirectory() as folder:
        print_table([*head, "Ratio"], rows(arguments, songs, Path(folder) / "out.wav"))


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Compares the ULX3S module's note engine with the host's own player, on one SoundFont.

The command fails unless 95 % of the notes are within 3 cents and 2 dB, with no gain between the
two, and each song's loudness curves correlate at 0.98.
"""

import argparse
import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import-untyped]
from measure import FERROTONE, SONGS, SOUNDFONT, print_table, run
from soundfont_accuracy import Note, Signal, compare, midi_file, report

LEAST_CORRELATION = 0.98
WINDOW_SECONDS, FLOOR_DB = 0.05, -60.0


def render(args: argparse.Namespace, bank: Path, song: Path, *effects: str) -> tuple[Path, Path]:
    ours, hosts = bank.with_name("module.wav"), bank.with_name("host.wav")
    run(args.ferrotone, "play", bank, "--midi", song, "-o", ours)
    alike = ["--board", "ulx3s", "--gain", "-18", *effects]
    run(args.ferrotone, "play", args.soundfont, *alike, "--midi", song, "-o", hosts)
    return ours, hosts


def loudness_curve(path: Path) -> Signal:
    """In decibels, held above a floor."""
    window = int(WINDOW_SECONDS * soundfile.info(path).samplerate)
    power = [np.mean(block**2) for block in soundfile.blocks(path, window)]
    return np.asarray(np.maximum(10 * np.log10(np.add(power, 1e-20)), FLOOR_DB))


def compare_curves(ours: Path, hosts: Path) -> tuple[float, float]:
    """Their correlation and their mean difference, between the host's first sound and its last."""
    curve, reference = loudness_curve(ours), loudness_curve(hosts)
    heard = np.flatnonzero(reference[: len(curve)] > FLOOR_DB)
    curve, reference = (each[heard[0] : heard[-1] + 1] for each in (curve, reference))
    return float(np.corrcoef(curve, reference)[0, 1]), float(np.mean(curve - reference))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("songs", type=Path, nargs="*", help="default: Debian's openttd-openmsx")
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument("--soundfont", type=Path, default=SOUNDFONT)
    args = parser.parse_args()
    notes = [Note(*each) for each in itertools.product(range(128), [48, 60, 72], [50, 110])]
    with tempfile.TemporaryDirectory() as folder:
        bank, scale = Path(folder) / "gm.bank", Path(folder) / "notes.mid"
        scale.write_bytes(midi_file(notes))
        dry = ["--reverb-level", "0", "--chorus-level", "0"]
        run(args.ferrotone, "bank", args.soundfont, *dry, "-o", bank)
        notes_agree = report(compare(notes, *render(args, bank, scale)), len(notes), 0.0)

        run(args.ferrotone, "bank", args.soundfont, "-o", bank)
        songs = args.songs or sorted(SONGS.glob("*.mid"))
        results = [compare_curves(*render(args, bank, song, "--effects")) for song in songs]
    rows = ([song.stem, f"{r:.4f}", f"{db:+.2f}"] for song, (r, db) in zip(songs, results, strict=True))
    print_table(["Song", "Correlation", "Module less host, dB"], rows)
    return 0 if notes_agree and min(r for r, _ in results) >= LEAST_CORRELATION else 1


if __name__ == "__main__":
    sys.exit(main())

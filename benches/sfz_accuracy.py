#!/usr/bin/env python3
"""Compares the pitch and loudness of SFZ instruments with sfizz's.

Each instrument plays a spread of keys and velocities, and one note at three positions of each
controller that it labels. The command fails unless 95 % of the notes are within 3 cents and, after
one gain for each instrument, within 2 dB in each channel.
"""

import argparse
import itertools
import json
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pysfizz  # type: ignore[import-untyped, import-not-found, unused-ignore]
import soundfile  # type: ignore[import-untyped]
from measure import FERROTONE, print_table, run
from soundfont_accuracy import MAX_CENTS, MAX_DB, RATE, TARGET_SHARE, Signal, cents_above

BLOCK = 441
HOLD_BLOCKS = 100
KEYS, VELOCITIES, POSITIONS = 8, (30, 70, 110), (0, 64, 127)
# A channel this far under the instrument's loudest note counts as silent.
RANGE_DB = 60.0


@dataclass(frozen=True)
class Note:
    key: int
    velocity: int
    # A controller's number, position and label.
    knob: tuple[int, int, str] | None = None


def notes_of(preset: dict[str, Any]) -> list[Note]:
    struck = [region for region in preset["regions"] if region["trigger"] in ("attack", "first")]
    keys = sorted({key for it in struck for key in range(it["keys"][0], it["keys"][1] + 1)})
    spread = [keys[(2 * index + 1) * len(keys) // (2 * KEYS)] for index in range(KEYS)]
    notes = [Note(*pair) for pair in itertools.product(sorted(set(spread)), VELOCITIES)]
    labelled = [knob for knob in preset["knobs"] if knob["label"] and knob["number"] < 128]
    for knob, position in itertools.product(labelled, POSITIONS):
        notes.append(Note(spread[KEYS // 2], 100, (knob["number"], position, knob["label"])))
    return notes


def ours(program: Path, instrument: Path, note: Note, folder: Path) -> Signal:
    output = folder / "ours.wav"
    options = f"--note {note.key} --velocity {note.velocity} --hold 1 --release 10ms --gain -6"
    options += f" --rate {RATE} --interpolation cubic"
    options += f" --cc {note.knob[0]}={note.knob[1]}" if note.knob else ""
    run(program, "play", instrument, *options.split(), "-o", output)
    return np.asarray(soundfile.read(output, BLOCK * HOLD_BLOCKS, fill_value=0)[0])


def theirs(instrument: Path, note: Note) -> Signal:
    """A new player for each note starts its round robins again, as a new command does ours."""
    player = pysfizz.Synth(RATE, BLOCK)
    player.load_sfz_file(str(instrument))
    synth = player._synth
    if note.knob:
        synth.cc(0, note.knob[0], note.knob[1])
    synth.render_block()
    synth.note_on(0, note.key, note.velocity)
    # Even when it freewheels, sfizz drops a note whose file its loader has not yet begun to read.
    time.sleep(0.05)
    blocks = [np.array(synth.render_block(), dtype=np.float64) for _ in range(HOLD_BLOCKS)]
    return np.asarray(np.concatenate(blocks, axis=1).T)


def compare(program: Path, instrument: Path, folder: Path) -> tuple[int, Counter[str]]:
    """How many notes were played, and how many of them differ for each cause."""
    preset = json.loads(run(program, "--json", "info", instrument).output)["presets"][0]
    notes = notes_of(preset)
    pairs = [(ours(program, instrument, it, folder), theirs(instrument, it)) for it in notes]
    # By note, player and channel.
    levels = 10 * np.log10(np.array([[np.mean(x**2, axis=0) for x in it] for it in pairs]) + 1e-20)
    heard = levels[:, 1] > levels[:, 1].max() - RANGE_DB
    levels[:, 0] -= np.median((levels[:, 0] - levels[:, 1])[heard])
    levels = np.maximum(levels, levels[:, 1].max() - RANGE_DB)
    misses: Counter[str] = Counter()
    for note, pair, level, sounds in zip(notes, pairs, levels, heard.any(axis=1), strict=True):
        decibels, cents = level[0] - level[1], cents_above(*pair) if sounds else 0.0
        if np.abs(decibels).max() > MAX_DB or abs(cents) > MAX_CENTS:
            print(
                f"{instrument.stem}: {note}: {decibels.round(1)} dB, {cents} cents", file=sys.stderr
            )
            misses[note.knob[2] if note.knob else "plain notes"] += 1
    return len(notes), misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument("paths", type=Path, nargs="+", help="SFZ files, or folders of them")
    arguments = parser.parse_args()
    found = (sorted(path.glob("*.sfz")) if path.is_dir() else [path] for path in arguments.paths)
    rows, played, missed = [], 0, 0
    with tempfile.TemporaryDirectory() as folder:
        for instrument in itertools.chain.from_iterable(found):
            notes, misses = compare(arguments.ferrotone, instrument, Path(folder))
            causes = ", ".join(f"{cause} ({count})" for cause, count in misses.items())
            rows.append([instrument.stem, str(notes), str(notes - misses.total()), causes])
            played, missed = played + notes, missed + misses.total()
    if not played:
        sys.exit("there is no SFZ file there")
    print_table(["Instrument", "Notes", "Alike", "Others"], rows)
    print(f"{played - missed} of {played} notes are alike: {1 - missed / played:.1%}")
    sys.exit(missed > (1 - TARGET_SHARE) * played)


if __name__ == "__main__":
    main()

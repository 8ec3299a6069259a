#!/usr/bin/env python3
"""Compares the pitch and loudness of every General MIDI program with FluidSynth's.

Both players render the same notes from the same bank. The command fails unless 95 % of the notes
are within 3 cents and, after one overall gain, within 2 dB.
"""

import argparse
import itertools
import struct
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import-untyped]
from measure import FERROTONE, SOUNDFONT, run
from numpy.typing import NDArray

Signal = NDArray[np.float64]

RATE = 44_100
HOLD_MS, RELEASE_MS, SLOT_MS = 1000, 400, 1500
MAX_CENTS, MAX_DB, TARGET_SHARE = 3.0, 2.0, 0.95
SILENT_DB = -90.0
# The pitch meter's grid, and how far it looks either way.
STEP_CENTS, REACH_CENTS = 0.25, 1300
GRID_HZ = 30 * 2 ** (np.arange(0, 10_000, STEP_CENTS) / 1200)


@dataclass(frozen=True)
class Note:
    program: int
    key: int
    velocity: int


@dataclass(frozen=True)
class Difference:
    note: Note
    cents: float
    decibels: float
    reference_db: float


def midi_file(notes: list[Note]) -> bytes:
    """One note a slot, at a tick a millisecond. All Sound Off keeps the slots apart."""

    def event(wait: int, *message: int) -> bytes:
        return bytes([0x80 | wait >> 7, wait & 0x7F, *message])

    track = b"".join(
        event(0, 0xC0, note.program)
        + event(0, 0x90, note.key, note.velocity)
        + event(HOLD_MS, 0x80, note.key, 0)
        + event(RELEASE_MS, 0xB0, 120, 0)
        + event(SLOT_MS - HOLD_MS - RELEASE_MS, 0xB0, 120, 0)
        for note in notes
    ) + event(0, 0xFF, 0x2F, 0)
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 500, b"MTrk", len(track)) + track


def render(ferrotone: Path, bank: Path, notes: list[Note], folder: Path) -> tuple[Path, Path]:
    song, ours, theirs = folder / "notes.mid", folder / "ours.wav", folder / "theirs.wav"
    song.write_bytes(midi_file(notes))
    ours_options = f"--rate {RATE} --interpolation cubic".split()
    theirs_options = f"-niq -R 0 -C 0 -r {RATE} -O float".split()
    run(ferrotone, "play", bank, *ours_options, "--midi", song, "-o", ours)
    run("fluidsynth", *theirs_options, "-F", theirs, bank, song)
    return ours, theirs


def slot(path: Path, index: int) -> Signal:
    rate = soundfile.info(path).samplerate
    start, frames = index * SLOT_MS * rate // 1000, (HOLD_MS + RELEASE_MS) * rate // 1000
    return np.asarray(soundfile.read(path, frames, start, fill_value=0)[0])


def loudness(audio: Signal) -> float:
    """The mean power of both channels over the note and its release, in decibels."""
    return float(10 * np.log10(np.mean(audio**2) + 1e-20))


def log_spectrum(audio: Signal) -> Signal:
    """The held note's power by pitch. A tapered rectangle keeps the attack of a short sound."""
    held = audio[: HOLD_MS * RATE // 1000]
    taper = np.minimum(1, np.linspace(4, 0, len(held)))
    size = 1 << 18
    spectrum = np.fft.rfft(held.T * np.sin(taper * np.pi / 2) ** 2, size)
    power = (np.abs(spectrum) ** 2).sum(axis=0)
    return np.asarray(np.interp(GRID_HZ, np.fft.rfftfreq(size, 1 / RATE), power))


def cents_above(audio: Signal, reference: Signal) -> float:
    """The shift that best aligns two spectra, which needs no fundamental and so suits bells too."""
    size, reach = 1 << 16, int(REACH_CENTS / STEP_CENTS)
    first, second = (np.fft.rfft(np.sqrt(log_spectrum(x)), size) for x in (audio, reference))
    match = np.roll(np.fft.irfft(first * second.conj()), reach)[: 2 * reach + 1]
    return float((match.argmax() - reach) * STEP_CENTS)


def check_meter(audio: Signal) -> None:
    """A real note that is played 5 cents sharp must read so."""
    frames = np.arange(len(audio))
    sharp = np.array([np.interp(frames * 2 ** (5 / 1200), frames, side) for side in audio.T]).T
    if abs((reading := cents_above(sharp, audio)) - 5) > 0.5:
        sys.exit(f"the pitch meter reads {reading} cents for 5")


def compare(notes: list[Note], ours: Path, theirs: Path) -> list[Difference]:
    """Leaves out only the notes that are silent in both renders."""
    check_meter(slot(theirs, 0))
    differences = []
    for index, note in enumerate(notes):
        audio, reference = slot(ours, index), slot(theirs, index)
        level, reference_level = loudness(audio), loudness(reference)
        if max(level, reference_level) > SILENT_DB:
            cents = cents_above(audio, reference)
            differences.append(Difference(note, cents, level - reference_level, reference_level))
    return differences


def report(differences: list[Difference], played: int, gain: float) -> bool:
    cents = np.abs([each.cents for each in differences])
    decibels = np.abs([each.decibels - gain for each in differences])
    good = (cents <= MAX_CENTS) & (decibels <= MAX_DB)
    print(f"{played} notes, {played - len(good)} silent in both; overall gain {gain:+.2f} dB")
    for name, errors, limit in (("cents", cents, MAX_CENTS), ("dB", decibels, MAX_DB)):
        median, high, worst = np.percentile(errors, [50, 95, 100])
        print(
            f"within {limit:g} {name}: {np.mean(errors <= limit):.1%}"
            f" (median {median:.2f}, 95th percentile {high:.2f}, worst {worst:.2f})"
        )
    print(f"within both: {good.sum()} of {len(good)}, {good.mean():.1%}")
    for miss in itertools.compress(differences, ~good):
        print(
            f"  {miss.note}: {miss.cents:+.2f} cents, {miss.decibels - gain:+.2f} dB"
            f" (the reference is at {miss.reference_db:.0f} dBFS)"
        )
    return bool(good.mean() >= TARGET_SHARE)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument("--bank", type=Path, default=SOUNDFONT)
    parser.add_argument("--programs", type=int, nargs="+", default=range(128))
    parser.add_argument("--keys", type=int, nargs="+", default=[48, 60, 72])
    parser.add_argument("--velocities", type=int, nargs="+", default=[50, 110])
    args = parser.parse_args()
    notes = [Note(*each) for each in itertools.product(args.programs, args.keys, args.velocities)]
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = render(args.ferrotone, args.bank, notes, Path(folder))
        differences = compare(notes, ours, theirs)
    gain = float(np.median([each.decibels for each in differences]))
    return 0 if report(differences, len(notes), gain) else 1


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Compares the ULX3S module's note engine with the host's own player, on one SoundFont.

The command fails unless 95 % of the notes are within 3 cents and 2 dB, with no gain between the
two, and each song's loudness curves correlate at 0.98.

A cable spreads a chord over milliseconds, which turns the phases of parts that play in unison. So
the host plays each song twice: as written, and as it leaves the cable. The second must correlate.
"""

import argparse
import itertools
import sys
import tempfile
from pathlib import Path

import mido  # type: ignore[import-untyped]
import numpy as np
import soundfile  # type: ignore[import-untyped]
from measure import FERROTONE, SONGS, SOUNDFONT, print_table, run
from soundfont_accuracy import Note, Signal, compare, midi_file, report

LEAST_CORRELATION = 0.98
WINDOW_SECONDS, FLOOR_DB = 0.05, -60.0
RATE, BYTE_FRAMES = 46_875, 15


def on_module(args: argparse.Namespace, bank: Path, song: Path) -> Path:
    output = bank.with_name("module.wav")
    run(args.ferrotone, "play", bank, "--midi", song, "-o", output)
    return output


def on_host(args: argparse.Namespace, output: Path, song: Path, *effects: str) -> Path:
    alike = ["--board", "ulx3s", "--gain", "-18", *effects]
    run(args.ferrotone, "play", args.soundfont, *alike, "--midi", song, "-o", output)
    return output


def through_cable(song: Path, output: Path) -> Path:
    """Moves each message to the end of its last byte, on a cable with running status."""
    track = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=200_000)])
    seconds, last, status = 0.0, 0, None
    for message in mido.MidiFile(song):
        seconds += message.time
        if message.is_meta:
            continue
        if message.type == "note_off":
            message = mido.Message(
                "note_on", channel=message.channel, note=message.note, velocity=0
            )
        first, *rest = message.bytes()
        end = max(last, round(seconds * RATE)) + BYTE_FRAMES * (len(rest) + (first != status))
        track.append(message.copy(time=end - last))
        last, status = end, first
    mido.MidiFile(type=0, ticks_per_beat=RATE // 5, tracks=[track]).save(output)
    return output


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
        bank, scale, hosts = (Path(folder) / name for name in ("gm.bank", "notes.mid", "host.wav"))
        scale.write_bytes(midi_file(notes))
        dry = ["--reverb-level", "0", "--chorus-level", "0"]
        run(args.ferrotone, "bank", args.soundfont, *dry, "-o", bank)
        both = on_module(args, bank, scale), on_host(args, hosts, scale)
        notes_agree = report(compare(notes, *both), len(notes), 0.0)

        run(args.ferrotone, "bank", args.soundfont, "-o", bank)
        rows, least = [], 1.0
        for song in args.songs or sorted(SONGS.glob("*.mid")):
            ours = on_module(args, bank, song)
            (as_written, _), (as_sent, gain) = (
                compare_curves(ours, on_host(args, hosts, each, "--effects"))
                for each in (song, through_cable(song, Path(folder) / "sent.mid"))
            )
            rows.append([song.stem, f"{as_written:.4f}", f"{as_sent:.4f}", f"{gain:+.2f}"])
            least = min(least, as_sent)
    print_table(["Song", "As written", "As sent", "Module less host, dB"], rows)
    return 0 if notes_agree and least >= LEAST_CORRELATION else 1


if __name__ == "__main__":
    sys.exit(main())

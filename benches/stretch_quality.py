#!/usr/bin/env python3
"""Measures how time stretchers sound, and prints Markdown tables. docs/stretch.md has the methods.

`signals` uses tones, chords, noise and clicks, whose ideal result is known. `recordings` compares
each result with its source. `songs` compares with a MIDI song that was rendered at the new tempo.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
from measure import SOUNDFONT, print_table, run
from numpy.typing import NDArray
from stretchers import add_arguments, chosen, words

soundfile = import_module("soundfile")
Signal = NDArray[np.float64]

RATE = 44_100
SONGS = Path("/usr/share/games/openttd/baseset/openmsx")
SONG_SECONDS = 20
NOTES = (33, 40, 47, 54, 61, 68, 75, 82, 89)
CHORDS = ((48, 52, 55), (41, 57, 60, 63), (31, 38))
CLICKS = np.cumsum(np.random.default_rng(7).uniform(0.2, 0.5, 16))


@dataclass(frozen=True)
class Stretcher:
    command: str
    folder: Path

    def __call__(self, audio: Signal, speed: float, rate: int = RATE) -> Signal:
        """The first channel of the result, cut or padded to the right length."""
        source, target = self.folder / "in.wav", self.folder / "out.wav"
        soundfile.write(source, audio, rate, subtype="PCM_16")
        run(*words(self.command, source, target, speed))
        return fitted(soundfile.read(target, always_2d=True)[0][:, 0], round(len(audio) / speed))


def fitted(audio: Signal, frames: int) -> Signal:
    return np.concatenate([audio, np.zeros(frames)])[:frames]


def decibels(power: float, reference: float) -> float:
    return float(10 * np.log10((power + 1e-15) / (reference + 1e-15)))


def purity(stretch: Stretcher, notes: tuple[int, ...], speed: float, inverted: bool) -> float:
    """Fits sines of the partials' frequencies to each half second, and weighs what is left."""
    hertz = np.outer([440 * 2 ** ((note - 69) / 12) for note in notes], range(1, 6)).ravel()
    angles = 2 * np.pi * np.outer(np.arange(5 * RATE) / RATE, hertz)
    sound = np.sin(angles + hertz) @ np.tile(0.2 / len(notes) / np.arange(1, 6), len(notes))
    result = stretch(np.column_stack([sound, -sound]) if inverted else sound, speed)
    size = RATE // 2
    pieces = result[len(result) // 2 - size :][: 2 * size].reshape(2, size).T
    sines = np.hstack([np.sin(angles[:size]), np.cos(angles[:size])])
    fit = sines @ np.linalg.lstsq(sines, pieces, rcond=None)[0]
    return decibels(float(np.sum(fit**2)), float(np.sum((pieces - fit) ** 2)))


def treble(stretch: Stretcher, speed: float) -> float:
    """How white noise's top octave changes against its bottom tenth."""
    noise = np.random.default_rng(3).uniform(-0.2, 0.2, 4 * RATE)
    bands = np.array_split(np.abs(np.fft.rfft(stretch(noise, speed))) ** 2, 10)
    return decibels(float(np.mean(np.concatenate(bands[5:9]))), float(np.mean(bands[0])))


def clicks(stretch: Stretcher, speed: float) -> tuple[float, float]:
    """The mean miss in milliseconds, and the power away from each click against its own."""
    click = 0.6 * np.sin(np.arange(300) * 0.4) * np.exp(-np.arange(300) / 60)
    sound = np.zeros(round((CLICKS[-1] + 0.5) * RATE))
    for start in np.round(CLICKS * RATE).astype(int):
        sound[start : start + len(click)] = click
    power, reach = stretch(sound, speed) ** 2, RATE // 22
    misses, kept = [], 0.0
    for due in np.round(CLICKS * RATE / speed).astype(int):
        peak = due - reach + int(np.argmax(power[due - reach : due + reach]))
        misses.append(abs(peak - due) * 1000 / RATE)
        kept += float(np.sum(power[peak - 50 : peak + len(click)]))
    stray = abs(float(np.sum(power)) - kept) + abs(len(CLICKS) * float(click @ click) - kept)
    return float(np.mean(misses)), max(decibels(stray, len(CLICKS) * float(click @ click)), -90)


def signals(stretch: Stretcher, speed: float) -> list[float]:
    tones = [purity(stretch, (note,), speed, inverted=False) for note in NOTES]
    chords = [purity(stretch, notes, speed, inverted=False) for notes in CHORDS]
    inverted = purity(stretch, (50,), speed, inverted=True)
    steady = [float(np.mean(tones)), min(tones), inverted, float(np.mean(chords))]
    return [*steady, treble(stretch, speed), *clicks(stretch, speed)]


def spectrogram(audio: Signal, size: int, centres: NDArray[np.int64]) -> Signal:
    padded = np.pad(audio, (size // 2, size))
    windows = padded[np.clip(centres, 0, len(audio))[:, None] + np.arange(size)]
    return np.abs(np.fft.rfft(windows * np.hanning(size)))


def error_from_source(source: Signal, result: Signal, rate: int, speed: float) -> float:
    """Each 46 ms of the result against the likest of the source within 30 ms of its place."""
    size = round(0.046 * rate)
    centres = np.arange(0, len(result), size // 2)
    heard, places = spectrogram(result, size, centres), np.round(centres * speed).astype(np.int64)
    shifts = (np.linspace(-0.03, 0.03, 21) * rate).astype(np.int64)
    errors = [np.sum((spectrogram(source, size, places + by) - heard) ** 2, 1) for by in shifts]
    whole = float(np.sum(spectrogram(source, size, places) ** 2))
    return decibels(float(np.sum(np.min(errors, axis=0))), whole)


def error_from_ideal(ideal: Signal, result: Signal) -> float:
    """The mean over three sizes of window, on magnitudes that are compressed as loudness is."""
    errors = []
    for size in (256, 1024, 4096):
        centres = np.arange(0, len(ideal), size // 4)
        wanted, heard = (spectrogram(audio, size, centres) ** 0.6 for audio in (ideal, result))
        errors.append(decibels(float(np.sum((heard - wanted) ** 2)), float(np.sum(wanted**2))))
    return float(np.mean(errors))


def rendered(song: Path, speed: float, folder: Path) -> Signal:
    """FluidSynth's dry mix. More ticks to the quarter note play a song faster."""
    data = bytearray(song.read_bytes())
    data[12:14] = round(int.from_bytes(data[12:14]) * speed).to_bytes(2)
    (folder / "song.mid").write_bytes(data)
    settings = ["-ni", "-R0", "-C0", "-g0.3", f"-r{RATE}", "-F", folder / "song.wav"]
    run("fluidsynth", *settings, SOUNDFONT, folder / "song.mid")
    frames = round(SONG_SECONDS * RATE / speed)
    return np.asarray(soundfile.read(folder / "song.wav", frames=frames)[0])


def songs(stretchers: list[Stretcher], arguments: argparse.Namespace) -> Iterator[list[str]]:
    folder = stretchers[0].folder
    for song in sorted(SONGS.glob("*.mid"))[arguments.skip :][:10]:
        source, errors = rendered(song, 1, folder), []
        for speed in arguments.speeds:
            ideal = rendered(song, speed, folder)[:, 0]
            errors.append([error_from_ideal(ideal, each(source, speed)) for each in stretchers])
        yield [song.stem, *(f"{error:.2f}" for error in np.mean(errors, axis=0))]


def recordings(stretch: Stretcher, paths: list[Path], speed: float) -> list[float]:
    errors = []
    for path in paths:
        run("ffmpeg", "-y", "-i", path, "-ac", 1, "-t", 10, stretch.folder / "mono.wav")
        source, rate = soundfile.read(stretch.folder / "mono.wav")
        errors.append(error_from_source(source, stretch(source, speed, rate), rate, speed))
    return errors


def compare(arguments: argparse.Namespace, folder: Path) -> None:
    flags = [] if arguments.mode == "songs" else ["--method picola", "--method spectral"]
    named = {name: Stretcher(line, folder) for name, line in chosen(arguments, *flags).items()}
    if arguments.mode == "songs":
        return print_table(["", *named], songs(list(named.values()), arguments))

    def row(name: str) -> list[str]:
        if arguments.mode == "signals":
            scores = [signals(named[name], speed) for speed in arguments.speeds]
        else:
            scores = [recordings(named[name], arguments.paths, at) for at in arguments.speeds]
        return [name, *(f"{score:.1f}" for score in np.mean(scores, axis=0))]

    columns = ["tones", "worst", "inverted", "chords", "treble", "miss, ms", "stray"]
    if arguments.mode == "recordings":
        columns = [path.stem for path in arguments.paths]
    print_table(["", *columns], map(row, named))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("--speeds", type=lambda text: [float(it) for it in text.split(",")])
    parser.add_argument("--skip", type=int, default=10, help="songs to pass over; 0 for tuning")
    parser.add_argument("mode", choices=["signals", "recordings", "songs"])
    parser.add_argument("paths", type=Path, nargs="*", metavar="RECORDING")
    parser.set_defaults(speeds=[0.75, 1.25])
    with tempfile.TemporaryDirectory() as folder:
        compare(parser.parse_args(), Path(folder))


if __name__ == "__main__":
    main()

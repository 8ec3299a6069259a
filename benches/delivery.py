#!/usr/bin/env python3
"""Measures loudness, and exports to a loudness, beside ffmpeg's `ebur128` and `loudnorm`.

Times are user plus system CPU time of the whole process.
"""

import argparse
import json
import math
import re
import tempfile
from pathlib import Path

from measure import FERROTONE, print_table, run, weigh

TARGET = ("--loudness", -16, "--true-peak", -1)


def ebur128(file: Path) -> tuple[float, float, float]:
    """The loudness, its range and the true peak, as ffmpeg measures them."""
    meter = "ebur128=peak=true:metadata=1,ametadata=print:file=-"
    text = run("ffmpeg", "-i", file, "-vn", "-af", meter, "-f", "null", "-").output.decode()
    last = {key: float(value) for key, value in re.findall(r"r128\.([\w.]+)=(\S+)", text[-4000:])}
    peak = max(value for key, value in last.items() if key.startswith("true_peaks_ch"))
    return last["I"], last["LRA"], 20 * math.log10(peak)


def project(program: Path, folder: str, recording: Path) -> Path:
    file = Path(tempfile.mkdtemp(dir=folder)) / "song.ferro"
    run(program, "song", "new", file)
    run(program, "song", "import", file, recording)
    return file


def accuracy(program: Path, folder: str, recording: Path) -> list[str]:
    ours = json.loads(run(program, "--json", "info", recording).output)
    keys = ("loudness", "loudness_range", "true_peak")
    errors = [ours[key] - theirs for key, theirs in zip(keys, ebur128(recording), strict=True)]
    cells = [recording.name, *(f"{error:+.2f}" for error in errors)]
    song = project(program, folder, recording)
    for ending in (".wav", ".mp3", ".opus"):
        run(program, "song", "export", song, "-o", song.with_suffix(ending), *TARGET)
        loudness, _, peak = ebur128(song.with_suffix(ending))
        cells.append(f"{loudness:.2f}, {peak:.2f}")
    return cells


def cost(program: Path, folder: str, recordings: list[Path], seconds: int) -> None:
    """On the recordings, one after another and over again, in 16-bit stereo at 48 kHz."""
    parts = [Path(folder) / f"{index}.wav" for index in range(len(recordings))]
    for recording, part in zip(recordings, parts, strict=True):
        run("ffmpeg", "-i", recording, "-ar", 48_000, "-ac", 2, part)
    long, output = Path(folder) / "long.wav", Path(folder) / "output.wav"
    run("sox", *parts, long, "repeat", "-", "trim", 0, seconds)
    song = project(program, folder, long)
    ours, megabytes = weigh(program, "--json", "song", "export", song, "-o", output, *TARGET)
    limited = json.loads(ours.output)["limited_db"]
    loudness, _, peak = ebur128(output)
    loudnorm = "loudnorm=I=-16:TP=-1"
    theirs = run("ffmpeg", "-y", "-i", long, "-af", loudnorm, "-ar", 48_000, output)
    print(
        f"export: {ours.seconds:.1f} s, {megabytes:.0f} MB, {limited:.1f} dB of limiting, "
        f"{loudness:.2f} LUFS, {peak:.2f} dBTP; one pass of loudnorm: {theirs.seconds:.1f} s; "
        f"ratio {ours.seconds / theirs.seconds:.2f}"
    )
    shown = run(program, "song", "show", song)
    meter = run("ffmpeg", "-i", long, "-af", "ebur128=peak=true", "-f", "null", "-")
    print(
        f"song show: {shown.seconds:.1f} s; ebur128: {meter.seconds:.1f} s; "
        f"ratio {shown.seconds / meter.seconds:.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument("--seconds", type=int, default=3600)
    parser.add_argument("recordings", type=Path, nargs="+")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        head = ["Recording", "Loudness, LU", "Range, LU", "True peak, dB", "WAV", "MP3", "Opus"]
        rows = (accuracy(arguments.ferrotone, folder, each) for each in arguments.recordings)
        print_table(head, rows)
        cost(arguments.ferrotone, folder, arguments.recordings, arguments.seconds)


if __name__ == "__main__":
    main()

"""The time stretchers that the benchmarks compare, as commands."""

import argparse
import shlex
import sys
from pathlib import Path

from measure import FERROTONE

PYTHON_PEER = shlex.join([sys.executable, str(Path(__file__).with_name("python_peer.py"))])
PEERS = {
    "sonic": "sonic -s {speed} {input} {output}",
    "soundstretch": "soundstretch {input} {output} -tempo={percent}",
    "sox": "sox -D {input} {output} tempo {speed}",
    "ffmpeg": "ffmpeg -y -i {input} -filter:a atempo={speed} {output}",
    "rubberband-r2": "rubberband -2 -T {speed} {input} {output}",
    "rubberband-r3": "rubberband -3 -T {speed} {input} {output}",
    "signalsmith": PYTHON_PEER + " signalsmith {input} {output} {speed}",
    "bungee": PYTHON_PEER + " bungee {input} {output} {speed}",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--ferrotone", type=Path, default=FERROTONE)
    parser.add_argument("--peers", default=",".join(PEERS), metavar="NAME,...")


def chosen(arguments: argparse.Namespace, *our_flags: str) -> dict[str, str]:
    """By name: ferrotone with no flag and with each of `our_flags`, and then the peers."""
    ours = shlex.quote(str(arguments.ferrotone.resolve()))
    ours += " stretch {input} {output} --speed {speed}"
    commands = {"ferrotone": ours} | {f"`{flags}`": f"{ours} {flags}" for flags in our_flags}
    return commands | {name: PEERS[name] for name in filter(None, arguments.peers.split(","))}


def words(command: str, source: Path, target: Path, speed: float) -> list[str]:
    fields = {"input": source, "output": target, "speed": speed, "percent": (speed - 1) * 100}
    return [word.format(**fields) for word in shlex.split(command)]

#!/usr/bin/env python3
"""Signalsmith Stretch and Bungee as commands: python_peer.py NAME IN OUT SPEED

It prints the CPU seconds of the stretch alone, so that neither is charged for Python or for files.
"""

import sys
import time
from importlib import import_module
from typing import Any

import numpy as np

soundfile = import_module("soundfile")


def main() -> None:
    name, source, target, speed = sys.argv[1:]
    audio, rate = soundfile.read(source, dtype="float32", always_2d=True)
    channels = audio.shape[1]
    stretcher: Any
    if name == "signalsmith":
        stretcher = import_module("python_stretch").Signalsmith.Stretch()
        stretcher.preset(channels, rate)
        stretcher.timeFactor = float(speed)
        audio = np.ascontiguousarray(audio.T)
    else:
        library = import_module("bungee_python.bungee")
        stretcher = library.Bungee(rate, channels, speed=float(speed), log2_synthesis_hop_adjust=0)
    before = time.process_time()
    result = stretcher.process(audio)
    print(time.process_time() - before)
    soundfile.write(target, result.T if name == "signalsmith" else result, rate, subtype="FLOAT")


if __name__ == "__main__":
    main()

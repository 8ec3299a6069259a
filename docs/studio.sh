#!/bin/sh
# Draws the pictures of studio.md, beside this file. It needs SoX.
set -eu
docs=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"

printf '\0\100\0\0' | sox -t s16 -r 48000 -c 1 - click.wav
echo '<region> sample=click.wav effect1=100' >click.sfz
ferrotone play click.sfz --effects --depth 24 -o click-and-reverb.wav
ferrotone edit click-and-reverb.wav reverb.wav trim --range 0.001..1.5
ferrotone info reverb.wav --plot "$docs/reverb.png" --spectrogram "$docs/reverb-spectrum.png"

# A sweep from 100 Hz to 16 kHz, played a twelfth up, should leave the top of the picture.
sox -D -n -r 44100 -b 16 sweep.wav synth 9 sine 100:16000 gain -3
for kind in cubic sinc; do
    ferrotone play sweep.wav --note G5 --rate 44100 --interpolation $kind --depth 24 -o $kind.wav
    ferrotone info $kind.wav --spectrogram "$docs/sweep-$kind.png"
done

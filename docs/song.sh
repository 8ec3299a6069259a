#!/bin/sh
# Draws song.png, beside this file: a short song cut together from the demo piece.
set -eu
picture=$(cd "$(dirname "$0")" && pwd)/song.png
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"

ferrotone demo -o canon.wav
ferrotone edit canon.wav intro.wav trim --range ..5
ferrotone edit canon.wav chord.wav trim --range 35.5..
ferrotone play chord.wav --note C3 --reverse -o swell.wav

ferrotone song new demo.ferro
ferrotone song rename demo.ferro "Canon, short version"
ferrotone song import demo.ferro canon.wav
ferrotone song cut demo.ferro --range 8..27 --fade 1.5
ferrotone song fade-in demo.ferro --range ..2
ferrotone song import demo.ferro swell.wav --at 1
ferrotone song import demo.ferro intro.wav --at 8
ferrotone song copy demo.ferro --track 3 --range 8..
ferrotone song insert demo.ferro --track 3 --at 13 --fade 0.8
ferrotone song fade-out demo.ferro --track 3 --range 15..
for track in 1:canon 2:swell 3:bass; do
    ferrotone song track demo.ferro --track "${track%:*}" --name "${track#*:}"
    ferrotone song normalise demo.ferro --track "${track%:*}" --db -1
done
ferrotone song show demo.ferro --plot "$picture"

//! The edits on a plain array, frame by frame, as the manual describes them.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use ferrotone_song::{Curve, Edit, EditOptions, Place};

#[derive(Clone, Copy)]
struct Fade {
    frames: usize,
    curve: Curve,
}

impl Fade {
    /// Frame `i` of a fade of `frames` from `old` to `new`.
    fn blend(self, old: f64, new: f64, i: usize, frames: usize) -> f64 {
        let x = (i as f64 + 0.5) / frames as f64;
        match self.curve {
            Curve::Linear => old + (new - old) * x,
            _ => old * (x * FRAC_PI_2).cos() + new * (x * FRAC_PI_2).sin(),
        }
    }

    fn linear(self) -> Self {
        Self { curve: Curve::Linear, ..self }
    }

    /// The fades at both ends of a clip, given how much audio each could use.
    fn both(self, clip: usize, before: usize, after: usize) -> (usize, usize) {
        let most = self.frames.min(if before > 0 && after > 0 { clip / 2 } else { clip });
        (most.min(before), most.min(after))
    }

    fn append(self, head: &mut Vec<f64>, tail: &[f64], overlap: usize) {
        let start = head.len() - overlap;
        for i in 0..overlap {
            head[start + i] = self.blend(head[start + i], tail[i], i, overlap);
        }
        head.extend(&tail[overlap..]);
    }

    /// Puts `clip` for `area`. With `add`, it fades from and to silence and is added.
    fn put(self, song: &[f64], area: Range<usize>, clip: &[f64], add: bool) -> Vec<f64> {
        let n = song.len();
        let before = if area.start == 0 { 0 } else { n - area.start };
        let (rise, fall) = self.both(clip.len(), before, if area.end < n { area.end } else { 0 });
        let under = |frame: usize| if add { 0.0 } else { song[frame] };
        let mut out = song[..area.start].to_vec();
        for (i, &sample) in clip.iter().enumerate() {
            let left = clip.len() - i;
            let faded = match () {
                () if i < rise => self.blend(under(area.start + i), sample, i, rise),
                () if left <= fall => self.blend(sample, under(area.end - left), fall - left, fall),
                () => sample,
            };
            out.push(faded + song.get(area.start + i).filter(|_| add).unwrap_or(&0.0));
        }
        out.extend(&song[area.end.min(n)..]);
        out
    }

    fn clear(self, song: &[f64], area: Range<usize>) -> Vec<f64> {
        let (fall, rise) = (self.frames.min(area.start), self.frames.min(song.len() - area.end));
        let sample = |(i, &x): (usize, &f64)| match i {
            _ if area.contains(&i) => 0.0,
            _ if i < area.start && i + fall >= area.start => {
                self.blend(x, 0.0, i + fall - area.start, fall)
            }
            _ if i >= area.end && i < area.end + rise => self.blend(0.0, x, i - area.end, rise),
            _ => x,
        };
        song.iter().enumerate().map(sample).collect()
    }
}

fn usizes(range: &Range<u64>) -> Range<usize> {
    range.start as usize..range.end as usize
}

pub fn edit(
    song: &[f64],
    clipboard: &mut Vec<f64>,
    edit: &Edit,
    options: &EditOptions,
) -> Vec<f64> {
    let (n, fade) =
        (song.len(), Fade { frames: options.fade.frames(1) as usize, curve: options.curve });
    match edit {
        Edit::Copy(area) => {
            *clipboard = song[usizes(area)].to_vec();
            song.to_vec()
        }
        Edit::Cut(area) => {
            let Range { start, end } = usizes(area);
            *clipboard = song[start..end].to_vec();
            let (back, on, overlap) = match options.keep_time && start > 0 && end < n {
                true => {
                    let (back, on) =
                        ((fade.frames / 2).min(start), fade.frames.div_ceil(2).min(n - end));
                    (back, on, back + on)
                }
                false => (0, 0, fade.frames.min(start).min(n - end)),
            };
            let mut out = song[..start + on].to_vec();
            fade.append(&mut out, &song[end - back..], overlap);
            out
        }
        Edit::Paste(place) | Edit::Mix(place) => {
            let (at, frames) = match place {
                Place::Caret(at) => (*at as usize, clipboard.len()),
                Place::Area(area) => (area.start as usize, clipboard.len().min(usizes(area).len())),
            };
            let skip = if options.align_end { clipboard.len() - frames } else { 0 };
            fade.put(
                song,
                at..at + frames,
                &clipboard[skip..][..frames],
                matches!(edit, Edit::Mix(_)),
            )
        }
        Edit::Insert(place) => {
            let at = match place {
                Place::Caret(at) => *at,
                Place::Area(area) => [area.start, area.end][usize::from(options.after)],
            } as usize;
            if options.keep_time {
                return fade.put(song, at..at, clipboard, false);
            }
            let (first, second) = fade.both(clipboard.len(), at, n - at);
            let mut out = song[..at].to_vec();
            fade.append(&mut out, clipboard, first);
            fade.append(&mut out, &song[at..], second);
            out
        }
        Edit::Clear(area) => fade.clear(song, usizes(area)),
        Edit::Move { area, to, .. } => {
            let (clip, to) = (&song[usizes(area)], *to as usize);
            fade.put(&fade.clear(song, usizes(area)), to..to + clip.len(), clip, false)
        }
        Edit::Reverse(area) => {
            let clip: Vec<_> = song[usizes(area)].iter().rev().copied().collect();
            fade.put(song, usizes(area), &clip, false)
        }
        Edit::Gain(area, decibels) => {
            let clip: Vec<_> =
                song[usizes(area)].iter().map(|x| x * 10f64.powf(decibels / 20.0)).collect();
            fade.linear().put(song, usizes(area), &clip, false)
        }
        Edit::FadeOut(area) => {
            let (area, mut out) = (usizes(area), song.to_vec());
            let back = if area.end < n { fade.frames.min(area.len()) } else { 0 };
            for (i, frame) in area.clone().enumerate() {
                out[frame] = fade.blend(song[frame], 0.0, i, area.len());
                if let Some(i) = (frame + back).checked_sub(area.end) {
                    out[frame] = fade.linear().blend(out[frame], song[frame], i, back);
                }
            }
            out
        }
        Edit::Trim(area) => song[usizes(area)].to_vec(),
        _ => unimplemented!("{edit:?}"),
    }
}

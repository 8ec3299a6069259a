//! A sound's spectrum over time.

use ferrotone_audio::Reader;
use ferrotone_dsp::fourier::{Complex, Fourier, add_power};

use crate::axis;
use crate::picture::{self, Colour, FAINT_INK, LEFT, PANEL, Picture, RIGHT, TOP};

const COLUMNS: usize = 512;
const ROWS: usize = 256;
/// Pixels along a cell's side.
const CELL: i32 = (RIGHT - LEFT) / COLUMNS as i32;
const WINDOW: usize = 2048;
/// One for every 10 dB, from -120 dBFS up.
const SHADES: [Colour; 12] = [
    PANEL, 0x1f2a4a, 0x28357a, 0x4a3a9c, 0x743fa8, 0x9e45a3, 0xc64f8e, 0xe56472, 0xf6875a,
    0xfbb150, 0xf8dc6a, 0xfdfbd4,
];

/// The level of the channels together, at each time and frequency.
#[derive(Clone, Debug)]
pub struct Spectrogram {
    title: String,
    seconds: f64,
    rate: u32,
    /// Powers, of which a full-scale sine has one.
    columns: Vec<[f32; ROWS]>,
}

impl Spectrogram {
    /// Analyses the next `frames` frames of `reader`.
    pub fn read(
        title: String,
        reader: &mut Reader,
        frames: u64,
    ) -> Result<Self, ferrotone_audio::Error> {
        let (rate, channels) = (reader.info().rate, reader.info().channels);
        let hop = (frames as usize / COLUMNS).clamp(1, WINDOW / 2);
        let mut fourier = Fourier::new(WINDOW);
        let mut spectrum = vec![Complex::ZERO; fourier.bins()];
        let mut windows = vec![vec![0.0_f32; WINDOW]; channels];
        let (mut block, mut columns) = (vec![0.0_f32; hop * channels], vec![[0.0; ROWS]; COLUMNS]);
        for read in (hop as u64..frames + (WINDOW / 2 + hop) as u64).step_by(hop) {
            let filled = reader.read_block(&mut block)?.len();
            block[filled..].fill(0.0);
            let mut power = [0.0; WINDOW / 2 + 1];
            for (channel, window) in windows.iter_mut().enumerate() {
                window.drain(..hop);
                window.extend(block[channel..].iter().step_by(channels));
                fourier.analyse(window, &mut spectrum);
                add_power(&spectrum, &mut power);
            }
            let Some(middle) = read.checked_sub(WINDOW as u64 / 2) else { continue };
            let place =
                |frame: u64| ((frame * COLUMNS as u64 / frames.max(1)) as usize).min(COLUMNS - 1);
            let full_scale = (channels * (WINDOW / 4).pow(2)) as f32;
            for column in &mut columns[place(middle.saturating_sub(hop as u64))..=place(middle)] {
                for (cell, bins) in column.iter_mut().zip(power.chunks(WINDOW / 2 / ROWS)) {
                    *cell = bins.iter().fold(*cell, |most: f32, bin| most.max(bin / full_scale));
                }
            }
        }
        Ok(Self { title, seconds: frames as f64 / f64::from(rate), rate, columns })
    }

    /// Lays it out, with frequency rising evenly.
    pub fn picture(&self) -> Picture {
        let (caption, height) = ("Hz; a shade for each 10 dB from -120 dBFS", CELL * ROWS as i32);
        let mut picture = Picture::framed(&self.title, caption, self.seconds, height);
        picture.fill(LEFT..RIGHT, TOP..TOP + height, PANEL);
        let shade =
            |power: &f32| ((power.log10() + SHADES.len() as f32) as usize).min(SHADES.len() - 1);
        for (x, column) in (LEFT..).step_by(CELL as usize).zip(&self.columns) {
            let mut bottom = TOP + height;
            for run in column.chunk_by(|one, other| shade(one) == shade(other)) {
                let top = bottom - CELL * run.len() as i32;
                if shade(&run[0]) > 0 {
                    picture.fill(x..x + CELL, top..bottom, SHADES[shade(&run[0])]);
                }
                bottom = top;
            }
        }
        for tick in axis::numbers(0.0..f64::from(self.rate) / 2.0, 10) {
            let y = TOP + ((1.0 - tick.place) * f64::from(height - 1)).round() as i32;
            picture.text(
                LEFT - 8 - picture::text_width(&tick.label)..LEFT,
                y + 4,
                &tick.label,
                FAINT_INK,
            );
        }
        picture
    }
}

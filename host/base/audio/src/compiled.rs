//! The loops over samples, built once in this crate for each type.
//!
//! A generic function is otherwise built again in every crate that calls it, at that crate's level
//! of optimisation. That made first builds slow, and a debug build's audio too.

use crate::pcm::Layout;
use crate::{Error, Reader, Resampler, Writer};

/// It also seals [`Sample`](crate::Sample).
pub trait Compiled: bytemuck::Pod {
    fn run_decode(layout: Layout, bytes: &[u8], samples: &mut [Self]);
    fn run_encode(layout: Layout, samples: &[Self], bytes: &mut [u8]);
    fn run_read(reader: &mut Reader, block: &mut [Self]) -> Result<usize, Error>;
    fn run_write(writer: &mut Writer, samples: &[Self]) -> Result<(), Error>;
    fn run_resampler(resampler: &mut Resampler, input: &[Self], output: &mut Vec<Self>);
    fn run_filter(resampler: &mut Resampler, output: &mut Vec<Self>);
}

macro_rules! compile {
    ($($type:ty),*) => {$(
        impl Compiled for $type {
            #[inline(never)]
            fn run_decode(layout: Layout, bytes: &[u8], samples: &mut [Self]) {
                layout.decode(bytes, samples);
            }

            #[inline(never)]
            fn run_encode(layout: Layout, samples: &[Self], bytes: &mut [u8]) {
                layout.encode(samples, bytes);
            }

            #[inline(never)]
            fn run_read(reader: &mut Reader, block: &mut [Self]) -> Result<usize, Error> {
                reader.read_samples(block)
            }

            #[inline(never)]
            fn run_write(writer: &mut Writer, samples: &[Self]) -> Result<(), Error> {
                writer.write_samples(samples)
            }

            #[inline(never)]
            fn run_resampler(resampler: &mut Resampler, input: &[Self], output: &mut Vec<Self>) {
                resampler.take(input, output);
            }

            #[inline(never)]
            fn run_filter(resampler: &mut Resampler, output: &mut Vec<Self>) {
                resampler.emit(output);
            }
        }
    )*};
}

compile!(i16, i32, f32, f64);

//! One FLAC frame: a header, a subframe a channel, and a checksum.

use symphonia::core::checksum::{Crc8Ccitt, Crc16Ansi};
use symphonia::core::io::Monitor;

use super::bits::Bits;
use super::{predict, subframe};
use crate::AudioInfo;

const SYNC_FIXED_SIZE: u32 = 0xfff8;
const SIZE_FOLLOWS_IN_16_BITS: u32 = 7;
const COMMON_RATES: [u32; 11] =
    [88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];

pub fn encode(info: &AudioInfo, number: u64, interleaved: &[i32]) -> Vec<u8> {
    let depth = info.format.bits();
    let channel = |index| {
        (interleaved.chunks_exact(info.channels).map(|frame| frame[index]).collect(), depth)
    };
    let mut channels: Vec<(Vec<i32>, u32)> = (0..info.channels).map(channel).collect();
    let assignment = match &mut channels[..] {
        // The difference of 32-bit channels would need 33 bits.
        [left, right] if depth < 32 => decorrelate(left, right),
        _ => info.channels as u32 - 1,
    };

    let mut bits = Bits::default();
    let (rate_code, rate, rate_width) = rate_fields(info.rate);
    bits.put(SYNC_FIXED_SIZE, 16);
    bits.put(SIZE_FOLLOWS_IN_16_BITS, 4);
    bits.put(rate_code, 4);
    bits.put(assignment, 4);
    bits.put([1, 4, 6, 7][info.format.bytes() - 1] << 1, 4);
    put_number(&mut bits, number);
    bits.put(channels[0].0.len() as u32 - 1, 16);
    bits.put(rate, rate_width);
    let mut crc = Crc8Ccitt::new(0);
    crc.process_buf_bytes(bits.aligned());
    bits.put(crc.crc().into(), 8);

    for (samples, depth) in &mut channels {
        subframe::encode(samples, *depth, &mut bits);
    }
    let mut crc = Crc16Ansi::new(0);
    crc.process_buf_bytes(bits.aligned());
    [bits.aligned(), &crc.crc().to_be_bytes()].concat()
}

/// Replaces a stereo pair by whichever two of left, right, mid and side are smoothest, and returns
/// the code for that choice.
fn decorrelate(first: &mut (Vec<i32>, u32), second: &mut (Vec<i32>, u32)) -> u32 {
    let pairs = || first.0.iter().zip(&second.0);
    let mid: Vec<i32> = pairs().map(|(left, right)| (left + right) >> 1).collect();
    let side: Vec<i32> = pairs().map(|(left, right)| left - right).collect();
    let [l, r, m, s] =
        [&first.0, &second.0, &mid, &side].map(|x| (1.0 + predict::roughness(x)).log2());
    let costs = [(1, l + r), (8, l + s), (9, s + r), (10, m + s)];
    let (code, _) =
        costs.into_iter().fold(costs[0], |best, next| if next.1 < best.1 { next } else { best });
    let side = (side, first.1 + 1);
    match code {
        8 => *second = side,
        9 => *first = side,
        10 => (first.0, *second) = (mid, side),
        _ => {}
    }
    code
}

/// The rate's code, and the value and width of the field that may follow the header.
fn rate_fields(rate: u32) -> (u32, u32, u32) {
    match COMMON_RATES.iter().position(|&common| common == rate) {
        Some(index) => (index as u32 + 1, 0, 0),
        None if rate < 1 << 16 => (13, rate, 16),
        None if rate.is_multiple_of(10) && rate / 10 < 1 << 16 => (14, rate / 10, 16),
        None => (0, 0, 0),
    }
}

/// Frame numbers are coded as UTF-8 would code them.
fn put_number(bits: &mut Bits, number: u64) {
    if number < 0x80 {
        return bits.put(number as u32, 8);
    }
    let continuations = (number.ilog2() - 1) / 5;
    bits.put(0xff80 >> continuations | (number >> (6 * continuations)) as u32, 8);
    for index in (0..continuations).rev() {
        bits.put(0x80 | (number >> (6 * index)) as u32 & 0x3f, 8);
    }
}

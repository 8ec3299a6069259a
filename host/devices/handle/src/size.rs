//! Amounts of waveform memory, for people to read.

use std::fmt;

/// A count of 16-bit words, which displays in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let bytes = 2 * self.0;
        formatter.pad(&match bytes {
            ..0x400 => format!("{bytes} bytes"),
            0x400..0x10_0000 => format!("{:.1} KiB", bytes as f64 / 1024.0),
            _ => format!("{:.1} MiB", bytes as f64 / 1024.0 / 1024.0),
        })
    }
}

//! Packing fields, most significant bit first.

#[derive(Default)]
pub struct Bits {
    bytes: Vec<u8>,
    /// Its low `count` bits, fewer than 32, are not yet in `bytes`.
    pending: u64,
    count: u32,
}

impl Bits {
    /// Appends the low `width` bits of `value`, at most 32.
    #[inline]
    pub fn put(&mut self, value: u32, width: u32) {
        self.pending = self.pending << width | u64::from(value) & ((1 << width) - 1);
        self.count += width;
        if self.count >= 32 {
            self.count -= 32;
            self.bytes.extend_from_slice(&((self.pending >> self.count) as u32).to_be_bytes());
        }
    }

    /// Appends `value >> parameter` zeros, a one, and the low `parameter` bits.
    #[inline]
    pub fn put_rice(&mut self, value: u32, parameter: u32) {
        let mut zeros = value >> parameter;
        while zeros > 31 - parameter {
            let run = zeros.min(32);
            self.put(0, run);
            zeros -= run;
        }
        self.put(1 << parameter | value & ((1 << parameter) - 1), zeros + 1 + parameter);
    }

    /// Pads with zeros to a whole byte, and returns all that has been written.
    pub fn aligned(&mut self) -> &[u8] {
        self.put(0, self.count.wrapping_neg() % 8);
        while self.count > 0 {
            self.count -= 8;
            self.bytes.push((self.pending >> self.count) as u8);
        }
        &self.bytes
    }
}

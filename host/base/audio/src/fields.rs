//! Reading the numbers and text in a header.

/// A cursor over the fields of a header or chunk. Each method gives `None` past the end.
pub struct Fields<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Fields<'a> {
    pub fn new(bytes: &'a [u8], big_endian: bool) -> Self {
        Self { bytes, big_endian }
    }

    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.bytes.split_off(..count)
    }

    /// Bytes that follow their count, which has 32 bits.
    pub fn counted(&mut self) -> Option<&'a [u8]> {
        let count = self.u32()?;
        self.bytes(count as usize)
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes
    }

    /// Four characters, which have no byte order.
    pub fn name(&mut self) -> Option<[u8; 4]> {
        self.bytes(4)?.try_into().ok()
    }

    pub fn u8(&mut self) -> Option<u8> {
        self.bytes.split_off_first().copied()
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.word().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.word().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Option<u64> {
        self.word().map(u64::from_le_bytes)
    }

    fn word<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut word: [u8; N] = self.bytes(N)?.try_into().ok()?;
        if self.big_endian {
            word.reverse();
        }
        Some(word)
    }
}

/// The text before the first NUL. WAV and AIFF name no encoding: what is not UTF-8 is taken for
/// Windows' Western code page.
pub fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into(),
    }
}

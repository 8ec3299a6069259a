//! How a register is declared.

/// Who may change a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Only the core.
    ReadOnly,
    /// The host, which can read it back.
    ReadWrite,
    /// The host; it reads as zero.
    WriteOnly,
}

/// A named run of bits in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flag {
    /// The constant's name.
    pub name: &'static str,
    /// The lowest bit.
    pub shift: u32,
    /// The number of bits.
    pub bits: u32,
    /// What it means.
    pub doc: &'static str,
}

impl Flag {
    /// The flag's bits, all set.
    #[inline]
    pub const fn mask(self) -> u32 {
        ((1 << self.bits) - 1) << self.shift
    }

    /// `value` moved into the flag's bits.
    #[inline]
    pub const fn with(self, value: u32) -> u32 {
        (value << self.shift) & self.mask()
    }

    /// The flag's value in a register that holds `contents`.
    #[inline]
    pub const fn get(self, contents: u32) -> u32 {
        (contents & self.mask()) >> self.shift
    }

    /// Whether any of the flag's bits is set in `contents`.
    #[inline]
    pub const fn is_set(self, contents: u32) -> bool {
        contents & self.mask() != 0
    }
}

/// A value of up to 32 bits in one or two 16-bit words, the low word first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    /// The constant's name.
    pub name: &'static str,
    /// Address of the first word.
    pub address: u16,
    /// Width; higher bits read as zero.
    pub bits: u32,
    /// Who may change it.
    pub access: Access,
    /// What it means.
    pub doc: &'static str,
    /// Its named bits.
    pub flags: &'static [Flag],
}

impl Register {
    /// The number of 16-bit words.
    #[inline]
    pub const fn words(self) -> usize {
        self.bits.div_ceil(16) as usize
    }

    /// The register's words when it holds `value`.
    #[inline]
    pub fn split(self, value: u32) -> impl Iterator<Item = u16> {
        [value as u16, (value >> 16) as u16].into_iter().take(self.words())
    }

    /// The value in `words`, which start with the register's first.
    #[inline]
    pub fn join(self, words: &[u16]) -> u32 {
        let high = if self.words() > 1 { words[1] } else { 0 };
        u32::from(words[0]) | u32::from(high) << 16
    }
}

/// The registers of one unit.
#[derive(Debug, PartialEq, Eq)]
pub struct Page {
    /// The heading in the manual.
    pub title: &'static str,
    /// The first address.
    pub base: u16,
    /// The registers, in address order.
    pub registers: &'static [Register],
}

impl Page {
    /// The register that holds the word at `address`, and which of its words that is.
    pub fn find(&self, address: u16) -> Option<(Register, usize)> {
        self.registers.iter().find_map(|register| {
            let word = usize::from(address.checked_sub(register.address)?);
            (word < register.words()).then_some((*register, word))
        })
    }
}

/// Declares a module's `PAGE`, and a constant for each register and flag.
///
/// A register is `NAME: offset, bits, access;` and may list `{ FLAG: lowest bit, bits; }`.
macro_rules! registers {
    ($title:literal at $base:expr; $(
        $(#[doc = $doc:literal])+
        $name:ident: $offset:expr, $bits:expr, $access:ident $({ $(
            $(#[doc = $flag_doc:literal])+
            $flag:ident: $shift:expr, $flag_bits:expr;
        )+ })?;
    )+) => {
        #[doc = concat!("The page: ", $title, ".")]
        pub static PAGE: $crate::Page =
            $crate::Page { title: $title, base: $base, registers: &[$($name),+] };
        $(
            $(#[doc = $doc])+
            pub const $name: $crate::Register = $crate::Register {
                name: stringify!($name),
                address: $base + $offset,
                bits: $bits,
                access: $crate::Access::$access,
                doc: concat!($($doc),+),
                flags: &[$($($flag),+)?],
            };
            $($(
                $(#[doc = $flag_doc])+
                pub const $flag: $crate::Flag = $crate::Flag {
                    name: stringify!($flag),
                    shift: $shift,
                    bits: $flag_bits,
                    doc: concat!($($flag_doc),+),
                };
            )+)?
        )+
    };
}
pub(crate) use registers;

#[cfg(test)]
mod tests {
    #[test]
    fn no_two_registers_or_flags_overlap() {
        let mut free = 0;
        let mut all: Vec<_> = crate::PAGES.iter().flat_map(|page| page.registers).collect();
        all.sort_by_key(|register| register.address);
        for register in all {
            assert!(usize::from(register.address) >= free, "{} overlaps", register.name);
            free = usize::from(register.address) + register.words();
            let mut used = 0;
            for flag in register.flags {
                assert_eq!(used & flag.mask(), 0, "{} overlaps", flag.name);
                assert!(flag.shift + flag.bits <= register.bits, "{} sticks out", flag.name);
                used |= flag.mask();
            }
        }
    }
}

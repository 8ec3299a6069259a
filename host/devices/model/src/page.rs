//! The words of one page of registers.

use ferrotone_contract::{Access, Page, Register};

/// Holds what was written, as far as each register's width and access allow.
pub struct PageWords {
    page: &'static Page,
    values: Vec<u32>,
}

impl PageWords {
    pub fn new(page: &'static Page) -> Self {
        let last = page.registers.last().map_or(page.base, |register| register.address);
        Self { page, values: vec![0; usize::from(last - page.base) + 1] }
    }

    pub fn get(&self, register: Register) -> u32 {
        self.values[usize::from(register.address - self.page.base)]
    }

    pub fn set(&mut self, register: Register, value: u32) {
        let mask = u32::MAX >> (u32::BITS - register.bits);
        self.values[usize::from(register.address - self.page.base)] = value & mask;
    }

    /// A write by the host, to any page.
    pub fn write(&mut self, address: u16, word: u16) {
        if let Some((register, shift)) = self.find(address, Access::ReadOnly) {
            let others = self.get(register) & !(0xffff << shift);
            self.set(register, others | u32::from(word) << shift);
        }
    }

    /// A read by the host, of any page.
    pub fn read(&self, address: u16) -> u16 {
        let found = self.find(address, Access::WriteOnly);
        found.map_or(0, |(register, shift)| (self.get(register) >> shift) as u16)
    }

    fn find(&self, address: u16, unless: Access) -> Option<(Register, usize)> {
        // Most accesses are to voices, and must not pay for a walk through the page.
        let near = usize::from(address.wrapping_sub(self.page.base)) <= self.values.len();
        let (register, word) = near.then(|| self.page.find(address))??;
        (register.access != unless).then_some((register, 16 * word))
    }
}

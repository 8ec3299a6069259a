//! The registers that one core has.

use crate::{
    Bus, CoreSpec, Flag, Interpolator, PAGES, Page, Register, bus, control, correlator, effects,
    module, program, recorder, splicer, voice,
};

/// The part of [`PAGES`] that a core has.
#[derive(Clone, Copy, Debug)]
pub struct RegisterMap<'a> {
    spec: &'a CoreSpec,
}

impl<'a> RegisterMap<'a> {
    /// The map of the core that `spec` describes.
    pub fn of(spec: &'a CoreSpec) -> Self {
        Self { spec }
    }

    /// Its pages, in address order.
    pub fn pages(self) -> impl Iterator<Item = &'static Page> {
        let spec = self.spec;
        let optional = [
            (&bus::PAGE, spec.bus.iter().any(|bus| bus.is_addressed())),
            (&correlator::PAGE, spec.lanes > 0),
            (&splicer::PAGE, spec.splicer),
            (&recorder::PAGE, spec.recorder),
            (&recorder::table::PAGE, spec.recorder),
            (&program::PAGE, spec.program_tracks > 0),
            (&program::log::PAGE, spec.program_tracks > 0),
            (&program::deck::PAGE, spec.program_tracks > 0 && spec.live),
            (&effects::PAGE, spec.effects),
            (&module::PAGE, spec.module),
            (&voice::PAGE, spec.voices > 0),
            (&voice::extra::PAGE, spec.effects || spec.is_deep()),
        ];
        PAGES.iter().copied().filter(move |&page| !optional.contains(&(page, false)))
    }

    /// The registers that it has of one of its pages.
    pub fn registers(self, page: &'static Page) -> impl Iterator<Item = Register> {
        page.registers.iter().copied().filter(move |&register| self.has(page, register))
    }

    /// The flags that it has of one of its registers.
    pub fn flags(self, register: Register) -> impl Iterator<Item = Flag> {
        let spec = self.spec;
        let optional = [
            (voice::FILTER, spec.filter),
            (voice::RESPONSE, spec.filter),
            (bus::VOICE_ENDED, spec.voices > 0),
            (bus::SEARCHED, spec.lanes > 0),
            (bus::SPLICED, spec.splicer),
            (recorder::WITH_MIX, spec.live),
            (bus::RECORDED, spec.recorder),
            (bus::MEMORY_ERROR, spec.memory.is_shared_bus()),
        ];
        register.flags.iter().copied().filter(move |&flag| !optional.contains(&(flag, false)))
    }

    /// Whether the core has `register`, which is of a page that it has.
    pub fn has(self, page: &Page, register: Register) -> bool {
        let spec = self.spec;
        let lines = spec.has_lines() && spec.voices > 0;
        let optional = [
            (control::VOICE_LIMIT, spec.voices > 0),
            (control::LINK_ERRORS, spec.bus.iter().copied().any(Bus::is_link)),
            (control::UNDERRUNS, spec.has_lines()),
            (control::LINEAR, lines && spec.interpolator() == Interpolator::Cubic),
            (control::REFETCH, lines),
            (control::DEEP, spec.is_deep()),
            (splicer::PLAY, spec.live),
            (splicer::VOICE, spec.live),
            (splicer::BLOCK, spec.live),
            (splicer::OPEN_ENDED, spec.live),
            (splicer::STATUS, spec.live),
        ];
        match page.base >= voice::PAGE.base {
            true => voice::kept_bits(register, spec) > 0,
            false => !optional.contains(&(register, false)),
        }
    }
}

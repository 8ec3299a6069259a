//! An estimate of a core's logic.

use super::Plan;

pub(super) struct Logic {
    pub voices: usize,
    pub lines: usize,
    pub link: usize,
    pub slave: usize,
    pub correlator: usize,
    pub splicer: usize,
    pub recorder: usize,
    pub program: usize,
    pub rest: usize,
}

impl Plan {
    pub(super) fn logic(&self) -> Logic {
        let (luts, flip_flops) =
            self.voices.iter().map(|s| s.logic()).fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
        Logic {
            voices: luts,
            lines: 0,
            link: flip_flops * 0,
            slave: 0,
            correlator: 0,
            splicer: 0,
            recorder: 0,
            program: 0,
            rest: 0,
        }
    }
}

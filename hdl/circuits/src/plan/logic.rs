//! An estimate of a core's logic: from the voices' schedules, and for the other units from what
//! they take on the two boards after routing.

use ferrotone_contract::{Board, Family};

use super::Plan;
use crate::hls::Schedule;

/// LUTs, or on an iCE40 logic cells.
pub(super) struct Logic {
    pub voices: usize,
    pub lines: usize,
    pub link: usize,
    pub slave: usize,
    pub correlator: usize,
    pub splicer: usize,
    pub effects: usize,
    pub recorder: usize,
    pub program: usize,
    pub module: usize,
    pub rest: usize,
}

impl Plan {
    pub(super) fn logic(&self) -> Logic {
        let (spec, board) = (&self.spec, self.spec.hardware());
        let cells = |schedule: &Schedule| match (schedule.logic(), board.fabric.family) {
            // About one flip-flop in four cannot share its LUT's cell.
            ((luts, flip_flops), Family::Ice40) => luts + flip_flops / 4,
            ((luts, _), Family::Ecp5) => luts,
        };
        let (control, mixer) = (440, if spec.is_deep() { 190 } else { 105 } * spec.buses);
        let queues = if spec.has_lines() { 570 + 140 * spec.buses } else { 0 };
        let master = if spec.memory.is_shared_bus() { 300 } else { 0 };
        let top = match *board {
            Board::ICEBREAKER => 190,
            Board::ULX3S => 880,
            _ => 0,
        };
        Logic {
            voices: self.voices.iter().map(cells).sum(),
            lines: 2100,
            link: 950,
            slave: 600,
            correlator: 1260 + 200 * spec.lanes,
            splicer: 2860,
            effects: 1900,
            recorder: 630,
            program: 2550,
            module: 1800,
            rest: control + mixer + queues + master + top,
        }
    }
}

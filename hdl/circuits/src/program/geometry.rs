//! The figures that depend on the ring's size, looked up and not computed.

use ferrotone_contract::program::{NEAR_TAPS, Ring, URGENT_NEAR_TAPS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::SCALE_BITS;
use crate::ports::Word;

/// See [`Ring`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Geometry {
    pub slots: Word,
    pub centre: Word,
    pub leeway: Word,
    pub urgent_drift: Word,
    pub forced_drift: Word,
    pub rest_after_refusal: Word,
    pub rest_after_jump: Word,
    pub tap_stride: Word,
    /// Slots from a match's first tap to the joint.
    pub near_span: Word,
    pub urgent_near_span: Word,
    /// The logarithm of `slots`.
    pub slot_bits: Bits<4>,
    /// The logarithm of [`Ring::patience`].
    pub patience_bits: Bits<4>,
}

/// The geometry of each value of `RING_SCALE`.
pub fn table() -> SyncROM<Geometry, SCALE_BITS> {
    let geometry = |ring: Ring| Geometry {
        slots: ring.slots().to_bits(),
        centre: ring.centre().to_bits(),
        leeway: ring.leeway().to_bits(),
        urgent_drift: ring.urgent_drift().to_bits(),
        forced_drift: ring.forced_drift().to_bits(),
        rest_after_refusal: ring.rest_after_refusal().to_bits(),
        rest_after_jump: ring.rest_after_jump().to_bits(),
        tap_stride: ring.tap_stride().to_bits(),
        near_span: (NEAR_TAPS * ring.tap_stride()).to_bits(),
        urgent_near_span: (URGENT_NEAR_TAPS * ring.tap_stride()).to_bits(),
        slot_bits: ring.slots().ilog2().to_bits(),
        patience_bits: ring.patience().ilog2().to_bits(),
    };
    (0..1 << SCALE_BITS).map(Ring::from_scale).map(geometry).into()
}

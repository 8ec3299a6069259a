//! Which bank a channel's bank controllers select, under each standard.

use ferrotone_instrument::DRUM_BANK;

use super::controllers::{GM2_DRUMS, GM2_MELODY};
use crate::midi::Standard;

const XG_EFFECT_KIT: u8 = 126;
const XG_DRUMS: u8 = 127;

/// The bank for controller 0 at `coarse`, if it was ever sent, and 32 at `fine`, on a part that so
/// far plays `drums` or not.
pub fn bank(standard: Standard, coarse: Option<u8>, fine: u8, drums: bool) -> u16 {
    match (standard, coarse) {
        (Standard::Gm2, Some(GM2_DRUMS)) | (Standard::Xg, Some(XG_EFFECT_KIT | XG_DRUMS)) => {
            DRUM_BANK
        }
        (Standard::Gm2, Some(GM2_MELODY)) | (Standard::Xg, Some(0)) => fine.into(),
        (Standard::Xg, Some(coarse)) => coarse.into(),
        _ if drums => DRUM_BANK,
        (Standard::Xg, None) => fine.into(),
        (_, coarse) => coarse.unwrap_or(0).into(),
    }
}

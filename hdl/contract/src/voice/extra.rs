//! A voice's registers for the effects and for a deep mix. They lie beyond its [`Image`](super::Image).

use crate::register::registers;

registers! {
    "Voice extras" at super::BASE + 40;
    /// With effects: how much of the mean of its two sides goes to the reverb; 256 would be all.
    REVERB_SEND: 0, 8, ReadWrite;
    /// With effects: how much goes to the chorus.
    CHORUS_SEND: 1, 8, ReadWrite;
    /// While `DEEP` is set: the voice is halved this many times, so that a quiet note's gains keep
    /// their precision.
    ATTENUATION: 2, 4, ReadWrite;
}

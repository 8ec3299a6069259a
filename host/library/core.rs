//! What a core is: its board, its spec and its registers.

pub use ferrotone_contract::{
    BOARDS, Board, CoreSpec, Flag, Identity, Interpolation, Register, SpecError, UnknownBoard,
    control, correlator, recorder, splicer, voice,
};

//! What a core is: its board, its spec and its registers.

pub use ferrotone_contract::{
    AudioPort, BOARDS, Board, Bus, CoreSpec, Flag, Identity, Interpolation, Interpolator,
    MemoryBus, Register, SpecError, UnknownBoard, bus, control, correlator, effects, module,
    recorder, splicer, voice,
};

//! What can go wrong with a device.

use std::io;

use ferrotone_contract::protocol::VERSION;

/// The result of talking to a device.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a device did not do as asked. `port` is the transport's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error("cannot open {port}: {cause}; {remedy}")]
    Open { port: String, cause: String, remedy: &'static str },

    #[error("lost {port}: {cause}; check the cable, or that `ferrotone sim serve` still runs")]
    Lost { port: String, cause: io::Error },

    #[error("no ferrotone core answers on {port}; check the port, or run `ferrotone flash`")]
    Silent { port: String },

    #[error(
        "the core on {port} speaks protocol {found} and this program speaks {VERSION}; \
         run `ferrotone flash` to replace it"
    )]
    Version { port: String, found: u8 },

    #[error("the core on {port} was reset; run the command again")]
    Reset { port: String },

    #[error("the core on {port} answers but makes no progress; reset the board and try again")]
    Stalled { port: String },

    #[error("the core on {port} reports {what}; run `ferrotone flash` to replace it")]
    Nonsense { port: String, what: String },

    #[error("a transfer ends at word {end}, but the core's memory has {size}")]
    OutsideMemory { end: u64, size: u32 },

    #[error("the core has {has} output buses, not {asked}; use fewer, or a core with more")]
    NoSuchBus { asked: usize, has: usize },

    #[error(
        "a file cannot be fed to {port}; play it into the board's input, \
         or give it to `ferrotone sim serve`"
    )]
    CannotFeed { port: String },

    #[error("this core has no correlator; use the sampler core, or one with `lanes` above 0")]
    NoCorrelator,

    #[error("this core has no splicer; use the ULX3S core, or let the host splice")]
    NoSplicer,

    #[error("the search does not fit the correlator; use a core with a lower `min_pitch`")]
    SearchTooLarge,

    #[error("register {name} would never reach zero")]
    NeverZero { name: &'static str },

    #[error("this core's mix has 16 bits; use the ULX3S's, or one with `depth = 24`")]
    NotDeep,

    #[error("this core has no effects; use the ULX3S's, or one with `effects = true`")]
    NoEffects,

    #[error(
        "the computer has no room for {mebibytes} MiB of samples; close other programs, or play fewer notes"
    )]
    OutOfMemory { mebibytes: usize },

    #[error(
        "this core has no live paths; flash the ULX3S's sampler core, or one with `live = true`"
    )]
    NotLive,
}

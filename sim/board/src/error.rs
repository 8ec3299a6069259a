use std::io;

/// Why a simulation could not start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum Error {
    #[error("{0}")]
    Spec(String),
    #[error(transparent)]
    Gateware(#[from] ferrotone_gateware::Error),
    #[error(transparent)]
    Verilator(#[from] ferrotone_verilator::Error),
    #[error(transparent)]
    Violation(#[from] Violation),
    #[error("cannot serve on a pseudo-terminal: {0}")]
    Terminal(io::Error),
}

/// Something that the gateware did and the real part would not accept.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the gateware broke a rule of the {part}: {rule}")]
pub struct Violation {
    part: &'static str,
    rule: &'static str,
}

impl Violation {
    /// Fails with `rule` unless it is `kept`.
    #[inline(always)]
    pub(crate) fn unless(kept: bool, part: &'static str, rule: &'static str) -> Result<(), Self> {
        if kept { Ok(()) } else { Err(Self { part, rule }) }
    }
}

use std::io;
use std::path::PathBuf;

/// Why there is no top or no bitstream.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum Error {
    /// The core cannot be generated, or the board cannot clock it.
    #[error("{0}")]
    Spec(String),

    #[error("the {board} has no `{name}` chip; choose from {known}")]
    NoSuchChip { board: &'static str, name: String, known: String },

    #[error("`{tool}` is not installed; {remedy}")]
    MissingTool { tool: &'static str, remedy: String },

    #[error("cannot run {}: {cause}", program.display())]
    CannotRun { program: PathBuf, cause: io::Error },

    #[error("`{tool}` failed: {reason}\nits log is {}", log.display())]
    ToolFailed { tool: &'static str, reason: String, log: PathBuf },

    #[error(
        "the core needs {used} {resource} and the {chip} has {available}; \
         ask the spec for fewer voices, buses or units"
    )]
    TooLarge { chip: &'static str, resource: &'static str, used: u32, available: u32 },

    #[error(
        "timing is missed: the design reaches {reached_mhz:.2} MHz and its clock is \
         {needed_mhz:.2} MHz; ask the spec for a lower clock_hz or a smaller core\n\
         the critical path is in {}", log.display()
    )]
    Timing { reached_mhz: f64, needed_mhz: f64, log: PathBuf },

    #[error(transparent)]
    Cache(#[from] ferrotone_cache::CacheError),

    #[error("the build was cancelled")]
    Cancelled,

    #[error(
        "Yosys left the registers of the multiplier `{cell}` outside it, and nextpnr cannot time \
         that; use Yosys 0.23, with which the flow is tested"
    )]
    UntimedDsp { cell: String },

    #[error(
        "the SDRAM's data takes {delay_ns:.2} ns from its pins, and has {allowed_ns:.2} ns; ask \
         the spec for a lower clock_hz\nthe path is in {}", log.display()
    )]
    SlowPins { delay_ns: f64, allowed_ns: f64, log: PathBuf },
}

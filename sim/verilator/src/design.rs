//! What to simulate, and how to build it.

use std::env;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ferrotone_cache::Cache;
use ferrotone_progress::Progress;

use crate::library::Library;
use crate::{Error, Simulation, compile, scope};

/// A step of a build that is about to start. A cached design reports none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BuildStep {
    /// Verilog to C++.
    Translating,
    /// Verilator's runtime library, which all designs share.
    CompilingRuntime,
    /// C++ to a shared library.
    Compiling,
}

impl BuildStep {
    /// Announces the step, unless `progress` cancels the build.
    pub(crate) fn begin(self, progress: &mut dyn Progress) -> Result<(), Error> {
        progress.advance(0, 0).continue_value().ok_or(Error::Cancelled)?;
        progress.stage(&self.to_string());
        Ok(())
    }
}

impl std::fmt::Display for BuildStep {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Translating => "translating the Verilog with Verilator",
            Self::CompilingRuntime => "compiling Verilator's runtime",
            Self::Compiling => "compiling the simulator",
        })
    }
}

/// Verilog text with the options of its build.
#[derive(Clone, Debug)]
pub struct Design<'a> {
    pub(crate) verilog: &'a str,
    pub(crate) top: &'a str,
    pub(crate) optimised: bool,
    pub(crate) extra_arguments: Vec<&'a str>,
    pub(crate) trace: Option<&'a Path>,
    pub(crate) trace_window: Range<Duration>,
    pub(crate) trace_scope: Option<String>,
    pub(crate) coverage: Option<PathBuf>,
    pub(crate) cache: Cache,
}

impl<'a> Design<'a> {
    /// The module `top` of `verilog`, to be built for a short compile time.
    pub fn new(verilog: &'a str, top: &'a str) -> Self {
        Self {
            verilog,
            top,
            optimised: false,
            extra_arguments: Vec::new(),
            trace: None,
            trace_window: Duration::ZERO..Duration::MAX,
            trace_scope: None,
            coverage: env::var_os("FERROTONE_COVERAGE").map(PathBuf::from),
            cache: Cache::from_environment(),
        }
    }

    /// Compiles for longer and runs faster: for designs that run for many millions of cycles.
    pub fn optimised(self) -> Self {
        Self { optimised: true, ..self }
    }

    /// Dumps every signal to `file`: as FST (which needs zlib) if it ends in `.fst`, else as VCD.
    pub fn trace(self, file: Option<&'a Path>) -> Self {
        Self { trace: file, ..self }
    }

    /// Traces only this stretch of time from power-up, and only the block at this path of
    /// instances, such as `engine.mixer`, with those inside it.
    pub fn trace_part(self, window: Option<Range<Duration>>, scope: Option<String>) -> Self {
        Self { trace_window: window.unwrap_or(self.trace_window), trace_scope: scope, ..self }
    }

    /// Leaves line and toggle coverage in `folder`, as `FERROTONE_COVERAGE` does.
    pub fn coverage(self, folder: &Path) -> Self {
        Self { coverage: Some(folder.to_owned()), ..self }
    }

    /// Passes further arguments to Verilator.
    pub fn arguments(mut self, arguments: &[&'a str]) -> Self {
        self.extra_arguments.extend(arguments);
        self
    }

    /// Builds in `cache` instead of the user's.
    pub fn cache(self, cache: Cache) -> Self {
        Self { cache, ..self }
    }

    /// Builds the design unless it is cached, and powers up one instance of it.
    ///
    /// Each [`BuildStep`] is a stage of `progress`, which can cancel the build before any of them.
    pub fn start_with(&self, progress: &mut dyn Progress) -> Result<Simulation, Error> {
        self.trace_scope.iter().try_for_each(|path| scope::check(self.verilog, self.top, path))?;
        let library = Library::load(&compile::shared_library(self, progress)?)?;
        Simulation::power_up(library, self)
    }

    /// Fails on any of Verilator's default warnings but `WIDTH`.
    pub fn lint(&self) -> Result<(), Error> {
        compile::lint(self)
    }
}

/// Lints the module `top` of `verilog`; see [`Design::lint`].
pub fn lint(verilog: &str, top: &str) -> Result<(), Error> {
    Design::new(verilog, top).lint()
}

//! The two programs that a build runs.

use std::env;
use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Error;

pub(crate) struct Tool {
    variable: &'static str,
    program: &'static str,
    remedy: &'static str,
}

pub(crate) const VERILATOR: Tool = Tool {
    variable: "VERILATOR",
    program: "verilator",
    remedy: "install Verilator 5 (`apt install verilator` or `brew install verilator`), \
             or use `--device model`, which gives the same output",
};

pub(crate) const COMPILER: Tool = Tool {
    variable: "CXX",
    program: "c++",
    remedy: "Verilator needs a C++ compiler: install one (`apt install g++`) or name it in CXX",
};

impl Tool {
    /// Runs the tool in `folder` and returns what it printed.
    pub(crate) fn run(
        &self,
        folder: &Path,
        arguments: impl IntoIterator<Item: AsRef<OsStr>>,
    ) -> Result<String, Error> {
        let program = env::var(self.variable).unwrap_or_else(|_| self.program.to_owned());
        let mut command = Command::new(&program);
        match command.current_dir(folder).args(arguments).stdin(Stdio::null()).output() {
            Err(cause) => Err(Error::MissingTool { program, cause, remedy: self.remedy }),
            Ok(output) if output.status.success() => {
                Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
            }
            Ok(output) => {
                let text = String::from_utf8_lossy(&output.stderr);
                let output = text.lines().take(60).collect::<Vec<_>>().join("\n");
                Err(Error::ToolFailed { program, output })
            }
        }
    }
}

/// The installed Verilator's version line, or what to install.
pub fn version() -> Result<String, Error> {
    VERILATOR.run(Path::new("."), ["--version"])
}

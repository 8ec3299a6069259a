//! Running an installed `ffmpeg`, for the codecs that have no library under a permissive licence.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};

use crate::ErrorKind;

/// How much of its complaint is passed on.
const COMPLAINT_BYTES: u64 = 400;

/// A running `ffmpeg`. Dropping it ends the program.
pub struct Ffmpeg {
    child: Child,
    /// A file, as a pipe that nobody reads would stall it.
    complaints: File,
}

impl Ffmpeg {
    /// Starts it with `arguments`. `job` names what cannot be done if it is absent.
    pub fn start(job: &str, arguments: &[OsString]) -> Result<Self, ErrorKind> {
        let complaints = tempfile::tempfile()?;
        let child = Command::new("ffmpeg")
            .args(["-nostdin", "-v", "error", "-xerror", "-y", "-protocol_whitelist", "file,pipe"])
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(complaints.try_clone()?)
            .spawn();
        match child {
            Ok(child) => Ok(Self { child, complaints }),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(ErrorKind::NeedsFfmpeg(job.into()))
            }
            Err(error) => Err(ErrorKind::Ffmpeg(error.to_string())),
        }
    }

    pub fn input(&mut self) -> io::Result<&mut ChildStdin> {
        self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe.into())
    }

    /// Ends its input, and waits for it to succeed.
    pub fn wait(&mut self) -> Result<(), ErrorKind> {
        let status = self.child.wait()?;
        if status.success() {
            return Ok(());
        }
        let mut said = Vec::new();
        self.complaints.rewind()?;
        self.complaints.by_ref().take(COMPLAINT_BYTES).read_to_end(&mut said)?;
        let said = String::from_utf8_lossy(&said);
        Err(ErrorKind::Ffmpeg(said.lines().next().map_or(status.to_string(), Into::into)))
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // These fail only if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The words of `options` as arguments.
pub fn words(options: &str) -> Vec<OsString> {
    options.split(' ').map(Into::into).collect()
}

/// `path` in a form that cannot be taken for an option or a network address.
pub fn file(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

//! The last step of programming: asking the new core who it is.

use std::time::{Duration, Instant};

use ferrotone_contract::{Board, Identity};
use ferrotone_device::Device;

use crate::{Attached, Error, Result};

const RETRY_INTERVAL: Duration = Duration::from_millis(200);
/// How long a port may take to come back after programming.
const PORT_PATIENCE: Duration = Duration::from_secs(5);

impl Attached {
    /// Asks the core that was just loaded who it is. It must be one for this board, and have the
    /// hash `build` if that is known.
    pub fn confirm_core(&self, build: Option<u32>) -> Result<Identity> {
        let identify = || Ok(self.find_again()?.connect()?.identity().clone());
        confirm_core(self.board, build, PORT_PATIENCE, identify)
    }
}

/// Checks that the core that `identify` reaches is one for `board`, and the `build` if known.
///
/// `identify` is retried for up to `patience`, because a port that the programmer borrowed takes
/// a moment to return, and another to become the user's.
pub fn confirm_core(
    board: &Board,
    build: Option<u32>,
    patience: Duration,
    mut identify: impl FnMut() -> Result<Identity>,
) -> Result<Identity> {
    let start = Instant::now();
    let identity = loop {
        match identify() {
            Ok(identity) => break identity,
            Err(_) if start.elapsed() < patience => std::thread::sleep(RETRY_INTERVAL),
            Err(error) => return Err(Error::Unconfirmed(error.into())),
        }
    };
    let build = build.unwrap_or(identity.build);
    if identity.spec.board == Some(board) && identity.build == build {
        return Ok(identity);
    }
    Err(Error::OtherCore {
        found: describe(identity.spec.board, identity.build),
        expected: describe(Some(board), build),
    })
}

fn describe(board: Option<&Board>, build: u32) -> String {
    format!("build {build:08x} for {}", board.map_or("no board", |board| board.name))
}

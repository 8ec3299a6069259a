//! The last step of programming: asking the new core who it is.

use std::time::{Duration, Instant};

use ferrotone_contract::{Board, Identity};

use crate::{Error, Result};

const RETRY_INTERVAL: Duration = Duration::from_millis(200);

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
    let found = (identity.spec.board, identity.build);
    let expected = (Some(board), build.unwrap_or(identity.build));
    match found == expected {
        true => Ok(identity),
        false => Err(Error::OtherCore { found: describe(found), expected: describe(expected) }),
    }
}

fn describe((board, build): (Option<&Board>, u32)) -> String {
    format!("build {build:08x} for {}", board.map_or("no board", |board| board.name))
}

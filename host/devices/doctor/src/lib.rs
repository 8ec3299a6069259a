//! Checks the tools, permissions and ports that ferrotone needs on a computer.

use std::fmt::Display;
use std::path::Path;

use ferrotone_cache::{Cache, CacheError};
use ferrotone_contract::{BOARDS, Board};
use ferrotone_device::{Device, Driver, SerialPort};
use ferrotone_gateware::Tool;
use ferrotone_usb::{Attached, Error, Selector};
use serde::Serialize;

/// What the user means to run the core on, which decides what may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose<'a> {
    /// The model, which needs nothing.
    Model,
    /// The gateware under Verilator.
    Simulator,
    /// A board on USB.
    Usb,
    /// The board, real or virtual, on this serial port.
    SerialPort(&'a str),
}

/// How a check came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// All is well.
    Ok,
    /// Not there, and not needed for the attached boards or the purpose.
    Absent,
    /// Needed, and not usable.
    Problem,
}

/// What one check found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What was checked.
    pub check: String,
    /// How it came out.
    pub status: Status,
    /// What was found, or what is wrong and its remedy.
    pub detail: String,
    /// Whether the problem is that this user may not open a board or its port.
    #[serde(skip)]
    pub lacks_permission: bool,
}

impl Finding {
    fn new(check: &str, needed: bool, result: Result<impl Display, impl Display>) -> Self {
        let (status, detail) = match result {
            Ok(found) => (Status::Ok, found.to_string()),
            Err(error) if needed => (Status::Problem, error.to_string()),
            Err(error) => (Status::Absent, error.to_string()),
        };
        Self { check: check.into(), status, detail, lacks_permission: false }
    }

    fn of_board(check: &str, result: Result<impl Display, Error>) -> Self {
        let lacks_permission = result.as_ref().is_err_and(Error::is_permission_denied);
        Self { lacks_permission, ..Self::new(check, true, result) }
    }
}

/// Checks the cache, the tools, and the board that `selector` picks.
pub fn examine(selector: Selector, purpose: Purpose) -> Vec<Finding> {
    let picked = selector.pick(ferrotone_usb::attached());
    let kind = selector.board.or(picked.as_ref().ok().map(|attached| attached.board));
    let mut findings = tools(kind, purpose == Purpose::Simulator);
    findings.extend(board(picked, purpose));
    findings
}

fn tools(board: Option<&'static Board>, simulates: bool) -> Vec<Finding> {
    let cache = Cache::from_environment();
    let mut findings = vec![
        Finding::new("cache", simulates || board.is_some(), writable(cache.folder())),
        Finding::new("verilator", simulates, ferrotone_verilator::version()),
    ];
    let boards = board.map_or(BOARDS.into(), |board| vec![board]);
    for tool in boards.into_iter().flat_map(Tool::for_board) {
        if findings.iter().all(|finding| finding.check != tool.name()) {
            let found = tool.find().map(|path| path.display().to_string());
            findings.push(Finding::new(tool.name(), board.is_some() && !simulates, found));
        }
    }
    findings
}

fn writable(folder: &Path) -> Result<impl Display, CacheError> {
    let made = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    made.map(|_| folder.display()).map_err(CacheError::at(folder))
}

fn board(picked: Result<Attached, Error>, purpose: Purpose) -> Vec<Finding> {
    match (picked, purpose) {
        (Ok(attached), _) => vec![
            Finding::of_board("USB", attached.check_access().map(|()| attached.board.title)),
            Finding::of_board("core", attached.connect().map(describe)),
        ],
        // A virtual board has a port and no USB.
        (Err(_), Purpose::SerialPort(port)) => {
            let core = SerialPort::open(port).and_then(Driver::connect);
            vec![Finding::of_board("core", core.map(describe).map_err(Error::Device))]
        }
        (Err(error), _) => {
            let needed = purpose == Purpose::Usb || matches!(error, Error::Several { .. });
            vec![Finding::new("USB", needed, Err::<&str, _>(error))]
        }
    }
}

fn describe(core: Driver) -> String {
    let (spec, build) = (core.spec(), core.identity().build);
    format!("build {build:08x}, {} voices at {} Hz", spec.voices, spec.sample_rate)
}

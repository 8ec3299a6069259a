//! `ferrotone doctor`

use std::fmt::Display;
use std::path::Path;

use anyhow::ensure;
use ferrotone_cache::{Cache, CacheError};
use ferrotone_contract::{BOARDS, Board};
use ferrotone_device::{Device, Driver, SerialPort};
use ferrotone_gateware::Tool;
use ferrotone_usb::{Attached, Error, UDEV_RULE};
use serde::Serialize;

use crate::console;
use crate::options::{Options, Runner};

const UDEV_STEPS: &str = "\
To get access, run these and plug the board in again:
  ferrotone doctor --udev-rule | sudo tee /etc/udev/rules.d/70-ferrotone.rules
  sudo udevadm control --reload
Over a remote login, also join the group plugdev.";

/// Check tools, permissions and ports, and say how to mend what is wrong
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone doctor --board icebreaker")]
pub struct Args {
    /// Only print the udev rule that gives a Linux user access to the boards
    #[arg(long)]
    udev_rule: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    /// Not there, and not needed for the attached boards or the options given.
    Absent,
    Problem,
}

#[derive(Serialize)]
struct Finding {
    check: String,
    status: Status,
    /// What was found, or what is wrong and its remedy.
    detail: String,
}

impl Finding {
    fn new(check: &str, needed: bool, result: Result<impl Display, impl Display>) -> Self {
        let (status, detail) = match result {
            Ok(found) => (Status::Ok, found.to_string()),
            Err(error) => {
                (if needed { Status::Problem } else { Status::Absent }, error.to_string())
            }
        };
        Self { check: check.into(), status, detail }
    }

    fn line(&self) -> String {
        let status = match self.status {
            Status::Ok => "ok",
            Status::Absent => "absent",
            Status::Problem => "PROBLEM",
        };
        format!("{status:8} {:16} {}\n", self.check, self.detail)
    }
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        if self.udev_rule {
            return console::report(options, &UDEV_RULE, UDEV_RULE);
        }
        let picked = options.usb_selector().pick(ferrotone_usb::attached());
        let attached = picked.as_ref().ok();
        let mut findings =
            tools(options, options.board.or(attached.map(|attached| attached.board)));
        findings.extend(board(options, &picked));

        let mut text: String = findings.iter().map(Finding::line).collect();
        let is_problem = |finding: &&Finding| finding.status == Status::Problem;
        let mut problems = findings.iter().filter(is_problem);
        // The errors for want of permission are those that send their reader here.
        if cfg!(target_os = "linux") && problems.clone().any(|it| it.detail.contains("doctor")) {
            text += UDEV_STEPS;
        }
        console::report(options, &findings, text)?;
        ensure!(problems.next().is_none(), "mend what is marked PROBLEM, and run this again");
        Ok(())
    }
}

fn tools(options: &Options, board: Option<&'static Board>) -> Vec<Finding> {
    let simulates = options.runner() == Runner::Simulator;
    let cache = Cache::from_environment();
    let mut findings = vec![
        Finding::new("cache", simulates || board.is_some(), writable(cache.folder())),
        Finding::new("verilator", simulates, ferrotone_verilator::version()),
    ];
    for tool in
        board.map_or(BOARDS.into(), |board| vec![board]).into_iter().flat_map(Tool::for_board)
    {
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

fn board(options: &Options, picked: &Result<Attached, Error>) -> Vec<Finding> {
    match (picked, options.runner()) {
        (Ok(attached), _) => vec![
            Finding::new("USB", true, attached.check_access().map(|()| attached.board.title)),
            Finding::new("core", true, attached.connect().map(describe)),
        ],
        // A virtual board has a port and no USB.
        (Err(_), Runner::SerialPort(port)) => {
            let core = SerialPort::open(port).and_then(Driver::connect);
            vec![Finding::new("core", true, core.map(describe))]
        }
        (Err(error), runner) => {
            let needed = matches!(runner, Runner::Usb(_)) || matches!(error, Error::Several { .. });
            vec![Finding::new("USB", needed, Err::<&str, _>(error))]
        }
    }
}

fn describe(core: Driver) -> String {
    let (spec, build) = (core.spec(), core.identity().build);
    format!("build {build:08x}, {} voices at {} Hz", spec.voices, spec.sample_rate)
}

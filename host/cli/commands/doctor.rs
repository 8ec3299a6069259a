//! `ferrotone doctor`

use anyhow::ensure;
use ferrotone::device::DeviceName;
use ferrotone::doctor::{Finding, Purpose, Status};
use ferrotone::usb::UDEV_RULE;

use crate::console;
use crate::options::Options;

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

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        if self.udev_rule {
            return console::report(options, &UDEV_RULE, UDEV_RULE);
        }
        let purpose = match &options.device {
            DeviceName::Simulator => Purpose::Simulator,
            DeviceName::Usb(_) => Purpose::Usb,
            DeviceName::SerialPort(port) => Purpose::SerialPort(port),
            _ => Purpose::Model,
        };
        let findings = ferrotone::doctor::examine(options.device_options().usb_selector(), purpose);

        let mut text: String = findings.iter().map(line).collect();
        if cfg!(target_os = "linux") && findings.iter().any(|finding| finding.lacks_permission) {
            text += UDEV_STEPS;
        }
        console::report(options, &findings, text)?;
        let healthy = findings.iter().all(|finding| finding.status != Status::Problem);
        ensure!(healthy, "mend what is marked PROBLEM, and run this again");
        Ok(())
    }
}

fn line(finding: &Finding) -> String {
    let status = match finding.status {
        Status::Ok => "ok",
        Status::Absent => "absent",
        Status::Problem => "PROBLEM",
    };
    format!("{status:8} {:16} {}\n", finding.check, finding.detail)
}

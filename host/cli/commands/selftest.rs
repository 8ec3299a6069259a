//! `ferrotone selftest`

use std::sync::atomic::Ordering;

use anyhow::ensure;
use ferrotone::device::DeviceName;
use ferrotone::selftest::{self, CheckResult, Depth};
use serde_json::json;

use crate::options::Options;
use crate::{console, interrupt};

/// Check a device's link, memory, voices and correlator against the model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone --device usb selftest")]
pub struct Args {
    /// Check only a little of everything
    #[arg(long)]
    short: bool,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut device = options.open()?;
        // Ctrl-C waits for the check in hand, which puts back the memory that it used.
        let stop = interrupt::flag();
        let depth = if self.short { Depth::Short } else { Depth::Full };
        let mut results = Vec::new();
        for result in selftest::run(&mut *device, depth) {
            results.push(result?);
            ensure!(!stop.load(Ordering::Relaxed), "stopped; the device's memory is as it was");
        }

        let name = options.device.to_string();
        let is_model = options.device == DeviceName::Model;
        let core = device.spec().board.map_or("software", |board| board.title);
        let heading = format!("Device: {name}, with the {core} core\n");
        let failure = results.iter().find(|result| !result.passed);
        let value = json!({
            "device": name,
            "compared_with_itself": is_model,
            "passed": failure.is_none(),
            "checks": results.iter().map(value).collect::<Vec<_>>(),
        });
        console::report(options, &value, heading + &results.iter().map(line).collect::<String>())?;
        if is_model {
            console::warn(
                "this compared the model with itself, which says nothing of gateware or a board; \
                 add `--device sim`, or `--device usb` for a board",
            );
        }
        failure.map_or(Ok(()), |CheckResult { check, .. }| {
            anyhow::bail!("the {check} check failed; docs/bring-up.md lists the likely causes")
        })
    }
}

fn value(CheckResult { check, passed, detail, .. }: &CheckResult) -> serde_json::Value {
    json!({ "check": check, "passed": passed, "detail": detail })
}

fn line(CheckResult { check, passed, detail, .. }: &CheckResult) -> String {
    format!("{:7} {check:11} {detail}\n", if *passed { "ok" } else { "FAILED" })
}

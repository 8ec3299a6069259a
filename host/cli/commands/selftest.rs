//! `ferrotone selftest`

use std::sync::atomic::Ordering;

use anyhow::ensure;
use ferrotone_selftest::{Depth, Outcome};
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
        let mut device = options.open_device(&options.spec())?;
        // Ctrl-C waits for the check in hand, which puts back the memory that it used.
        let stop = interrupt::flag();
        let depth = if self.short { Depth::Short } else { Depth::Full };
        let mut outcomes = Vec::new();
        for outcome in ferrotone_selftest::run(&mut *device, depth) {
            outcomes.push(outcome?);
            ensure!(!stop.load(Ordering::Relaxed), "stopped; the device's memory is as it was");
        }

        let failure = outcomes.iter().find(|outcome| !outcome.passed);
        let value = |Outcome { check, passed, detail, .. }: &Outcome| json!({ "check": check, "passed": passed, "detail": detail });
        let line = |Outcome { check, passed, detail, .. }: &Outcome| {
            format!("{:7} {check:11} {detail}\n", if *passed { "ok" } else { "FAILED" })
        };
        let checks: Vec<_> = outcomes.iter().map(value).collect();
        let text: String = outcomes.iter().map(line).collect();
        console::report(options, &json!({ "passed": failure.is_none(), "checks": checks }), text)?;
        failure.map_or(Ok(()), |Outcome { check, .. }| {
            anyhow::bail!("the {check} check failed; docs/bring-up.md lists the likely causes")
        })
    }
}

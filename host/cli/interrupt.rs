//! Ctrl-C as a request to stop, so that a command can finish or discard its work cleanly.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Starts catching Ctrl-C and returns the flag that it sets. A second Ctrl-C ends the process.
pub fn flag() -> &'static AtomicBool {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        // Without a handler the signal still ends the process, which loses no stored work.
        let _ = ctrlc::set_handler(|| {
            if REQUESTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
    });
    &REQUESTED
}

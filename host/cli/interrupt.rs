//! Ctrl-C as a request to stop, so that a command can finish or discard its work cleanly.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use std::{process, thread};

use ferrotone::audio::is_stream;

use crate::console;

/// What a shell reports for a process that Ctrl-C ended.
const EXIT_STATUS: i32 = 130;
const PATIENCE: Duration = Duration::from_secs(2);

static REQUESTED: AtomicBool = AtomicBool::new(false);
static HEEDED: AtomicBool = AtomicBool::new(false);
static MAY_ABANDON: AtomicBool = AtomicBool::new(false);
static WRITES_STREAM: AtomicBool = AtomicBool::new(false);

/// Starts catching Ctrl-C and returns the flag that it sets. A second Ctrl-C ends the process.
pub fn flag() -> &'static AtomicBool {
    static INSTALL: Once = Once::new();
    // Without a handler the signal still ends the process, which loses no stored work.
    INSTALL.call_once(|| _ = ctrlc::set_handler(handle));
    &REQUESTED
}

/// Breaks once Ctrl-C has been pressed.
pub fn poll() -> ControlFlow<()> {
    if !flag().load(Relaxed) {
        return ControlFlow::Continue(());
    }
    HEEDED.store(true, Relaxed);
    ControlFlow::Break(())
}

/// Has Ctrl-C end the process if no [`poll`] follows soon, as when a pipe has stalled. It is for
/// jobs that keep nothing when they are stopped, and have nothing to put back.
pub fn abandon_if_stalled() {
    MAY_ABANDON.store(true, Relaxed);
}

/// Has Ctrl-C end the process soon if `output` is a stream, even after a [`poll`]: a job that has
/// stopped still has its last audio to hand to a reader that may have stalled.
pub fn abandon_if_stream(output: &Path) {
    WRITES_STREAM.store(is_stream(output), Relaxed);
}

/// Lets a job that has been stopped take its time, as it has more to keep than its output.
pub fn never_abandon() {
    MAY_ABANDON.store(false, Relaxed);
    WRITES_STREAM.store(false, Relaxed);
}

fn handle() {
    if REQUESTED.swap(true, Relaxed) {
        process::exit(EXIT_STATUS);
    }
    thread::spawn(|| {
        thread::sleep(PATIENCE);
        if WRITES_STREAM.load(Relaxed) || (MAY_ABANDON.load(Relaxed) && !HEEDED.load(Relaxed)) {
            console::note("error: interrupted");
            process::exit(EXIT_STATUS);
        }
    });
}

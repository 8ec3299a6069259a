//! Decoders panic on some damage that has a right checksum. Here that becomes an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::ErrorKind;

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would now be caught, and reported as a damaged file.
///
/// The library sets no panic hook. A program's own hook can ask this, and keep quiet.
pub fn panic_is_contained() -> bool {
    DECODING.get()
}

/// What `call` returns, unless it panics.
pub fn catch<T>(call: impl FnOnce() -> T) -> Option<T> {
    let outer = DECODING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    DECODING.set(outer);
    result.ok()
}

/// What `call` returns, with a panic as damage.
pub fn contain<T>(call: impl FnOnce() -> T) -> Result<T, ErrorKind> {
    catch(call).ok_or_else(|| ErrorKind::damaged("its decoder failed"))
}

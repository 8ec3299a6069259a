//! Symphonia panics on some damage that has a right checksum. Here that becomes an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use symphonia::core::errors::Error;

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn contain<T>(call: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    // Every other panic still reaches the program's own hook.
    static HUSH: Once = Once::new();
    HUSH.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !DECODING.get() {
                report(panic);
            }
        }));
    });
    let outer = DECODING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    DECODING.set(outer);
    result.unwrap_or(Err(Error::DecodeError("its decoder failed")))
}

//! The cap on a case's memory: Rust's heap, and SQLite's.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rusqlite::ffi;

const CAP: usize = 64 << 20;

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);
static CEILING: AtomicUsize = AtomicUsize::new(usize::MAX);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        grow(layout.size());
        // SAFETY: the caller's promises hold for the system's allocator too.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the block came from the system's allocator, with this layout.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        LIVE.fetch_sub(layout.size(), Relaxed);
        grow(size);
        // SAFETY: as for `dealloc`.
        unsafe { System.realloc(block, layout, size) }
    }
}

fn grow(bytes: usize) {
    let live = LIVE.fetch_add(bytes, Relaxed) + bytes;
    PEAK.fetch_max(live, Relaxed);
    if live > CEILING.load(Relaxed) {
        exceeded();
    }
}

/// Ends the process. Failing the allocation instead would let `try_reserve` hide the fault.
fn exceeded() -> ! {
    CEILING.store(usize::MAX, Relaxed);
    eprintln!("the case asked for more than {} MiB", CAP >> 20);
    std::process::exit(1)
}

/// Runs `case`, and returns the most bytes that it held. Past the cap, the process ends.
pub fn capped<T>(case: impl FnOnce() -> T) -> (T, usize) {
    // SQLite turns its limit into a polite error, so that lies beyond the cap, as a backstop.
    // SAFETY: the call takes a number, and locks what it changes.
    unsafe { ffi::sqlite3_hard_heap_limit64(2 * CAP as i64) };
    take_sqlite_peak();
    let before = LIVE.load(Relaxed);
    PEAK.store(before, Relaxed);
    CEILING.store(before + CAP, Relaxed);
    let result = case();
    CEILING.store(usize::MAX, Relaxed);
    let peak = PEAK.load(Relaxed) - before + take_sqlite_peak();
    if peak > CAP {
        exceeded();
    }
    (result, peak)
}

/// The most that SQLite has held since the last call, or its largest request, granted or not.
fn take_sqlite_peak() -> usize {
    let peak = |counter| {
        let (mut now, mut highest) = (0, 0);
        // SAFETY: both pointers are to live numbers.
        unsafe { ffi::sqlite3_status64(counter, &mut now, &mut highest, 1) };
        highest as usize
    };
    peak(ffi::SQLITE_STATUS_MEMORY_USED).max(peak(ffi::SQLITE_STATUS_MALLOC_SIZE))
}

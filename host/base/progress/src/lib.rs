//! How long jobs report progress, and how they are cancelled.

use std::ops::ControlFlow;

/// Follows a long job, and can cancel it.
///
/// A closure of `(done, total)` is one:
///
/// ```
/// use std::ops::ControlFlow;
/// use ferrotone_progress::Progress;
///
/// let mut half_way = |done: u64, total: u64| {
///     if 2 * done < total { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// };
/// assert!(half_way.advance(1, 4).is_continue());
/// assert!(half_way.advance(2, 4).is_break());
/// ```
pub trait Progress {
    /// The job has done `done` of `total` units of its present stage; `total` is zero if the job
    /// cannot know it. `Break` cancels the job, which discards its unfinished work and fails.
    fn advance(&mut self, done: u64, total: u64) -> ControlFlow<()>;

    /// The job begins a stage that a user may want to hear of, such as "waiting for the lock".
    fn stage(&mut self, _description: &str) {}
}

impl<F: FnMut(u64, u64) -> ControlFlow<()>> Progress for F {
    fn advance(&mut self, done: u64, total: u64) -> ControlFlow<()> {
        self(done, total)
    }
}

/// The [`Progress`] of a job that nobody follows or cancels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unwatched;

impl Progress for Unwatched {
    fn advance(&mut self, _done: u64, _total: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

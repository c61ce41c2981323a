//! Reports on long work, for a caller that wants to show a progress bar.

/// Receives reports while long work goes on. `()` ignores them.
pub trait Progress: Sync {
    /// `done` of `total` units of the named stage are finished.
    fn report(&self, stage: &'static str, done: usize, total: usize);
}

impl Progress for () {
    fn report(&self, _: &'static str, _: usize, _: usize) {}
}

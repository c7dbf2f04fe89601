//! The flag by which a search is told to give up.

use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Stop(AtomicBool);

/// Work was abandoned half-way. The arrays that it was filling must not be used again.
#[derive(Debug)]
pub struct Stopped;

impl Stop {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn lower(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    #[inline(always)]
    pub fn check(&self) -> Result<(), Stopped> {
        if self.0.load(Ordering::Relaxed) { Err(Stopped) } else { Ok(()) }
    }
}

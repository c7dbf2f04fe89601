//! The flag by which a search is told to give up.

use super::workers::{beside, lock};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, Weak};
use std::time::Instant;

/// Raising a flag raises those of its children too, so a hot loop has only one to read.
#[derive(Default)]
pub struct Stop {
    raised: AtomicBool,
    children: Mutex<Vec<Weak<Stop>>>,
}

/// Work was abandoned half-way. The arrays that it was filling must not be used again.
#[derive(Debug)]
pub struct Stopped;

impl Stop {
    pub fn raise(&self) {
        if !self.raised.swap(true, Ordering::SeqCst) {
            lock(&self.children).iter().filter_map(Weak::upgrade).for_each(|child| child.raise());
        }
    }

    #[inline(always)]
    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_raised() { Err(Stopped) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn is_raised(&self) -> bool {
        self.raised.load(Ordering::Relaxed)
    }

    /// A flag that rises with this one, and can also be raised alone.
    pub fn child(&self) -> Arc<Self> {
        let child = Arc::new(Self::default());
        let mut children = lock(&self.children);
        children.retain(|child| child.strong_count() > 0);
        children.push(Arc::downgrade(&child));
        if self.raised.load(Ordering::SeqCst) {
            child.raise();
        }
        child
    }

    /// Does `work` under a child flag that also rises at the deadline.
    pub fn until<T>(&self, deadline: Instant, work: impl FnOnce(&Self) -> T) -> T {
        let child = self.child();
        let (working, done) = mpsc::channel::<()>();
        let flag = &*child;
        let timer = move || {
            let wait = deadline.saturating_duration_since(Instant::now());
            if done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                flag.raise();
            }
        };
        let timed_work = || {
            let _working = working;
            work(flag)
        };
        beside(timer, timed_work).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_raises_its_descendants_but_not_its_parent() {
        let parent = Stop::default();
        let (child, sibling) = (parent.child(), parent.child());
        let grandchild = child.child();
        child.raise();
        assert!(grandchild.is_raised() && !parent.is_raised() && !sibling.is_raised());
        parent.raise();
        assert!(sibling.is_raised() && parent.child().is_raised());
    }

    #[test]
    fn a_deadline_ends_only_the_work_under_it() {
        let parent = Stop::default();
        parent.until(Instant::now(), |stop| {
            while !stop.is_raised() {
                std::thread::yield_now();
            }
        });
        assert!(!parent.is_raised());
    }
}

//! Starts every thread that the crate uses.
//!
//! The system may grant fewer threads than are asked for, so tasks draw their work from a common
//! pool. A panic in a thread is passed on to the one that started it.

use super::Stop;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// A panic is passed on when the threads are joined, so a poisoned lock need not cause another.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `aside` on a new thread while this one does `work`. The first result is an error if the
/// system refused the thread; `work` is done all the same.
pub fn beside<A: Send, T>(
    aside: impl FnOnce() -> A + Send,
    work: impl FnOnce() -> T,
) -> (std::io::Result<A>, T) {
    thread::scope(|scope| {
        let helper = thread::Builder::new().spawn_scoped(scope, aside);
        let result = work();
        (helper.map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic))), result)
    })
}

/// Calls `task` with each thread's number, and returns the results of the threads that were granted.
pub fn in_parallel<T: Send>(
    threads: usize,
    stop: &Stop,
    task: &(dyn Fn(usize) -> T + Sync),
) -> Vec<T> {
    let work = |thread| {
        let _alarm = StopOnPanic(stop);
        task(thread)
    };
    thread::scope(|scope| {
        let spawn = |thread| thread::Builder::new().spawn_scoped(scope, move || work(thread)).ok();
        let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
        let mut results = vec![work(0)];
        for helper in helpers {
            results.push(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    })
}

/// Does `count` tasks on up to `threads` threads, and returns their results in order.
pub fn map<T: Send>(
    threads: usize,
    count: usize,
    stop: &Stop,
    task: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    if threads.min(count) <= 1 {
        return (0..count).map(task).collect();
    }
    let next = AtomicUsize::new(0);
    let work = |_| -> Vec<(usize, T)> {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        numbers.take_while(|&number| number < count).map(|number| (number, task(number))).collect()
    };
    let mut results: Vec<_> =
        in_parallel(threads.min(count), stop, &work).into_iter().flatten().collect();
    results.sort_unstable_by_key(|&(number, _)| number);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Keeps a bug in one thread from leaving the others waiting for its result.
pub struct StopOnPanic<'a>(pub &'a Stop);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.raise();
        }
    }
}

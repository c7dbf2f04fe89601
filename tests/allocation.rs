//! Descents allocate nothing. This is a program of its own because it replaces the allocator.

#![allow(unsafe_code)]

use qaprs::{Algorithm, Options, Problem};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: both methods hand their arguments on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn more_descents_take_no_more_allocations() {
    let noise =
        |salt: usize| (0..144).map(|at| ((at + salt).pow(3) % 101) as i64).collect::<Vec<_>>();
    let problem = Problem::builder(noise(0), noise(50)).build().unwrap();
    for algorithm in Algorithm::all().filter(|algorithm| algorithm.is_from_paper()) {
        let count = |runs| {
            let mut options = Options::default();
            (options.algorithm, options.runs, options.threads) = (algorithm, Some(runs), Some(1));
            let before = ALLOCATIONS.load(Ordering::Relaxed);
            qaprs::solve(&problem, &options).unwrap();
            ALLOCATIONS.load(Ordering::Relaxed) - before
        };
        // The history of improvements grows a little, and each progress report takes a list.
        assert!(count(70) < count(10) + 50, "{algorithm}");
    }
}

//! Compiles plain loops over arrays once for each CPU, for the compiler to vectorise.

use super::Kernel;

/// Loops that are worth compiling several times.
pub trait Routine {
    /// This, and all that it calls in its loops, must be `#[inline(always)]`.
    fn run(self);
}

struct Closure<F>(F);

impl<F: FnOnce()> Routine for Closure<F> {
    #[inline(always)]
    fn run(self) {
        self.0();
    }
}

impl Kernel {
    /// As [`Kernel::run`], for a closure that is marked `#[inline(always)]`.
    pub(crate) fn vectorise(self, loops: impl FnOnce()) {
        self.run(Closure(loops));
    }

    /// The portable version stands in for a kernel that this CPU cannot run.
    pub(crate) fn run(self, routine: impl Routine) {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;

            #[target_feature(enable = "avx512f")]
            fn avx512(routine: impl Routine) {
                routine.run();
            }

            #[target_feature(enable = "avx2")]
            fn avx2(routine: impl Routine) {
                routine.run();
            }

            if matches!(self, Self::Avx512Vnni | Self::Avx512) && has!("avx512f") {
                // SAFETY: the one feature that the function needs has just been detected.
                return unsafe { avx512(routine) };
            }
            if self == Self::Avx2 && has!("avx2") {
                // SAFETY: as above.
                return unsafe { avx2(routine) };
            }
        }
        routine.run();
    }
}

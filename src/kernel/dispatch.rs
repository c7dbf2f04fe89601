//! Compiles the loops once for each CPU and kind of lanes, and chooses among them at run time.

use super::buffer::Grid;
use super::chain::placements::Placements;
use super::chain::{self, Chain};
use super::form::Form;
use super::lanes::{Block, Index, Lanes, Narrow, Uniform};
use super::paths::{self, Frontier};
use super::product;
use super::sketch::{Sketch, Sketching, Swapped};
use super::triangle::round::{self, Remainder};
use super::triangle::square::{self, Square};
use super::triangle::{self, Deltas, Limits, Swap, batch, lines, swap};
#[cfg(target_arch = "x86_64")]
use super::vector::x86::{I64x4, I64x8};
use super::vector::{Packed, Registers, Split};
use crate::support::{Stop, Stopped};
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{__m256d, __m256i, __m512d, __m512i};
use wide::{f64x2, i32x4};

/// A set of vector instructions. For integer data, all give the same answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// AVX-512 with VNNI, which multiplies and adds 16-bit lanes in one instruction.
    Avx512Vnni,
    /// AVX-512 F, BW, DQ and VL.
    Avx512,
    /// AVX2 and FMA.
    Avx2,
    /// Whatever every CPU of the target has: SSE2 on x86-64, NEON on ARM.
    Portable,
}

impl Kernel {
    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Avx512Vnni, Self::Avx512, Self::Avx2, Self::Portable]
            .into_iter()
            .filter(|kernel| kernel.runs_here())
    }

    /// The name that `QAPRS_KERNEL` knows it by.
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512Vnni => "avx512vnni",
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    fn runs_here(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            let avx2 =
                has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") && has!("popcnt");
            let avx512 =
                has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl");
            match self {
                Self::Avx512Vnni => Self::Avx512.runs_here() && has!("avx512vnni"),
                Self::Avx512 => avx2 && avx512 && has!("f16c"),
                Self::Avx2 => avx2,
                Self::Portable => true,
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        {
            self == Self::Portable
        }
    }
}

/// Declares `Loops`, and the macro `compile!`, which makes them with one set of CPU features.
macro_rules! loops {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {
        /// The entry points of one kernel for one kind of lanes.
        pub struct Loops<L: Lanes> {
            $($name: unsafe fn($($type),*) $(-> $result)?,)*
        }

        impl<L: Lanes> Loops<L> {
            $(#[inline(always)]
            pub fn $name(&self, $($argument: $type),*) $(-> $result)? {
                // SAFETY: the function needs only its CPU features, and `Dispatch::loops`, the one
                // source of a `Loops`, has detected them.
                unsafe { (self.$name)($($argument),*) }
            })*
        }

        macro_rules! compile {
            ($maker:ident, $attribute:meta) => {
                fn $maker<L: Lanes, S: Sketching<L = L>, V: super::vector::Vector<Scalar = i32>>() -> Loops<L> {
                    $(#[$attribute]
                    #[allow(clippy::extra_unused_type_parameters)]
                    fn $name<L: Lanes, S: Sketching<L = L>, V: super::vector::Vector<Scalar = i32>>(
                        $($argument: $type),*
                    ) $(-> $result)? $body)*
                    Loops { $($name: $name::<L, S, V>,)* }
                }
            };
        }
    };
}

loops! {
    fn follow_chain(form: &Form<L>, table: &Placements<L>, chain: &mut Chain<L>, base: usize, stop: &Stop)
        -> Result<usize, Stopped> {
        chain::follow::<S>(form, table, chain, base, stop)
    }
    fn add_outer_products(sums: &mut Grid<L::Sum>, rows: usize, left: &[L::Pairs], right: &[L::Pairs]) {
        product::add_outer_products::<S>(sums, rows, left, right)
    }
    fn add_to_rows(
        sums: &mut Grid<L::Sum>, vector: &[Block<L::Sum>], added: &[(Index, L::Sum)], taken: &[(Index, L::Sum)]
    ) {
        product::add_to_rows::<S>(sums, vector, added, taken)
    }
    fn gather(out: &mut [Block<L::Factor>], table: &[Block<L::Factor>], indices: &[Block<Index>]) {
        S::gather(out, table, indices)
    }
    fn add_flows(form: &Form<L>, deltas: &mut Deltas<L>, places: &[Block<Index>], item: usize) {
        batch::add_flows::<S>(form, deltas, places, item)
    }
    fn flush(deltas: &mut Deltas<L>, stop: &Stop) -> Result<(), Stopped> {
        batch::flush::<S>(deltas, stop)
    }
    fn apply_swap(
        form: &Form<L>, deltas: &mut Deltas<L>, places: &[Block<Index>], r: usize, s: usize, batched: bool
    ) {
        unrolled!(form.blocks(), swap::prepare(form, deltas, places, r, s, batched));
        if batched {
            return;
        }
        if form.terms.len() == 1 { triangle::pass::<S, 1>(deltas) } else { triangle::pass::<S, 2>(deltas) }
    }
    fn swap_once(form: &Form<L>, remainder: &mut Remainder<L>, places: &[Block<Index>], r: usize, s: usize) {
        round::swap::<S>(form, remainder, places, r, s)
    }
    fn find_at_most(deltas: &mut Deltas<L>, item: usize, limit: L::Sum, found: &mut [u16]) {
        lines::find_at_most::<S>(deltas, item, limit, found)
    }
    fn swap_in_square(form: &Form<L>, square: &mut Square<L>, places: &[Block<Index>], r: usize, s: usize) {
        square::swap::<S>(form, square, places, r, s)
    }
    fn find_gainful(
        form: &Form<L>, square: &mut Square<L>, places: &[Block<Index>], item: usize,
        partners: &[Index], found: &mut [u16]
    ) {
        // Floats have no square, so their copies would only lengthen the build.
        if const { <L::Sum as super::Scalar>::EXACT } {
            unrolled!(form.blocks(), square::find_gainful(form, square, places, item, partners, found))
        }
    }
    fn swap_in_sketch(form: &Form<L>, sketch: &mut Sketch, places: &[Block<Index>], r: usize, s: usize) -> Swapped {
        S::step(form, sketch, places, r, s)
    }
    fn rescan(deltas: &mut Deltas<L>) {
        triangle::rescan::<S>(deltas)
    }
    fn best_swap(deltas: &Deltas<L>) -> Swap<L::Sum> {
        triangle::best::<S>(deltas)
    }
    fn first_accepted(deltas: &Deltas<L>, from: usize, limits: &mut Limits) -> Option<usize> {
        triangle::first_accepted::<S>(deltas, from, limits)
    }
    fn mark_at_most(row: &[Block<L::Sum>], limit: L::Sum, found: &mut [u16]) {
        super::vector::mark_at_most::<S::V>(row, limit, found)
    }
    fn relax(frontier: &mut Frontier, row: &[Block<i32>], offset: i32) -> usize {
        paths::relax::<V>(frontier, row, offset)
    }
}

compile!(portable, inline(never));
#[cfg(target_arch = "x86_64")]
compile!(avx2, target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt"));
#[cfg(target_arch = "x86_64")]
compile!(avx512, target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt"));

#[cfg(target_arch = "x86_64")]
compile!(
    avx512_vnni,
    target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vnni,bmi1,bmi2,popcnt")
);

/// Lanes that have loops.
pub trait Dispatch: Lanes + Sized {
    /// The portable loops stand in for a kernel that this CPU cannot run.
    fn loops(kernel: Kernel) -> Loops<Self>;
}

macro_rules! dispatch {
    ($lanes:ty: $portable:ty $(, $avx2:ty, $avx512:ty $(, $vnni:ty)?)?) => {
        impl Dispatch for $lanes {
            fn loops(kernel: Kernel) -> Loops<Self> {
                match kernel {
                    $($(#[cfg(target_arch = "x86_64")]
                    Kernel::Avx512Vnni if kernel.runs_here() => avx512_vnni::<_, $vnni, Registers<__m512i, 1>>(),)?
                    #[cfg(target_arch = "x86_64")]
                    Kernel::Avx512Vnni | Kernel::Avx512 if kernel.runs_here() => {
                        avx512::<_, $avx512, Registers<__m512i, 1>>()
                    }
                    #[cfg(target_arch = "x86_64")]
                    Kernel::Avx2 if kernel.runs_here() => avx2::<_, $avx2, Registers<__m256i, 2>>(),)?
                    _ => portable::<_, $portable, Registers<i32x4, 4>>(),
                }
            }
        }
    };
}

dispatch!(Narrow: Packed<i32x4, 4, 3>, Packed<__m256i, 2, 7>, Packed<__m512i, 1, 8>, Packed<__m512i, 1, 8, true>);
dispatch!(Uniform<i32>: Split<i32x4, 4, 2>, Split<__m256i, 2, 4>, Split<__m512i, 1, 8>);
dispatch!(Uniform<f64>: Split<f64x2, 8, 1>, Split<__m256d, 4, 3>, Split<__m512d, 2, 8>);
dispatch!(Uniform<i64>: Split<i64, 16, 1>, Split<I64x4, 4, 2>, Split<I64x8, 2, 4>);
dispatch!(Uniform<i128>: Split<i128, 16, 1>);

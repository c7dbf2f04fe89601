//! The number types that the engine can run in.

use bytemuck::Pod;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Sub};

/// Entries in a block. Every kernel shares this layout and covers a block with its own registers.
pub const WIDTH: usize = 16;

pub type Block<T> = [T; WIDTH];

/// An item or a location.
pub type Index = u16;

/// Integer arithmetic wraps: only final values are proved to fit, not the steps towards them.
pub trait Scalar: Pod + PartialOrd + Debug + Send + Sync {
    /// Holds the sum of any series of gains.
    type Total: Scalar + Add<Output = Self::Total> + Sub<Output = Self::Total> + AddAssign;
    const ZERO: Self;
    const MIN: Self;
    const MAX: Self;
    const EXACT: bool;

    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn total(self) -> Self::Total;
    fn to_f64(self) -> f64;
    /// Rounds towards zero and saturates.
    fn from_f64(value: f64) -> Self;
    fn from_i128(value: i128) -> Self;
    /// Converts as `as` does.
    fn cast<U: Scalar>(self) -> U;
}

macro_rules! scalar {
    ($type:ty, $total:ty, $exact:expr, $plus:path, $minus:path, $times:path) => {
        impl Scalar for $type {
            type Total = $total;
            const ZERO: Self = 0 as $type;
            const MIN: Self = <$type>::MIN;
            const MAX: Self = <$type>::MAX;
            const EXACT: bool = $exact;

            inline_methods! {
                fn plus(self, other: Self) -> Self { $plus(self, other) }
                fn minus(self, other: Self) -> Self { $minus(self, other) }
                fn times(self, other: Self) -> Self { $times(self, other) }
                fn total(self) -> $total { self as $total }
                fn to_f64(self) -> f64 { self as f64 }
                fn from_f64(value: f64) -> Self { value as $type }
                fn from_i128(value: i128) -> Self { value as $type }
            }

            #[inline(always)]
            fn cast<U: Scalar>(self) -> U {
                if $exact && U::EXACT {
                    U::from_i128(self as i128)
                } else {
                    U::from_f64(self as f64)
                }
            }
        }
    };
    ($type:ty, $total:ty) => {
        scalar!($type, $total, true, Self::wrapping_add, Self::wrapping_sub, Self::wrapping_mul);
    };
}

scalar!(i16, i64);
scalar!(i32, i64);
scalar!(i64, i128);
scalar!(i128, i128);
scalar!(f64, f64, false, Add::add, Sub::sub, std::ops::Mul::mul);

/// A type for matrix entries and one for sums of their products.
pub trait Lanes: Send + Sync + 'static {
    type Factor: Scalar;
    type Sum: Scalar;
    /// A block of pairs of factors, laid out for two multiply-adds at once.
    type Pairs: Pod + Send + Sync;
    const FACTORS_IN_A_SUM: usize = size_of::<Self::Sum>() / size_of::<Self::Factor>();

    fn widen(factor: Self::Factor) -> Self::Sum;
    fn pair(first: &Block<Self::Factor>, second: &Block<Self::Factor>) -> Self::Pairs;
    fn with_second(pairs: &Self::Pairs, second: &Block<Self::Factor>) -> Self::Pairs;
    /// Exchanges the pairs in two columns.
    fn swap_pairs(row: &mut [Self::Pairs], first: usize, second: usize);
}

pub type Total<L> = <<L as Lanes>::Sum as Scalar>::Total;

/// 16-bit factors with 32-bit sums.
pub struct Narrow;

impl Narrow {
    #[inline(always)]
    pub fn pack(first: i16, second: i16) -> i32 {
        i32::from(first as u16) | i32::from(second) << 16
    }
}

impl Lanes for Narrow {
    type Factor = i16;
    type Sum = i32;
    type Pairs = Block<i32>;

    #[inline(always)]
    fn widen(factor: i16) -> i32 {
        factor.into()
    }

    #[inline(always)]
    fn pair(first: &Block<i16>, second: &Block<i16>) -> Block<i32> {
        std::array::from_fn(|lane| Self::pack(first[lane], second[lane]))
    }

    #[inline(always)]
    fn with_second(pairs: &Block<i32>, second: &Block<i16>) -> Block<i32> {
        std::array::from_fn(|lane| Self::pack(pairs[lane] as i16, second[lane]))
    }

    #[inline(always)]
    fn swap_pairs(row: &mut [Block<i32>], first: usize, second: usize) {
        row.as_flattened_mut().swap(first, second);
    }
}

/// Factors and sums of one type.
pub struct Uniform<T>(PhantomData<T>);

impl<T: Scalar> Lanes for Uniform<T> {
    type Factor = T;
    type Sum = T;
    type Pairs = [Block<T>; 2];

    #[inline(always)]
    fn widen(factor: T) -> T {
        factor
    }

    #[inline(always)]
    fn pair(first: &Block<T>, second: &Block<T>) -> [Block<T>; 2] {
        [*first, *second]
    }

    #[inline(always)]
    fn with_second(pairs: &[Block<T>; 2], second: &Block<T>) -> [Block<T>; 2] {
        [pairs[0], *second]
    }

    #[inline(always)]
    fn swap_pairs(row: &mut [[Block<T>; 2]], first: usize, second: usize) {
        let [first, second] = [first, second].map(|column| column + column / WIDTH * WIDTH);
        let entries = row.as_flattened_mut().as_flattened_mut();
        entries.swap(first, second);
        entries.swap(first + WIDTH, second + WIDTH);
    }
}

/// Sets a bit for each of `size` items, a block to a word.
#[inline(always)]
pub fn mark_all(words: &mut [u16], size: usize) {
    for (k, bits) in words.iter_mut().enumerate() {
        *bits = u16::MAX >> ((k + 1) * WIDTH).saturating_sub(size);
    }
}

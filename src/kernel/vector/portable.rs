//! Registers for any CPU. The `wide` crate maps them to SSE2, NEON or WebAssembly SIMD.

use super::{PackedRegister, Register};
use crate::kernel::lanes::Scalar;
use bytemuck::cast;
use wide::{f64x2, i16x8, i32x4, u32x4};

macro_rules! wide_register {
    ($type:ident, $scalar:ty, $min:ident, $max:ident, $at_most:expr) => {
        impl Register for $type {
            type Scalar = $scalar;

            inline_methods! {
                fn splat(value: $scalar) -> Self { $type::splat(value) }
                fn add(self, other: Self) -> Self { self + other }
                fn sub(self, other: Self) -> Self { self - other }
                fn mul(self, other: Self) -> Self { self * other }
                fn min(self, other: Self) -> Self { $type::$min(self, other) }
                fn max(self, other: Self) -> Self { $type::$max(self, other) }
                fn at_most(self, other: Self) -> u32 { !self.simd_gt(other).to_bitmask() & $at_most }
                fn least(self) -> $scalar { self.to_array().into_iter().fold(<$scalar>::MAX, lesser) }
            }
        }
    };
}

wide_register!(i32x4, i32, min, max, 0b1111);
wide_register!(f64x2, f64, fast_min, fast_max, 0b11);

impl PackedRegister for i32x4 {
    inline_methods! {
        fn widen(factors: &[i16]) -> Self {
            Self::from([factors[0], factors[1], factors[2], factors[3]].map(i32::from))
        }
        fn sub_halves(self, other: Self) -> Self { cast(cast::<_, i16x8>(self) - cast::<_, i16x8>(other)) }
        fn high_halves(self) -> Self { cast(cast::<_, u32x4>(self) >> 16) }
        fn pack(self, second: Self) -> Self { (self & Self::splat(0xffff)) | (second << 16) }
        fn add_dot(self, left: Self, right: Self) -> Self {
            self + cast::<_, i16x8>(left).dot(cast(right))
        }
    }
}

#[inline(always)]
fn lesser<T: PartialOrd>(left: T, right: T) -> T {
    if right < left { right } else { left }
}

/// Few CPUs multiply 64-bit lanes, so these are left for the compiler to group.
macro_rules! scalar_register {
    ($type:ty) => {
        impl Register for $type {
            type Scalar = $type;

            inline_methods! {
                fn splat(value: $type) -> Self { value }
                fn add(self, other: Self) -> Self { self.plus(other) }
                fn sub(self, other: Self) -> Self { self.minus(other) }
                fn mul(self, other: Self) -> Self { self.times(other) }
                fn min(self, other: Self) -> Self { Ord::min(self, other) }
                fn max(self, other: Self) -> Self { Ord::max(self, other) }
                fn at_most(self, other: Self) -> u32 { u32::from(self <= other) }
                fn least(self) -> $type { self }
            }
        }
    };
}

scalar_register!(i64);
scalar_register!(i128);

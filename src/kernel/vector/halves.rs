//! Arithmetic on the two 16-bit halves of each 32-bit lane.

use super::{PackedRegister, Registers};
use crate::kernel::lanes::WIDTH;
use bytemuck::cast;
use wide::{i16x8, i32x4};

/// Halves are signed, and wrap.
pub trait Halves: Copy {
    fn add16(self, other: Self) -> Self;
    fn sub16(self, other: Self) -> Self;
    /// The product over 2¹⁵, rounded.
    fn scale16(self, other: Self) -> Self;
    fn min16(self, other: Self) -> Self;
    fn max16(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    /// Shifts whole lanes, keeping their signs.
    fn shift_right(self, bits: i32) -> Self;
    fn shift_left(self, bits: i32) -> Self;
    /// Writes the low half of each lane.
    fn narrow(self, out: &mut [i16]);
}

macro_rules! by_register {
    ($($name:ident($($other:ident)? $(; $bits:ident)?)),*) => {$(
        #[inline(always)]
        fn $name(mut self, $($other: Self)? $($bits: i32)?) -> Self {
            for k in 0..N {
                self.0[k] = self.0[k].$name($($other.0[k])? $($bits)?);
            }
            self
        }
    )*};
}

impl<R: PackedRegister + Halves, const N: usize> Halves for Registers<R, N> {
    by_register!(add16(other), sub16(other), scale16(other), min16(other), max16(other));
    by_register!(and(other), shift_right(; bits), shift_left(; bits));

    #[inline(always)]
    fn narrow(self, out: &mut [i16]) {
        for k in 0..N {
            self.0[k].narrow(&mut out[k * WIDTH / N..][..WIDTH / N]);
        }
    }
}

#[inline(always)]
fn halves(lanes: i32x4) -> i16x8 {
    cast(lanes)
}

impl Halves for i32x4 {
    inline_methods! {
        fn add16(self, other: Self) -> Self { cast(halves(self) + halves(other)) }
        fn sub16(self, other: Self) -> Self { cast(halves(self) - halves(other)) }
        fn scale16(self, other: Self) -> Self { cast(halves(self).mul_scale_round(halves(other))) }
        fn min16(self, other: Self) -> Self { cast(halves(self).min(halves(other))) }
        fn max16(self, other: Self) -> Self { cast(halves(self).max(halves(other))) }
        fn and(self, other: Self) -> Self { self & other }
        fn shift_right(self, bits: i32) -> Self { self >> bits }
        fn shift_left(self, bits: i32) -> Self { self << bits }
        fn narrow(self, out: &mut [i16]) { out.copy_from_slice(&self.to_array().map(|lane| lane as i16)) }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::Halves;
    use std::arch::x86_64::*;

    macro_rules! halves {
        ($type:ty: $($name:ident = $intrinsic:ident),*; $($shift:ident = $by:ident),*;
         |$lanes:ident| $narrowed:expr) => {
            impl Halves for $type {
                $(#[inline(always)]
                fn $name(self, other: Self) -> Self {
                    // SAFETY: as in `vector::x86`, only entry points that have detected the
                    // instructions name this register.
                    unsafe { $intrinsic(self, other) }
                })*
                $(#[inline(always)]
                fn $shift(self, bits: i32) -> Self {
                    // SAFETY: as above.
                    unsafe { $by(self, _mm_cvtsi32_si128(bits)) }
                })*
                #[inline(always)]
                fn narrow(self, out: &mut [i16]) {
                    let $lanes = self;
                    // SAFETY: as above.
                    out.copy_from_slice(bytemuck::cast_slice(&[unsafe { $narrowed }]));
                }
            }
        };
    }

    halves!(__m256i: add16 = _mm256_add_epi16, sub16 = _mm256_sub_epi16, scale16 = _mm256_mulhrs_epi16,
        min16 = _mm256_min_epi16, max16 = _mm256_max_epi16, and = _mm256_and_si256;
        shift_right = _mm256_sra_epi32, shift_left = _mm256_sll_epi32;
    |lanes| {
        let low = _mm256_and_si256(lanes, _mm256_set1_epi32(0xffff));
        _mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256(low, 1))
    });
    halves!(__m512i: add16 = _mm512_add_epi16, sub16 = _mm512_sub_epi16, scale16 = _mm512_mulhrs_epi16,
        min16 = _mm512_min_epi16, max16 = _mm512_max_epi16, and = _mm512_and_si512;
        shift_right = _mm512_sra_epi32, shift_left = _mm512_sll_epi32;
        |lanes| _mm512_cvtepi32_epi16(lanes));
}

//! AVX2 and AVX-512 registers.
//!
//! The methods here are safe to call only on a CPU that has their instructions. This module is
//! private to `kernel`, where the registers are named only by `dispatch`, in entry points that it
//! hands out after detecting the features.

use super::{PackedRegister, Register, gather};
use crate::kernel::lanes::{Block, Index};
use bytemuck::{Pod, Zeroable, cast};
use std::arch::x86_64::*;

/// Methods whose bodies are intrinsics on registers: they touch no memory.
macro_rules! intrinsics {
    ($(fn $name:ident$(<const $flag:ident: bool>)?($($parameter:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name$(<const $flag: bool>)?($($parameter)*) -> $result {
            // SAFETY: the CPU has these instructions; see the module's documentation.
            unsafe { $body }
        }
    )*};
}

/// `Register::sift`, from intrinsics that move the kept lanes to the front of the register.
macro_rules! sift {
    (|$register:ident, $kept:ident| $sifted:expr) => {
        const SIFTS_QUICKLY: bool = true;

        #[inline(always)]
        fn sift(self, $kept: u16, out: &mut [Self::Scalar]) {
            let $register = self;
            // SAFETY: the CPU has these instructions; see the module's documentation.
            let sifted = unsafe { $sifted };
            out.copy_from_slice(bytemuck::cast_slice(&[sifted]));
        }
    };
}

/// For each choice among a register's 8 or 4 lanes, the 32-bit words of the chosen ones in order.
#[repr(align(32))]
struct Orders<const CHOICES: usize>([[u32; 8]; CHOICES]);

static ORDERS_OF_8: Orders<256> = orders(1);
static ORDERS_OF_4: Orders<16> = orders(2);

const fn orders<const CHOICES: usize>(words_in_a_lane: usize) -> Orders<CHOICES> {
    let mut orders = [[0; 8]; CHOICES];
    let mut choice = 0;
    while choice < CHOICES {
        let (mut word, mut filled) = (0, 0);
        while word < 8 {
            if choice >> (word / words_in_a_lane) & 1 == 1 {
                orders[choice][filled] = word as u32;
                filled += 1;
            }
            word += 1;
        }
        // Whole lanes fill the rest, since half of one float and half of another could be slow.
        while filled < 8 {
            orders[choice][filled] = filled as u32;
            filled += 1;
        }
        choice += 1;
    }
    Orders(orders)
}

#[inline(always)]
fn order<const CHOICES: usize>(orders: &Orders<CHOICES>, kept: u16) -> __m256i {
    cast(orders.0[usize::from(kept) % CHOICES])
}

/// Hides where a mask came from. The compiler would otherwise join two masks by packing their
/// registers, which takes three times as long as joining the bits.
#[inline(always)]
fn opaque(mut mask: i32) -> u32 {
    // SAFETY: there is no instruction here, only a comment.
    unsafe {
        std::arch::asm!("/* {0:e} */", inout(reg) mask, options(pure, nomem, nostack, preserves_flags));
        std::hint::assert_unchecked(mask as u32 <= 0xff);
    }
    mask as u32
}

impl Register for __m256i {
    type Scalar = i32;

    intrinsics! {
        fn splat(value: i32) -> Self { _mm256_set1_epi32(value) }
        fn add(self, other: Self) -> Self { _mm256_add_epi32(self, other) }
        fn sub(self, other: Self) -> Self { _mm256_sub_epi32(self, other) }
        fn mul(self, other: Self) -> Self { _mm256_mullo_epi32(self, other) }
        fn min(self, other: Self) -> Self { _mm256_min_epi32(self, other) }
        fn max(self, other: Self) -> Self { _mm256_max_epi32(self, other) }
        fn at_most(self, other: Self) -> u32 {
            opaque(_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(self, other)))) ^ 0xff
        }
        fn least(self) -> i32 {
            let four = _mm_min_epi32(_mm256_castsi256_si128(self), _mm256_extracti128_si256(self, 1));
            let two = _mm_min_epi32(four, _mm_shuffle_epi32(four, 0b1110));
            _mm_cvtsi128_si32(_mm_min_epi32(two, _mm_shuffle_epi32(two, 1)))
        }
    }

    sift!(|register, kept| _mm256_permutevar8x32_epi32(register, order(&ORDERS_OF_8, kept)));
}

impl PackedRegister for __m256i {
    const MULTIPLIES_BYTES: bool = true;

    intrinsics! {
        fn sub_halves(self, other: Self) -> Self { _mm256_sub_epi16(self, other) }
        fn high_halves(self) -> Self { _mm256_srli_epi32(self, 16) }
        fn push_byte(self, newest: Self) -> Self {
            _mm256_or_si256(_mm256_srli_epi32(self, 8), _mm256_slli_epi32(newest, 24))
        }
        fn add_bytes<const VNNI: bool>(self, signed: Self, unsigned: Self) -> Self {
            self.add_dot(_mm256_maddubs_epi16(unsigned, signed), _mm256_set1_epi16(1))
        }
        fn widen(factors: &[i16]) -> Self { _mm256_cvtepi16_epi32(read(factors)) }
        fn pack(self, second: Self) -> Self {
            _mm256_blend_epi16(self, _mm256_slli_epi32(second, 16), 0xaa)
        }
        fn add_dot(self, left: Self, right: Self) -> Self {
            _mm256_add_epi32(self, _mm256_madd_epi16(left, right))
        }
    }

    /// Looks up the low and the high bytes of 32 entries at a time in each block of a short table.
    ///
    /// A shuffle gives zero for a negative index, and otherwise wraps around. So an index that is
    /// lowered by 16 for each block finds an entry in its own block and in every earlier one. These
    /// cancel, because each block is first combined with the one before by exclusive or.
    #[inline(always)]
    fn gather(out: &mut [Block<i16>], table: &[Block<i16>], indices: &[Block<Index>]) {
        const LONGEST: usize = 8;
        if table.len() > LONGEST {
            return gather(out, table, indices);
        }
        let indices = &indices[..out.len()];
        let by_bytes = [[0_u8, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15]; 2];
        let (mut planes, mut before) = ([[Self::splat(0); 2]; LONGEST], Self::splat(0));
        // SAFETY: the CPU has these instructions; see the module's documentation.
        unsafe {
            for (planes, &block) in planes.iter_mut().zip(table) {
                let block = _mm256_shuffle_epi8(cast(block), cast(by_bytes));
                let change = _mm256_xor_si256(block, std::mem::replace(&mut before, block));
                *planes = [
                    _mm256_permute4x64_epi64(change, 0x88),
                    _mm256_permute4x64_epi64(change, 0xdd),
                ];
            }
            for first in (0..out.len()).step_by(2) {
                let second = (first + 1).min(out.len() - 1);
                let mut wanted = _mm256_packus_epi16(cast(indices[first]), cast(indices[second]));
                let [mut low, mut high] = [Self::splat(0); 2];
                for planes in &planes[..table.len()] {
                    low = _mm256_xor_si256(low, _mm256_shuffle_epi8(planes[0], wanted));
                    high = _mm256_xor_si256(high, _mm256_shuffle_epi8(planes[1], wanted));
                    wanted = _mm256_sub_epi8(wanted, _mm256_set1_epi8(16));
                }
                out[first] = cast(_mm256_unpacklo_epi8(low, high));
                out[second] = cast(_mm256_unpackhi_epi8(low, high));
            }
        }
    }
}

impl Register for __m256d {
    type Scalar = f64;

    intrinsics! {
        fn splat(value: f64) -> Self { _mm256_set1_pd(value) }
        fn add(self, other: Self) -> Self { _mm256_add_pd(self, other) }
        fn sub(self, other: Self) -> Self { _mm256_sub_pd(self, other) }
        fn mul(self, other: Self) -> Self { _mm256_mul_pd(self, other) }
        fn min(self, other: Self) -> Self { _mm256_min_pd(self, other) }
        fn max(self, other: Self) -> Self { _mm256_max_pd(self, other) }
        fn add_product(self, left: Self, right: Self) -> Self { _mm256_fmadd_pd(left, right, self) }
        fn at_most(self, other: Self) -> u32 {
            _mm256_movemask_pd(_mm256_cmp_pd(self, other, _CMP_LE_OQ)) as u32
        }
        fn least(self) -> f64 {
            let two = _mm_min_pd(_mm256_castpd256_pd128(self), _mm256_extractf128_pd(self, 1));
            _mm_cvtsd_f64(_mm_min_sd(two, _mm_unpackhi_pd(two, two)))
        }
    }

    sift!(|register, kept| _mm256_permutevar8x32_ps(
        _mm256_castpd_ps(register),
        order(&ORDERS_OF_4, kept)
    ));
}

impl Register for __m512i {
    type Scalar = i32;

    intrinsics! {
        fn splat(value: i32) -> Self { _mm512_set1_epi32(value) }
        fn add(self, other: Self) -> Self { _mm512_add_epi32(self, other) }
        fn sub(self, other: Self) -> Self { _mm512_sub_epi32(self, other) }
        fn mul(self, other: Self) -> Self { _mm512_mullo_epi32(self, other) }
        fn min(self, other: Self) -> Self { _mm512_min_epi32(self, other) }
        fn max(self, other: Self) -> Self { _mm512_max_epi32(self, other) }
        fn at_most(self, other: Self) -> u32 { _mm512_cmple_epi32_mask(self, other).into() }
        fn least(self) -> i32 { _mm512_reduce_min_epi32(self) }
    }

    sift!(|register, kept| _mm512_mask_compress_epi32(register, kept, register));
}

impl PackedRegister for __m512i {
    const MULTIPLIES_BYTES: bool = true;

    intrinsics! {
        fn sub_halves(self, other: Self) -> Self { _mm512_sub_epi16(self, other) }
        fn high_halves(self) -> Self { _mm512_srli_epi32(self, 16) }
        fn push_byte(self, newest: Self) -> Self {
            _mm512_or_si512(_mm512_srli_epi32(self, 8), _mm512_slli_epi32(newest, 24))
        }
        fn add_bytes<const VNNI: bool>(self, signed: Self, unsigned: Self) -> Self {
            if VNNI {
                _mm512_dpbusd_epi32(self, unsigned, signed)
            } else {
                self.add_dot(_mm512_maddubs_epi16(unsigned, signed), _mm512_set1_epi16(1))
            }
        }
        fn widen(factors: &[i16]) -> Self { _mm512_cvtepi16_epi32(read(factors)) }
        fn pack(self, second: Self) -> Self {
            _mm512_mask_blend_epi16(0xaaaa_aaaa, self, _mm512_slli_epi32(second, 16))
        }
        // The compiler fuses the two where VNNI is enabled.
        fn add_dot(self, left: Self, right: Self) -> Self { _mm512_add_epi32(self, _mm512_madd_epi16(left, right)) }
    }

    /// Looks up 32 entries at a time in each 64 of the table, which beats single loads until the
    /// table is long.
    #[inline(always)]
    fn gather(out: &mut [Block<i16>], table: &[Block<i16>], indices: &[Block<Index>]) {
        if table.len() > 32 {
            return gather(out, table, indices);
        }
        let indices: &[Block<i16>] = bytemuck::cast_slice(&indices[..out.len()]);
        for first in (0..out.len()).step_by(2) {
            let wanted = join(indices, first);
            let mut found = Self::splat(0);
            for part in (0..table.len()).step_by(4) {
                let (low, high) = (join(table, part), join(table, part + 2));
                // SAFETY: the CPU has these instructions; see the module's documentation.
                found = unsafe {
                    let here = _mm512_cmpge_epu16_mask(wanted, _mm512_set1_epi16(part as i16 * 16));
                    _mm512_mask_mov_epi16(found, here, _mm512_permutex2var_epi16(low, wanted, high))
                };
            }
            let [low, high]: [Block<i16>; 2] = cast(found);
            out[first] = low;
            if let Some(second) = out.get_mut(first + 1) {
                *second = high;
            }
        }
    }
}

impl Register for __m512d {
    type Scalar = f64;

    intrinsics! {
        fn splat(value: f64) -> Self { _mm512_set1_pd(value) }
        fn add(self, other: Self) -> Self { _mm512_add_pd(self, other) }
        fn sub(self, other: Self) -> Self { _mm512_sub_pd(self, other) }
        fn mul(self, other: Self) -> Self { _mm512_mul_pd(self, other) }
        fn min(self, other: Self) -> Self { _mm512_min_pd(self, other) }
        fn max(self, other: Self) -> Self { _mm512_max_pd(self, other) }
        fn add_product(self, left: Self, right: Self) -> Self { _mm512_fmadd_pd(left, right, self) }
        fn at_most(self, other: Self) -> u32 { _mm512_cmp_pd_mask(self, other, _CMP_LE_OQ).into() }
        fn least(self) -> f64 { _mm512_reduce_min_pd(self) }
    }

    sift!(|register, kept| _mm512_mask_compress_pd(register, kept as u8, register));
}

/// Four 64-bit lanes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct I64x4(__m256i);

impl Register for I64x4 {
    type Scalar = i64;

    intrinsics! {
        fn splat(value: i64) -> Self { Self(_mm256_set1_epi64x(value)) }
        fn add(self, other: Self) -> Self { Self(_mm256_add_epi64(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_sub_epi64(self.0, other.0)) }
        fn mul(self, other: Self) -> Self {
            let crossed = _mm256_add_epi64(
                _mm256_mul_epu32(_mm256_srli_epi64(self.0, 32), other.0),
                _mm256_mul_epu32(self.0, _mm256_srli_epi64(other.0, 32)),
            );
            Self(_mm256_add_epi64(_mm256_mul_epu32(self.0, other.0), _mm256_slli_epi64(crossed, 32)))
        }
        fn min(self, other: Self) -> Self {
            Self(_mm256_blendv_epi8(self.0, other.0, _mm256_cmpgt_epi64(self.0, other.0)))
        }
        fn max(self, other: Self) -> Self {
            Self(_mm256_blendv_epi8(other.0, self.0, _mm256_cmpgt_epi64(self.0, other.0)))
        }
        fn at_most(self, other: Self) -> u32 {
            _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(self.0, other.0))) as u32 ^ 0xf
        }
        fn least(self) -> i64 {
            let two = self.min(Self(_mm256_permute4x64_epi64(self.0, 0b1110)));
            _mm256_extract_epi64(two.min(Self(_mm256_permute4x64_epi64(two.0, 1))).0, 0)
        }
    }

    sift!(|register, kept| _mm256_permutevar8x32_epi32(register.0, order(&ORDERS_OF_4, kept)));
}

/// Eight 64-bit lanes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct I64x8(__m512i);

impl Register for I64x8 {
    type Scalar = i64;

    intrinsics! {
        fn splat(value: i64) -> Self { Self(_mm512_set1_epi64(value)) }
        fn add(self, other: Self) -> Self { Self(_mm512_add_epi64(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm512_sub_epi64(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(_mm512_mullo_epi64(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm512_min_epi64(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_epi64(self.0, other.0)) }
        fn at_most(self, other: Self) -> u32 { _mm512_cmple_epi64_mask(self.0, other.0).into() }
        fn least(self) -> i64 { _mm512_reduce_min_epi64(self.0) }
    }

    sift!(|register, kept| _mm512_mask_compress_epi64(register.0, kept as u8, register.0));
}

#[inline(always)]
fn read<R: Pod>(factors: &[i16]) -> R {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(factors))
}

/// Two neighbouring blocks as one register, with zeros past the end.
#[inline(always)]
fn join(blocks: &[Block<i16>], first: usize) -> __m512i {
    let half = |index: usize| blocks.get(index).copied().unwrap_or_default();
    // SAFETY: only the AVX-512 `gather` calls this, and the instructions touch no memory.
    unsafe {
        _mm512_inserti64x4(_mm512_castsi256_si512(read(&half(first))), read(&half(first + 1)), 1)
    }
}

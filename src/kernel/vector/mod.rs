//! The few vector operations that the loops are written in.
//!
//! Everything here and in the loops is `#[inline(always)]` and free of closures, so that it is
//! compiled inside the entry points of `dispatch`, with their CPU features.

mod halves;
mod portable;
#[cfg(target_arch = "x86_64")]
pub mod x86;

pub use halves::Halves;

use super::lanes::{Block, Index, Lanes, Narrow, Scalar, Uniform, WIDTH};
use bytemuck::Pod;
use std::marker::PhantomData;

/// One machine register.
pub trait Register: Pod {
    type Scalar: Scalar;
    /// Whether `sift` moves whole registers rather than single lanes.
    const SIFTS_QUICKLY: bool = false;

    fn splat(value: Self::Scalar) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn least(self) -> Self::Scalar;
    /// A bit for each lane in which `self <= other`.
    fn at_most(self, other: Self) -> u32;

    #[inline(always)]
    fn add_product(self, left: Self, right: Self) -> Self {
        self.add(left.mul(right))
    }

    /// Writes the lanes that have a bit in `kept` to the front of `out`, which is as long as the
    /// register. The rest of `out` gets any of the lanes, or zeros, or is left alone.
    #[inline(always)]
    fn sift(self, kept: u16, out: &mut [Self::Scalar]) {
        let mut filled = 0;
        for (lane, &value) in bytemuck::cast_slice(&[self]).iter().enumerate() {
            out[filled] = value;
            filled += usize::from(kept >> lane & 1);
        }
    }
}

/// A register of 32-bit lanes, each of which can also hold two 16-bit factors.
pub trait PackedRegister: Register<Scalar = i32> {
    const MULTIPLIES_BYTES: bool = false;

    /// `factors` has one entry for each lane.
    fn widen(factors: &[i16]) -> Self;
    /// The low half of each lane of `self`, under the low half of `second`.
    fn pack(self, second: Self) -> Self;
    fn add_dot(self, left: Self, right: Self) -> Self;
    /// Subtracts the two halves of each lane separately.
    fn sub_halves(self, other: Self) -> Self;
    /// Each lane's high half, moved down under zeros.
    fn high_halves(self) -> Self;

    /// See [`Simd::push_byte`].
    fn push_byte(self, _newest: Self) -> Self {
        unreachable!("this register does not multiply bytes")
    }

    /// See [`Simd::add_bytes`]. `VNNI` says whether the CPU has those instructions.
    fn add_bytes<const VNNI: bool>(self, _signed: Self, _unsigned: Self) -> Self {
        unreachable!("this register does not multiply bytes")
    }

    #[inline(always)]
    fn gather(out: &mut [Block<i16>], table: &[Block<i16>], indices: &[Block<Index>]) {
        gather(out, table, indices);
    }
}

#[inline(always)]
pub fn gather<T: Copy>(out: &mut [Block<T>], table: &[Block<T>], indices: &[Block<Index>]) {
    let table = table.as_flattened();
    for (entry, &index) in out.as_flattened_mut().iter_mut().zip(indices.as_flattened()) {
        *entry = table[usize::from(index)];
    }
}

/// A block of sums.
pub trait Vector: Copy {
    type Scalar: Scalar;
    const SIFTS_QUICKLY: bool;

    fn splat(value: Self::Scalar) -> Self;
    fn load(block: &Block<Self::Scalar>) -> Self;
    fn block(self) -> Block<Self::Scalar>;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn add_product(self, left: Self, right: Self) -> Self;
    fn least(self) -> Self::Scalar;
    fn at_most(self, other: Self) -> u32;
    fn sift(self, kept: u16, out: &mut Block<Self::Scalar>);
}

/// `N` registers that together hold a block.
#[derive(Clone, Copy)]
pub struct Registers<R, const N: usize>([R; N]);

macro_rules! lanewise {
    ($($name:ident($($argument:ident),*)),*) => {$(
        #[inline(always)]
        fn $name(mut self, $($argument: Self),*) -> Self {
            for k in 0..N {
                self.0[k] = self.0[k].$name($($argument.0[k]),*);
            }
            self
        }
    )*};
}

impl<R: Register, const N: usize> Vector for Registers<R, N> {
    type Scalar = R::Scalar;
    const SIFTS_QUICKLY: bool = R::SIFTS_QUICKLY;

    lanewise!(add(other), sub(other), mul(other), min(other), max(other), add_product(left, right));

    inline_methods! {
        fn splat(value: R::Scalar) -> Self { Self([R::splat(value); N]) }
        fn load(block: &Block<R::Scalar>) -> Self { Self(bytemuck::cast(*block)) }
        fn block(self) -> Block<R::Scalar> { bytemuck::cast(self.0) }
    }

    #[inline(always)]
    fn least(self) -> R::Scalar {
        let mut least = self.0[0];
        for k in 1..N {
            least = least.min(self.0[k]);
        }
        least.least()
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        let mut bits = 0;
        for k in 0..N {
            bits |= self.0[k].at_most(other.0[k]) << (k * WIDTH / N);
        }
        bits
    }

    #[inline(always)]
    fn sift(self, kept: u16, out: &mut Block<R::Scalar>) {
        let (lanes, mut filled) = (WIDTH / N, 0);
        for k in 0..N {
            let bits = kept >> (k * lanes) & u16::MAX >> (WIDTH - lanes);
            self.0[k].sift(bits, &mut out[filled..filled + lanes]);
            filled += bits.count_ones() as usize;
        }
    }
}

/// One kind of lanes on one kind of CPU.
pub trait Simd {
    type L: Lanes;
    type V: Vector<Scalar = Sum<Self>>;
    /// A block of pairs of factors.
    type P: Copy;
    /// How many blocks of running sums fit the CPU's registers, from 1 to 8.
    const ACCUMULATORS: usize;
    /// Whether to compile the hottest loops once more for each short length of row.
    const UNROLLED: bool = Self::ACCUMULATORS >= 7 && size_of::<Factor<Self>>() != 4;
    /// Whether a lane can also hold four factors of a byte each.
    const MULTIPLIES_BYTES: bool = false;

    fn widen(block: &Block<Factor<Self>>) -> Self::V;
    /// Both vectors must hold values that fit a factor.
    fn pair(first: Self::V, second: Self::V) -> Self::P;
    /// Fills each lane with its factor and, if there is room for two, a zero.
    fn alone(factors: Self::V) -> Self::V;
    /// Fills each lane with two factors; only for lanes that have the room.
    fn beside(first: Self::V, second: Self::V) -> Self::V;
    /// The second of two factors that are `beside` each other, as one that is `alone`.
    fn second(both: Self::V) -> Self::V;
    /// Subtracts each of the factors that fill a lane separately.
    fn sub_filled(left: Self::V, right: Self::V) -> Self::V;
    /// Adds the products of the factors that fill each lane of `left` with those of `right`.
    fn add_filled(sum: Self::V, left: Self::V, right: Self::V) -> Self::V;
    fn load_pairs(pairs: &Pairs<Self>) -> Self::P;
    fn pairs_block(pairs: Self::P) -> Pairs<Self>;
    fn splat_lane(pairs: &Pairs<Self>, lane: usize) -> Self::P;
    fn splat_pair(pair: &[Factor<Self>; 2]) -> Self::P;
    /// Adds first × first + second × second.
    fn add_dot(sum: Self::V, left: Self::P, right: Self::P) -> Self::V;
    /// Adds the difference of the firsts times the difference of the seconds; each must fit a factor.
    fn add_cross(sum: Self::V, left: Self::P, right: Self::P) -> Self::V;
    /// `out[k] = table[indices[k]]` for each of the indices.
    fn gather(
        out: &mut [Block<Factor<Self>>],
        table: &[Block<Factor<Self>>],
        indices: &[Block<Index>],
    );

    /// Moves each lane's bytes down by one, and puts the lowest byte of `newest` on top.
    fn push_byte(_bytes: Self::V, _newest: Self::V) -> Self::V {
        unreachable!("these lanes hold no bytes")
    }

    /// Adds the four products of each lane's bytes. The lower two must add up within 16 bits, as
    /// must the upper two.
    fn add_bytes(_sum: Self::V, _signed: Self::V, _unsigned: Self::V) -> Self::V {
        unreachable!("these lanes hold no bytes")
    }
}

pub type Factor<S> = <<S as Simd>::L as Lanes>::Factor;
pub type Sum<S> = <<S as Simd>::L as Lanes>::Sum;
pub type Pairs<S> = <<S as Simd>::L as Lanes>::Pairs;

/// Narrow lanes: a pair shares a lane, and one instruction makes both of its products.
pub struct Packed<R, const N: usize, const ACCUMULATORS: usize, const VNNI: bool = false>(
    PhantomData<R>,
);

impl<R: PackedRegister, const N: usize, const A: usize, const VNNI: bool> Simd
    for Packed<R, N, A, VNNI>
{
    type L = Narrow;
    type V = Registers<R, N>;
    type P = Registers<R, N>;
    const ACCUMULATORS: usize = A;
    const MULTIPLIES_BYTES: bool = R::MULTIPLIES_BYTES;

    #[inline(always)]
    fn widen(block: &Block<i16>) -> Self::V {
        let mut wide = Self::V::splat(0);
        for k in 0..N {
            wide.0[k] = R::widen(&block[k * WIDTH / N..][..WIDTH / N]);
        }
        wide
    }

    #[inline(always)]
    fn pair(mut first: Self::V, second: Self::V) -> Self::P {
        for k in 0..N {
            first.0[k] = first.0[k].pack(second.0[k]);
        }
        first
    }

    #[inline(always)]
    fn add_dot(mut sum: Self::V, left: Self::P, right: Self::P) -> Self::V {
        for k in 0..N {
            sum.0[k] = sum.0[k].add_dot(left.0[k], right.0[k]);
        }
        sum
    }

    #[inline(always)]
    fn add_cross(mut sum: Self::V, left: Self::P, right: Self::P) -> Self::V {
        for k in 0..N {
            let differences = left.0[k].sub_halves(right.0[k]);
            sum.0[k] = sum.0[k].add_dot(differences, differences.high_halves());
        }
        sum
    }

    #[inline(always)]
    fn push_byte(mut bytes: Self::V, newest: Self::V) -> Self::V {
        for k in 0..N {
            bytes.0[k] = bytes.0[k].push_byte(newest.0[k]);
        }
        bytes
    }

    #[inline(always)]
    fn add_bytes(mut sum: Self::V, signed: Self::V, unsigned: Self::V) -> Self::V {
        for k in 0..N {
            sum.0[k] = sum.0[k].add_bytes::<VNNI>(signed.0[k], unsigned.0[k]);
        }
        sum
    }

    #[inline(always)]
    fn second(mut both: Self::V) -> Self::V {
        for k in 0..N {
            both.0[k] = both.0[k].high_halves();
        }
        both
    }

    #[inline(always)]
    fn sub_filled(mut left: Self::V, right: Self::V) -> Self::V {
        for k in 0..N {
            left.0[k] = left.0[k].sub_halves(right.0[k]);
        }
        left
    }

    inline_methods! {
        fn alone(factors: Self::V) -> Self::V { Self::pair(factors, Registers::splat(0)) }
        fn beside(first: Self::V, second: Self::V) -> Self::V { Self::pair(first, second) }
        fn add_filled(sum: Self::V, left: Self::V, right: Self::V) -> Self::V { Self::add_dot(sum, left, right) }
        fn load_pairs(pairs: &Block<i32>) -> Self::P { Registers::load(pairs) }
        fn pairs_block(pairs: Self::P) -> Block<i32> { pairs.block() }
        fn splat_lane(pairs: &Block<i32>, lane: usize) -> Self::P { Registers::splat(pairs[lane]) }
        fn splat_pair(pair: &[i16; 2]) -> Self::P { Registers::splat(Narrow::pack(pair[0], pair[1])) }
        fn gather(out: &mut [Block<i16>], table: &[Block<i16>], indices: &[Block<Index>]) { R::gather(out, table, indices) }
    }
}

/// Uniform lanes: a pair takes two vectors.
pub struct Split<R, const N: usize, const ACCUMULATORS: usize>(PhantomData<R>);

impl<R: Register, const N: usize, const A: usize> Simd for Split<R, N, A> {
    type L = Uniform<R::Scalar>;
    type V = Registers<R, N>;
    type P = [Self::V; 2];
    const ACCUMULATORS: usize = A;

    inline_methods! {
        fn widen(block: &Block<R::Scalar>) -> Self::V { Registers::load(block) }
        fn pair(first: Self::V, second: Self::V) -> Self::P { [first, second] }
        fn alone(factors: Self::V) -> Self::V { factors }
        fn beside(_: Self::V, second: Self::V) -> Self::V { second }
        fn second(both: Self::V) -> Self::V { both }
        fn sub_filled(left: Self::V, right: Self::V) -> Self::V { left.sub(right) }
        fn add_filled(sum: Self::V, left: Self::V, right: Self::V) -> Self::V { sum.add_product(left, right) }
        fn pairs_block(pairs: Self::P) -> Pairs<Self> { [pairs[0].block(), pairs[1].block()] }
        fn load_pairs(pairs: &Pairs<Self>) -> Self::P {
            [Registers::load(&pairs[0]), Registers::load(&pairs[1])]
        }
        fn splat_lane(pairs: &Pairs<Self>, lane: usize) -> Self::P {
            Self::splat_pair(&[pairs[0][lane], pairs[1][lane]])
        }
        fn splat_pair(pair: &[R::Scalar; 2]) -> Self::P {
            [Registers::splat(pair[0]), Registers::splat(pair[1])]
        }
        fn add_dot(sum: Self::V, left: Self::P, right: Self::P) -> Self::V {
            sum.add_product(left[0], right[0]).add_product(left[1], right[1])
        }
        fn add_cross(sum: Self::V, left: Self::P, right: Self::P) -> Self::V {
            sum.add_product(left[0].sub(right[0]), left[1].sub(right[1]))
        }
        fn gather(out: &mut [Block<R::Scalar>], table: &[Block<R::Scalar>], indices: &[Block<Index>]) {
            gather(out, table, indices)
        }
    }
}

/// The index of the first entry that is at most `limit`, without a branch on the data.
#[inline(always)]
pub fn first_at_most<V: Vector>(blocks: &[Block<V::Scalar>], limit: V::Scalar) -> usize {
    let limit = V::splat(limit);
    let mut first = usize::MAX;
    for (index, blocks) in blocks.chunks(4).enumerate().rev() {
        let mut bits = 0;
        for (k, block) in blocks.iter().enumerate() {
            bits |= u64::from(V::load(block).at_most(limit)) << (k * WIDTH);
        }
        let found = index * 4 * WIDTH + bits.trailing_zeros() as usize;
        first = std::hint::select_unpredictable(bits != 0, found, first);
    }
    first
}

/// Sets a bit for each entry that is at most `limit`, a block to a word.
#[inline(always)]
pub fn mark_at_most<V: Vector>(blocks: &[Block<V::Scalar>], limit: V::Scalar, found: &mut [u16]) {
    let limit = V::splat(limit);
    for (bits, block) in found.iter_mut().zip(blocks) {
        *bits = V::load(block).at_most(limit) as u16;
    }
}

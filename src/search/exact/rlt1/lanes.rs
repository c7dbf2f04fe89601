//! Sixteen floats at once, as plain loops that the compiler vectorises alike for every CPU.

use bytemuck::{Pod, Zeroable};
use std::ops::{Add, Div, Mul, Sub};

pub const LANES: usize = 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f32; LANES]);

macro_rules! each {
    ($lane:ident => $value:expr) => {{
        let mut result = [0.0; LANES];
        let mut $lane = 0;
        while $lane < LANES {
            result[$lane] = $value;
            $lane += 1;
        }
        Lanes(result)
    }};
}

macro_rules! operators {
    ($($trait:ident $method:ident $operator:tt),*) => {$(
        impl $trait for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(lane => self.0[lane] $operator other.0[lane])
            }
        }
    )*};
}

operators!(Add add +, Sub sub -, Mul mul *, Div div /);

#[inline(always)]
pub const fn all(value: f32) -> Lanes {
    Lanes([value; LANES])
}

pub fn floats(lanes: &[Lanes]) -> &[f32] {
    bytemuck::cast_slice(lanes)
}

pub fn floats_mut(lanes: &mut [Lanes]) -> &mut [f32] {
    bytemuck::cast_slice_mut(lanes)
}

impl Lanes {
    /// To be added to the argument of `exp2`. It lines the whole part up with a float's exponent.
    pub const BIAS: f32 = 512.0 + 127.0;

    const NUMBERS: Self = each!(lane => lane as f32);

    /// Of the lanes in a series of blocks, 1 in each but the one with this number.
    #[inline(always)]
    pub fn all_but(block: usize, number: usize) -> Self {
        (Self::NUMBERS + all(((block * LANES) as i32 - number as i32) as f32)).abs().min(all(1.0))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let quarter =
            |at: usize| (self.0[at] + self.0[at + 8]) + (self.0[at + 4] + self.0[at + 12]);
        (quarter(0) + quarter(2)) + (quarter(1) + quarter(3))
    }

    #[inline(always)]
    pub fn greatest(self) -> f32 {
        self.0.into_iter().fold(f32::MIN, |most, value| if value > most { value } else { most })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        each!(lane => if self.0[lane] < other.0[lane] { self.0[lane] } else { other.0[lane] })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        each!(lane => if self.0[lane] > other.0[lane] { self.0[lane] } else { other.0[lane] })
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        each!(lane => self.0[lane].abs())
    }

    /// Two to the power of this less `BIAS`, kept within 2^±40, and linear between whole powers.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let power = self.max(all(Self::BIAS - 40.0)).min(all(Self::BIAS + 40.0));
        each!(lane => f32::from_bits(power.0[lane].to_bits() << 9))
    }

    /// The inverse of `exp2`, without the bias.
    #[inline(always)]
    pub fn log2(self) -> Self {
        each!(lane => self.0[lane].to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0)
    }
}

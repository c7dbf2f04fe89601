//! The vector loops, the arrays they work on, and their dispatch. All `unsafe` code is here, but
//! for the lending of a matrix to NumPy.

#![allow(unsafe_code)]
// The loops index several equally long slices at once, which reads better than nested zips.
#![allow(clippy::needless_range_loop)]

/// Marks each of a list of short methods `#[inline(always)]`.
macro_rules! inline_methods {
    ($(fn $name:ident($($parameter:tt)*) $(-> $result:ty)? $body:block)*) => {
        $(#[inline(always)] fn $name($($parameter)*) $(-> $result)? $body)*
    };
}

/// Calls the version of a loop that is compiled for rows of so many blocks, or the general one.
macro_rules! unrolled {
    ($blocks:expr, $module:ident::$function:ident $arguments:tt) => {
        unrolled!($blocks, $module::$function $arguments, 1 2 3 4 5 6 7 8)
    };
    ($blocks:expr, $module:ident::$function:ident $arguments:tt, $($count:literal)*) => {
        'call: {
            $(if const { S::UNROLLED && $count <= S::ACCUMULATORS } {
                if $blocks == $count {
                    break 'call $module::$function::<S, $count> $arguments;
                }
            })*
            $module::$function::<S, 0> $arguments
        }
    };
}

/// Calls the version of a loop that keeps so many blocks in registers, up to `S::ACCUMULATORS`.
macro_rules! in_registers {
    ($blocks:expr, $function:ident $arguments:tt) => {
        in_registers!($blocks, $function $arguments, 1 2 3 4 5 6 7 8)
    };
    ($blocks:expr, $function:ident $arguments:tt, $($count:literal)*) => {
        $(if const { $count <= S::ACCUMULATORS } {
            if $blocks == $count {
                $function::<S, $count> $arguments;
            }
        })*
    };
}

mod buffer;
mod chain;
mod dispatch;
mod form;
mod lanes;
mod paths;
mod product;
mod sketch;
mod triangle;
mod vector;
mod widest;

pub use buffer::{Buffer, Grid};
pub use chain::Chain;
pub use chain::placements::Placements;
pub use dispatch::{Dispatch, Kernel, Loops};
pub use form::{Form, SPARSE, Term};
pub use lanes::{Block, Index, Lanes, Narrow, Scalar, Total, Uniform, WIDTH, mark_all};
pub use paths::Frontier;
#[cfg(test)]
pub use sketch::SHIFT;
pub use sketch::{BAR, Sketch};
pub use triangle::round::Remainder;
pub use triangle::square::Square;
pub use triangle::{Deltas, Limits, Swap};
pub use widest::Routine;

//! The vector loops, the arrays they work on, and their dispatch. All `unsafe` code is here.

#![allow(unsafe_code)]
// The loops index several equally long slices at once, which reads better than nested zips.
#![allow(clippy::needless_range_loop)]

/// Marks each of a list of short methods `#[inline(always)]`.
macro_rules! inline_methods {
    ($(fn $name:ident($($parameter:tt)*) $(-> $result:ty)? $body:block)*) => {
        $(#[inline(always)] fn $name($($parameter)*) $(-> $result)? $body)*
    };
}

mod buffer;
mod chain;
mod dispatch;
mod form;
mod lanes;
mod lines;
mod log;
mod paths;
mod portable;
mod product;
mod stop;
mod swap;
mod triangle;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use buffer::{Buffer, Grid};
pub use chain::{Chain, Placements};
pub use dispatch::{Dispatch, Kernel, Loops};
pub use form::{Form, SPARSE, Term};
pub use lanes::{Block, Index, Lanes, Narrow, Scalar, Total, Uniform, WIDTH};
pub use paths::Frontier;
pub use stop::{Stop, Stopped};
pub use triangle::{BATCH, Deltas, Limits, Swap};

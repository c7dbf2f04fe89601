//! Flat arrays that start on a cache line, so that no vector load straddles two.

use super::lanes::{Block, WIDTH};
use bytemuck::Pod;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

#[derive(Clone)]
pub struct Buffer<T> {
    lines: Vec<CacheLine>,
    len: usize,
    element: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub fn zeroed(len: usize) -> Self {
        const { assert!(align_of::<T>() <= align_of::<CacheLine>()) };
        let bytes = len.checked_mul(size_of::<T>()).expect("sizes are bounded by MAX_SIZE");
        Self { lines: vec![CacheLine([0; 64]); bytes.div_ceil(64)], len, element: PhantomData }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `zeroed` made `lines` cover `len` elements, initialised and aligned for `T`;
        // neither changes afterwards, and any bytes are a valid `T: Pod`.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.len) }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`; the borrow is exclusive, and a `T: Pod` has no padding to write.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.len) }
    }
}

/// A square matrix whose rows are padded with zeros to whole blocks.
pub struct Grid<T> {
    blocks: Buffer<Block<T>>,
    stride: usize,
}

/// A grid's rows, borrowed with a length that the compiler may know.
#[derive(Clone, Copy)]
pub struct Rows<'a, T> {
    blocks: &'a [Block<T>],
    stride: usize,
}

impl<'a, T: Pod> Rows<'a, T> {
    #[inline(always)]
    pub fn row(self, row: usize) -> &'a [Block<T>] {
        &self.blocks[row * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn at(self, row: usize, column: usize) -> T {
        self.blocks.as_flattened()[row * self.stride * WIDTH + column]
    }

    /// For generic code in which `U` is another name for `T`.
    #[inline(always)]
    pub fn cast<U: Pod>(self) -> Rows<'a, U> {
        Rows { blocks: bytemuck::cast_slice(self.blocks), stride: self.stride }
    }
}

/// A block's worth of entries from any column on.
#[inline(always)]
pub fn window<T>(row: &mut [Block<T>], from: usize) -> &mut Block<T> {
    row.as_flattened_mut()[from..].first_chunk_mut().expect("a block fits")
}

impl<T: Pod> Grid<T> {
    pub fn zeroed(size: usize) -> Self {
        let stride = size.div_ceil(WIDTH);
        Self { blocks: Buffer::zeroed(size * stride), stride }
    }

    #[inline(always)]
    pub fn rows(&self, stride: usize) -> Rows<'_, T> {
        debug_assert_eq!(stride, self.stride);
        Rows { blocks: &self.blocks, stride }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Block<T>] {
        self.rows(self.stride).row(row)
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [Block<T>] {
        &mut self.blocks[row * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> T {
        self.rows(self.stride).at(row, column)
    }

    pub fn swap_rows(&mut self, first: usize, second: usize) {
        let (low, high) = self.blocks.split_at_mut(first.max(second) * self.stride);
        low[first.min(second) * self.stride..][..self.stride]
            .swap_with_slice(&mut high[..self.stride]);
    }

    pub fn swap_columns(&mut self, first: usize, second: usize) {
        for row in self.blocks.as_flattened_mut().chunks_exact_mut(self.stride * WIDTH) {
            row.swap(first, second);
        }
    }
}

//! Twins are items, or locations, that can change places without changing any cost.

/// Whether exchanging two of `count` indices leaves a matrix as it is, its diagonal apart.
#[inline]
pub fn are_twins<T: PartialEq>(
    count: usize,
    [one, other]: [usize; 2],
    mut entry: impl FnMut(usize, usize) -> T,
) -> bool {
    entry(one, other) == entry(other, one)
        && (0..count).filter(|&third| third != one && third != other).all(|third| {
            entry(one, third) == entry(other, third) && entry(third, one) == entry(third, other)
        })
}

//! The flows between items: a matrix, or each item's list.

use super::error::{Error, refuse};
use super::terms::{check_matrix, first_unusable};
use super::{MAX_FLOWS, MAX_SPARSE_SIZE};
use crate::kernel::Scalar;
use std::sync::OnceLock;

/// Up to so many items, a matrix is quick to go through however few its flows.
pub(super) const FEWEST_LISTED: usize = 256;

/// Whether so many flows are few for so many items.
pub fn is_sparse(flows: usize, items: usize) -> bool {
    6 * flows <= items * items
}

/// The flows between items. A square, row-major `Vec` converts into them.
#[derive(Clone, Debug)]
pub struct Flows<T> {
    items: usize,
    lists: Option<Lists<T>>,
    /// Given, or written out from the lists when a dense search first needs it.
    matrix: OnceLock<Vec<T>>,
}

#[derive(Clone, Debug)]
struct Lists<T> {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<T>,
}

impl<T> From<Vec<T>> for Flows<T> {
    fn from(matrix: Vec<T>) -> Self {
        Self { items: matrix.len().isqrt(), lists: None, matrix: matrix.into() }
    }
}

impl<T> Flows<T> {
    /// Compressed sparse rows: item i sends `values[k]` to item `columns[k]` for each k in
    /// `starts[i]..starts[i + 1]`. A row's columns must ascend.
    pub fn sparse(starts: Vec<usize>, columns: Vec<u32>, values: Vec<T>) -> Self {
        let items = starts.len().saturating_sub(1);
        Self { items, lists: Some(Lists { starts, columns, values }), matrix: OnceLock::new() }
    }

    pub(crate) fn items(&self) -> usize {
        self.items
    }
}

#[allow(private_bounds)]
impl<T: Scalar> Flows<T> {
    /// Every entry that is stored.
    pub(crate) fn values(&self) -> &[T] {
        self.lists.as_ref().map_or_else(|| self.matrix(), |lists| &lists.values)
    }

    /// Visits an item's flows that are not zero, in the order of the items that they go to.
    #[inline]
    pub(crate) fn for_each_from(&self, item: usize, mut visit: impl FnMut(usize, T)) {
        let visit = |(other, &flow): (usize, &T)| {
            if flow != T::ZERO {
                visit(other, flow);
            }
        };
        match &self.lists {
            Some(Lists { starts, columns, values }) => {
                let row = starts[item]..starts[item + 1];
                let others = columns[row.clone()].iter().map(|&other| other as usize);
                others.zip(&values[row]).for_each(visit);
            }
            None => {
                self.matrix()[item * self.items..][..self.items].iter().enumerate().for_each(visit)
            }
        }
    }

    /// Lists the flows of a large matrix that is mostly zeros, so that no later pass takes n² steps.
    pub(super) fn list_if_sparse(&mut self) {
        let filled = || self.values().iter().filter(|&&flow| flow != T::ZERO).count();
        if self.lists.is_none() && self.items > FEWEST_LISTED && is_sparse(filled(), self.items) {
            let mut lists = Lists { starts: vec![0], columns: Vec::new(), values: Vec::new() };
            for item in 0..self.items {
                self.for_each_from(item, |other, flow| {
                    lists.columns.push(other as u32);
                    lists.values.push(flow);
                });
                lists.starts.push(lists.values.len());
            }
            self.lists = Some(lists);
        }
    }

    /// The matrix, unless there are lists.
    pub(super) fn at_hand(&self) -> Option<&[T]> {
        self.lists.is_none().then(|| self.matrix())
    }

    pub(crate) fn matrix(&self) -> &[T] {
        self.matrix.get_or_init(|| {
            let mut matrix = vec![T::ZERO; self.items * self.items];
            for item in 0..self.items {
                self.for_each_from(item, |other, flow| matrix[item * self.items + other] = flow);
            }
            matrix
        })
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let items = self.items;
        let Some(Lists { starts, columns, values }) = &self.lists else {
            return check_matrix("flow", self.matrix(), (items, items));
        };
        if items > MAX_SPARSE_SIZE || values.len() > MAX_FLOWS {
            refuse!(
                "there are {items} items and {} flows, and the limits are {MAX_SPARSE_SIZE} and {MAX_FLOWS}",
                values.len()
            );
        }
        let ends = (starts.first(), starts.last(), columns.len());
        if !starts.is_sorted() || ends != (Some(&0), Some(&values.len()), values.len()) {
            refuse!(
                "the rows of flow must start at 0, ascend, and end with its columns and values"
            );
        }
        for item in 0..items {
            let row = starts[item]..starts[item + 1];
            let others = &columns[row.clone()];
            if !others.is_sorted_by(|earlier, later| earlier < later)
                || others.last().is_some_and(|&last| last as usize >= items)
            {
                refuse!("the columns in row {item} of flow must ascend and stay below {items}");
            }
            if let Some(at) = first_unusable(&values[row.clone()]) {
                refuse!("flow[{item}][{}] is {:?}", others[at], values[row.start + at]);
            }
        }
        Ok(())
    }
}

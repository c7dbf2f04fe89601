//! The flows between items: a matrix, each item's list, or groups.

use super::error::{Error, refuse};
use super::terms::{check_matrix, first_unusable};
use super::{MAX_FLOWS, MAX_SPARSE_SIZE, Memberships, Pattern};
use crate::kernel::Scalar;
use std::hint::black_box;
use std::sync::OnceLock;

/// Up to so many items, a matrix is quick to go through however few its flows.
pub(super) const FEWEST_LISTED: usize = 256;

/// The items whose flows are best [fetched](Flows::fetch) together.
pub(crate) const FETCHED: usize = 128;
/// The flows of fewer items than this stay in the cache anyway.
const FEWEST_FETCHED: usize = 30_000;

/// Whether so many flows are few for so many items.
pub fn is_sparse(flows: usize, items: usize) -> bool {
    6 * flows <= items * items
}

/// The flows between items. A square, row-major `Vec` converts into them.
#[derive(Clone, Debug)]
pub struct Flows<T> {
    items: usize,
    form: Form<T>,
    /// The groups that the flows come from, if they do.
    memberships: Option<Memberships<T>>,
    /// Given, or written out when a dense search first needs it.
    matrix: OnceLock<Vec<T>>,
}

#[derive(Clone, Debug)]
enum Form<T> {
    Matrix,
    Lists(Pattern, Vec<T>),
    /// Only the groups of `memberships` are stored.
    Groups,
}

impl<T> From<Vec<T>> for Flows<T> {
    fn from(matrix: Vec<T>) -> Self {
        Self {
            items: matrix.len().isqrt(),
            form: Form::Matrix,
            memberships: None,
            matrix: matrix.into(),
        }
    }
}

impl<T> Flows<T> {
    /// Compressed sparse rows: item i sends `values[k]` to item `columns[k]` for each k in
    /// `starts[i]..starts[i + 1]`. A row's columns must ascend.
    pub fn sparse(starts: Vec<usize>, columns: Vec<u32>, values: Vec<T>) -> Self {
        let items = starts.len().saturating_sub(1);
        Self {
            items,
            form: Form::Lists(Pattern { starts, columns }, values),
            memberships: None,
            matrix: OnceLock::new(),
        }
    }

    /// With their pairs' flows, if those have been listed.
    pub(crate) fn of_groups(groups: Memberships<T>, pairs: Option<Self>) -> Self {
        let (items, form) = (groups.groups.len(), pairs.map_or(Form::Groups, |pairs| pairs.form));
        Self { items, form, memberships: Some(groups), matrix: OnceLock::new() }
    }

    /// The groups that the flows come from, whether or not their pairs are stored too.
    pub(crate) fn memberships(&self) -> Option<&Memberships<T>> {
        self.memberships.as_ref()
    }

    /// The groups, if their pairs are not stored.
    pub(crate) fn groups(&self) -> Option<&Memberships<T>> {
        self.memberships().filter(|_| matches!(self.form, Form::Groups))
    }

    /// The matrix, if it was given or has been written out.
    #[cfg(feature = "python")]
    pub(crate) fn written_out(&self) -> Option<&[T]> {
        self.matrix.get().map(Vec::as_slice)
    }

    pub(crate) fn items(&self) -> usize {
        self.items
    }
}

#[allow(private_bounds)]
impl<T: Scalar> Flows<T> {
    /// Every number that is stored. A flow is one of these, or with groups a sum of some.
    pub(crate) fn values(&self) -> &[T] {
        match &self.form {
            Form::Matrix => self.matrix(),
            Form::Lists(_, values) => values,
            Form::Groups => self.memberships().map_or(&[], |groups| &groups.flows),
        }
    }

    /// The entries that there are to go through, which are all of a dense matrix.
    pub(crate) fn stored(&self) -> usize {
        self.groups().map_or_else(|| self.values().len(), Memberships::pairs)
    }

    /// The sum of the flows' sizes.
    pub(crate) fn gross(&self) -> f64 {
        let sum = || self.values().iter().map(|flow| flow.to_f64().abs()).sum();
        self.groups().map_or_else(sum, Memberships::total_flow)
    }

    /// Visits an item's flows that are not zero, in the order of the items that they go to.
    #[inline]
    pub(crate) fn for_each_from(&self, item: usize, mut visit: impl FnMut(usize, T)) {
        let visit = |(other, &flow): (usize, &T)| {
            if flow != T::ZERO {
                visit(other, flow);
            }
        };
        match &self.form {
            Form::Matrix => {
                self.matrix()[item * self.items..][..self.items].iter().enumerate().for_each(visit)
            }
            Form::Lists(pattern, values) => {
                let others = pattern.row(item).iter().map(|&other| other as usize);
                others.zip(&values[pattern.starts[item]..]).for_each(visit);
            }
            Form::Groups => {
                let row = self.memberships().map(|groups| groups.row(item)).unwrap_or_default();
                row.iter().map(|(other, flow)| (*other as usize, flow)).for_each(visit)
            }
        }
    }

    /// Brings the first few flows of some items into the cache, and the entries of `table` for the
    /// items that those go to. In loops as short as these, the waits for memory overlap.
    pub(crate) fn fetch<U: Copy>(&self, items: impl Iterator<Item = usize> + Clone, table: &[U]) {
        let Form::Lists(pattern, values) = &self.form else { return };
        if self.items < FEWEST_FETCHED {
            return;
        }
        let starts = items.clone().map(|item| pattern.starts[item]);
        starts.clone().for_each(|at| _ = black_box(at));
        starts.for_each(|at| {
            _ = black_box((pattern.columns.get(at).copied(), values.get(at).copied()))
        });
        for item in items {
            pattern.row(item).iter().take(16).for_each(|&to| _ = black_box(table[to as usize]));
        }
    }

    /// Lists the flows of a large matrix that is mostly zeros, so that no later pass takes n² steps.
    pub(super) fn list_if_sparse(&mut self) {
        let filled = || self.values().iter().filter(|&&flow| flow != T::ZERO).count();
        if self.at_hand().is_some() && self.items > FEWEST_LISTED && is_sparse(filled(), self.items)
        {
            let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
            for item in 0..self.items {
                self.for_each_from(item, |other, flow| {
                    columns.push(other as u32);
                    values.push(flow);
                });
                starts.push(values.len());
            }
            self.form = Form::Lists(Pattern { starts, columns }, values);
        }
    }

    /// The matrix, if that is the form that the flows are read in.
    pub(crate) fn at_hand(&self) -> Option<&[T]> {
        matches!(self.form, Form::Matrix).then(|| self.matrix())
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
        let (pattern, values) = match &self.form {
            Form::Matrix => return check_matrix("flow", self.matrix(), (items, items)),
            Form::Lists(pattern, values) => (pattern, values),
            Form::Groups => return Ok(()),
        };
        if items > MAX_SPARSE_SIZE || values.len() > MAX_FLOWS {
            refuse!(
                "there are {items} items and {} flows, and the limits are {MAX_SPARSE_SIZE} and {MAX_FLOWS}",
                values.len()
            );
        }
        pattern.check("flow", values.len(), items)?;
        if let Some(at) = first_unusable(values) {
            let item = pattern.starts.partition_point(|&start| start <= at) - 1;
            refuse!("flow[{item}][{}] is {:?}", pattern.columns[at], values[at]);
        }
        Ok(())
    }
}

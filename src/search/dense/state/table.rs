//! An assignment together with the cost of each item at each location.

use super::places::{Places, count_moved};
use super::{Context, Wear};
use crate::kernel::{Buffer, Chain, Grid, Index, Lanes, Placements, Scalar, WIDTH};
use crate::support::Stopped;

/// Rows of factors to add at once: few enough to stay in the cache while the table streams past.
const BATCH_ROWS: usize = 32;

pub struct Table<'a, L: Lanes> {
    pub context: &'a Context<'a, L>,
    places: Places,
    placements: Placements<L>,
    /// Made when first needed, since FAQ has no use for it.
    pub(super) chain: Option<Chain<L>>,
    /// Both sides of the outer products that are about to be added.
    factors: [Buffer<L::Pairs>; 2],
    /// The items whose outer products are to be added, each with the item it takes over from.
    moved: Vec<(usize, Option<usize>)>,
    pub(super) wear: Wear,
    pub(super) chains: u64,
}

impl<'a, L: Lanes> Table<'a, L> {
    pub(super) fn new(context: &'a Context<'a, L>) -> Self {
        let size = context.form.size;
        let distances = context.form.terms.iter().map(|_| Grid::zeroed(size)).collect();
        Self {
            context,
            places: Places::new(size),
            placements: Placements { costs: Grid::zeroed(size), distances },
            chain: None,
            factors: [(); 2].map(|()| Buffer::zeroed(BATCH_ROWS * context.form.blocks())),
            moved: Vec::with_capacity(size),
            wear: Wear::SPENT,
            chains: 0,
        }
    }

    /// The cost of `item` at the location of each item, with the rest staying put.
    pub fn costs(&self, item: usize) -> &[L::Sum] {
        &self.placements.costs.row(item).as_flattened()[..self.places.len()]
    }

    pub fn occupants(&self) -> &[Index] {
        self.places.occupants()
    }

    /// The items along the best prefix of the chain from `base`, if it gains. Each is to take the
    /// location of the next, and the last that of the first.
    pub fn gainful_chain(&mut self, base: usize) -> Result<Option<&[Index]>, Stopped> {
        let Context { form, loops, stop, .. } = self.context;
        self.chains += 1;
        let chain = self.chain.get_or_insert_with(|| Chain::new(form));
        let swaps = loops.follow_chain(form, &self.placements, chain, base, stop)?;
        Ok((swaps > 0).then(|| &chain.path[..=swaps]))
    }

    pub fn move_to(&mut self, target: &[Index]) -> Result<(), Stopped> {
        let size = self.places.len();
        self.chain.iter_mut().for_each(Chain::forget_placements);
        if self.wear.is_spent(size) || count_moved(&self.places, target) * 4 > size {
            return self.rebuild(target);
        }
        let successor = |item: usize| self.places.occupant(target[item]);
        self.moved.clear();
        self.moved.extend(
            (0..size)
                .filter(|&item| successor(item) != item)
                .map(|item| (item, Some(successor(item)))),
        );
        self.add_products()?;
        self.wear.add::<L>(self.moved.len());
        for &(item, _) in &self.moved {
            let other = self.places.occupant(target[item]);
            if other != item {
                self.context.stop.check()?;
                self.placements.costs.swap_columns(item, other);
                for distances in &mut self.placements.distances {
                    distances.swap_rows(item, other);
                    distances.swap_columns(item, other);
                }
                self.places.swap(item, other);
            }
        }
        Ok(())
    }

    fn rebuild(&mut self, target: &[Index]) -> Result<(), Stopped> {
        let Context { form, loops, stop, .. } = self.context;
        self.places.set(target);
        for (item, &place) in target.iter().enumerate() {
            stop.check()?;
            for (term, distances) in form.terms.iter().zip(&mut self.placements.distances) {
                let from_place = term.distance.row(place.into());
                loops.gather(distances.row_mut(item), from_place, self.places.blocks());
            }
            let costs = self.placements.costs.row_mut(item).as_flattened_mut();
            costs.fill(L::Sum::ZERO);
            if let Some(linear) = &form.linear {
                costs
                    .iter_mut()
                    .zip(target)
                    .for_each(|(cost, &place)| *cost = linear.at(place.into(), item));
            }
        }
        self.moved.clear();
        self.moved.extend((0..form.flowing).map(|item| (item, None)));
        self.wear = Wear::FRESH;
        self.add_products()
    }

    /// Adds each moved item's flows times the change in its distances.
    fn add_products(&mut self) -> Result<(), Stopped> {
        let Context { form, loops, stop, .. } = self.context;
        let (blocks, [left, right]) = (form.blocks(), &mut self.factors);
        let Placements { costs, distances } = &mut self.placements;
        let zeros = [L::Factor::ZERO; WIDTH];
        for (term, distances) in form.terms.iter().zip(distances.iter()) {
            let factors = |moved: Option<&(usize, Option<usize>)>, block: usize| match moved {
                None => (zeros, zeros),
                Some(&(item, None)) => (term.flow.row(item)[block], distances.row(item)[block]),
                Some(&(item, Some(successor))) => {
                    let (new, old) = (distances.row(successor)[block], distances.row(item)[block]);
                    (
                        term.flow.row(item)[block],
                        std::array::from_fn(|lane| new[lane].minus(old[lane])),
                    )
                }
            };
            for batch in self.moved.chunks(2 * BATCH_ROWS) {
                stop.check()?;
                for (row, two) in batch.chunks(2).enumerate() {
                    for block in 0..blocks {
                        let (first, second) =
                            (factors(two.first(), block), factors(two.get(1), block));
                        left[row * blocks + block] = L::pair(&first.0, &second.0);
                        right[row * blocks + block] = L::pair(&first.1, &second.1);
                    }
                }
                let filled = batch.len().div_ceil(2) * blocks;
                loops.add_outer_products(costs, form.size, &left[..filled], &right[..filled]);
            }
        }
        Ok(())
    }
}

//! A matching, with what each candidate would cost if it were chosen too.

use crate::model::PairwiseProblem;

/// With at most so many pairs of points, each pair's candidate is kept in a table.
const TABLED: usize = 1 << 20;

#[derive(Clone, Copy, Default)]
pub struct Link {
    pub to: u32,
    pub cost: f32,
}

/// A problem that is to be minimised, in which no cost is below -1.
///
/// One more candidate, `none`, stands for having no partner. It has points of its own and no costs,
/// which spares the loops their branches.
pub struct Instance<'a> {
    pub problem: &'a PairwiseProblem,
    pub none: u32,
    pub points: Vec<[u32; 2]>,
    pub costs: Vec<f32>,
    starts: Vec<usize>,
    links: Vec<Link>,
    /// Each candidate's least pair cost, or 0 if that is less.
    floors: Vec<f32>,
    table: Vec<u32>,
    width: usize,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a PairwiseProblem) -> Self {
        let (count, [left, right]) = (problem.candidates.len(), problem.sizes());
        // A cost that stands for "never" must not hide the others, so it is cut down to size.
        let (scale, most) = (1.0 / unit(problem), 4.0 * left.min(right) as f64);
        let scaled = |cost: f64| (scale * cost).min(most) as f32;
        let mut starts = vec![0; count + 3];
        for (first, second, _) in problem.pairs.entries() {
            starts[first + 2] += 1;
            starts[second + 2] += 1;
        }
        (2..count + 3).for_each(|at| starts[at] += starts[at - 1]);
        let (mut links, mut floors) =
            (vec![Link::default(); starts[count + 2]], vec![0.0; count + 1]);
        problem.pairs.entries().for_each(|(first, second, cost)| {
            for (own, other) in [(first, second), (second, first)] {
                let cost = scaled(cost);
                links[starts[own + 1]] = Link { to: other as u32, cost };
                starts[own + 1] += 1;
                floors[own] = cost.min(floors[own]);
            }
        });
        let points = problem.candidates.iter().copied().chain([[left, right]]);
        let points: Vec<_> = points.map(|points| points.map(|point| point as u32)).collect();
        let (none, width, cells) = (count as u32, right + 1, (left + 1) * (right + 1));
        let mut table = vec![none; if cells <= TABLED { cells } else { 0 }];
        if !table.is_empty() {
            (0..)
                .zip(&points)
                .for_each(|(it, at)| table[at[0] as usize * width + at[1] as usize] = it);
        }
        let costs = problem.costs.iter().map(|&cost| scaled(cost)).chain([0.0]).collect();
        Self { problem, none, points, costs, starts, links, floors, table, width }
    }

    #[inline(always)]
    pub fn links(&self, candidate: u32) -> &[Link] {
        &self.links[self.starts[candidate as usize]..self.starts[candidate as usize + 1]]
    }

    #[inline(always)]
    fn together(&self, first: u32, second: u32) -> f32 {
        let links = self.links(first.max(second));
        let found = links.binary_search_by_key(&first.min(second), |link| link.to);
        found.map_or(0.0, |at| links[at].cost)
    }

    /// No more than `together`, and far quicker.
    #[inline(always)]
    fn floor(&self, first: u32, second: u32) -> f32 {
        let (first, second) = (self.floors[first as usize], self.floors[second as usize]);
        if first > second { first } else { second }
    }

    #[inline(always)]
    fn candidate(&self, left: u32, right: u32) -> u32 {
        match self.table.get(left as usize * self.width + right as usize) {
            Some(&candidate) => candidate,
            None if left as usize == self.problem.sizes()[0] => self.none,
            None => self
                .problem
                .candidate(left as usize, right as usize)
                .map_or(self.none, |it| it as u32),
        }
    }
}

/// The greatest gain, or a generous multiple of a small cost. It is negative if gains are positive.
pub fn unit(problem: &PairwiseProblem) -> f64 {
    let sign = if problem.maximize { -1.0 } else { 1.0 };
    let all = problem.costs.iter().chain(problem.pairs.values()).map(|cost| sign * cost);
    let (gain, loss) =
        all.clone().fold((1e-100, 0.0), |(gain, loss), it| (f64::max(gain, -it), it.max(loss)));
    let stride = (problem.costs.len() + problem.pairs.values().len()) / 2000 + 1;
    let mut sizes: Vec<f64> =
        all.step_by(stride).map(f64::abs).filter(|&size| size > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    sign * gain.max(sizes.get(sizes.len() / 20).map_or(loss, |small| loss.min(100.0 * small)))
}

/// Drops up to two candidates and takes up to two.
#[derive(Clone, Copy)]
pub struct Move {
    pub dropped: [u32; 2],
    pub taken: [u32; 2],
    pub delta: f32,
}

#[derive(Clone)]
pub struct State<'a> {
    instance: &'a Instance<'a>,
    /// On each side, each point's chosen candidate.
    chosen: [Vec<u32>; 2],
    /// Each candidate's own cost, less the bonus, and those of its pairs with the chosen ones.
    pub fields: Vec<f64>,
    pub cost: f64,
    pub count: usize,
}

impl<'a> State<'a> {
    /// Each chosen candidate earns `bonus`, which draws the search towards whole matchings.
    pub fn new(instance: &'a Instance, bonus: f32, chosen: impl IntoIterator<Item = u32>) -> Self {
        let mut fields: Vec<f64> = instance.costs.iter().map(|&it| f64::from(it - bonus)).collect();
        fields[instance.none as usize] = 0.0;
        let empty = instance.problem.sizes().map(|size| vec![instance.none; size + 1]);
        let mut state = Self { instance, chosen: empty, fields, cost: 0.0, count: 0 };
        for candidate in chosen {
            if state.rivals(candidate) == [instance.none; 2] {
                state.toggle(candidate, true);
            }
        }
        state
    }

    pub fn chosen(&self) -> impl Iterator<Item = u32> {
        self.chosen[0].iter().copied().filter(|&candidate| candidate != self.instance.none)
    }

    /// The chosen candidates that have its points.
    #[inline(always)]
    fn rivals(&self, candidate: u32) -> [u32; 2] {
        let [left, right] = self.instance.points[candidate as usize];
        [self.chosen[0][left as usize], self.chosen[1][right as usize]]
    }

    /// The move that drops a chosen candidate or takes any other, if its delta is below `bar`.
    /// The two points that this leaves alone are paired too, if that pays.
    #[inline(always)]
    pub fn move_of(&self, candidate: u32, bar: f32) -> Option<Move> {
        let (instance, none) = (self.instance, self.instance.none);
        let field = |candidate: u32| self.fields[candidate as usize] as f32;
        let dropped @ [first, second] = self.rivals(candidate);
        if first == candidate {
            let delta = -field(candidate);
            return (delta < bar).then_some(Move {
                dropped: [first, none],
                taken: [none; 2],
                delta,
            });
        }
        let crossed = instance
            .candidate(instance.points[second as usize][0], instance.points[first as usize][1]);
        let plain = field(candidate) - field(first) - field(second);
        let more = field(crossed) + instance.floor(candidate, crossed);
        let more = if more < 0.0 { more } else { 0.0 };
        if plain + instance.floor(first, second) + more >= bar {
            return None;
        }
        let delta = plain + instance.together(first, second);
        if delta + more >= bar {
            return None;
        }
        let more =
            if more < 0.0 { field(crossed) + instance.together(candidate, crossed) } else { 0.0 };
        let (taken, delta) = if more < 0.0 { (crossed, delta + more) } else { (none, delta) };
        (delta < bar).then_some(Move { dropped, taken: [candidate, taken], delta })
    }

    pub fn apply(&mut self, change: Move) {
        change.dropped.into_iter().for_each(|candidate| self.toggle(candidate, false));
        change.taken.into_iter().for_each(|candidate| self.toggle(candidate, true));
    }

    #[inline(always)]
    fn toggle(&mut self, candidate: u32, is_taken: bool) {
        let (instance, sign) = (self.instance, if is_taken { 1.0 } else { -1.0 });
        if candidate == instance.none {
            return;
        }
        for (chosen, point) in self.chosen.iter_mut().zip(instance.points[candidate as usize]) {
            chosen[point as usize] = if is_taken { candidate } else { instance.none };
        }
        self.cost += sign * self.fields[candidate as usize];
        self.count = if is_taken { self.count + 1 } else { self.count - 1 };
        let fields = &mut self.fields[..];
        for link in instance.links(candidate) {
            fields[link.to as usize] += sign * f64::from(link.cost);
        }
    }
}

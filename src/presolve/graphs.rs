//! A problem whose flows and distances are both graphs, as the two graphs to match.

use crate::kernel::Scalar;
use crate::model::{GraphPair, Problem, Score, SparseMatrix, with_terms};

/// A matrix with more than this share of its entries off its commonest value is a dense graph.
const FULLEST: f64 = 0.25;
/// A network with this many times the flows' edges is no copy of them.
const LOPSIDED: usize = 4;
/// Below these sizes the dense searches match dense graphs at once. Above them, so many entries
/// would take the graph search too long, and so would the linear costs.
const DENSE_SIZES: std::ops::RangeInclusive<usize> = 40..=2000;

/// How to read the distances as the weights of edges.
#[derive(Clone, Copy)]
pub struct AsGraphs {
    /// The distance that stands for no edge.
    ground: f64,
    sign: f64,
}

impl AsGraphs {
    /// `None` unless it pays to lay the flows on the entries that stand out among the distances.
    pub fn of(problem: &Problem, has_few_flows: bool) -> Option<Self> {
        let (cells, sign) = (problem.locations().pow(2), if problem.maximize { 1.0 } else { -1.0 });
        let may_be_dense = DENSE_SIZES.contains(&problem.locations());
        with_terms!(problem, terms => {
            let matrix = terms.distance.given().filter(|_| has_few_flows || may_be_dense)?;
            let distances = matrix.iter().map(|entry| entry.to_f64());
            let flows = terms.flow.values().iter().map(|flow| flow.to_f64());
            let edges = flows.clone().filter(|&flow| flow != 0.0).count();
            let mut sample: Vec<f64> = distances.clone().step_by(cells / 1009 + 1).collect();
            let middle = sample.len() / 2;
            let usual = *sample.select_nth_unstable_by(middle, f64::total_cmp).1;
            let off = |ground: f64| distances.clone().filter(|&entry| entry != ground).count();
            let pays = |ground: f64| {
                sign * flows.clone().sum::<f64>() * distances.clone().map(|it| it - ground).sum::<f64>() > 0.0
            };
            let most = (FULLEST * cells as f64) as usize;
            if has_few_flows && edges <= most && off(usual) <= most.min(LOPSIDED * edges) && pays(usual) {
                return Some(Self { ground: usual, sign });
            }
            let are_alike = || (edges / LOPSIDED..=LOPSIDED * edges).contains(&off(0.0));
            (may_be_dense && (problem.maximize || pays(0.0)) && are_alike()).then_some(Self { ground: 0.0, sign })
        })
    }

    /// Fixed items are seeds, and linear costs are similarities. Other constraints are left out.
    pub fn pair(self, problem: &Problem) -> Option<GraphPair> {
        let (items, locations) = (problem.items(), problem.locations());
        let mut flows = Vec::new();
        for item in 0..items {
            problem.for_each_flow(item, |other, flow| flows.push((item, other, flow)));
        }
        let cells =
            |rows| (0..rows).flat_map(|row| (0..locations).map(move |column| (row, column)));
        let weight =
            |(from, to)| (from, to, self.sign * (problem.distance(from, to) - self.ground));
        let mut edges: Vec<_> = cells(locations).map(weight).filter(|edge| edge.2 != 0.0).collect();
        // Negating both graphs changes no product, and lets the search compare like with like.
        if flows.iter().map(|flow| flow.2).sum::<f64>() < 0.0 {
            flows.iter_mut().chain(&mut edges).for_each(|edge| edge.2 = -edge.2);
        }
        let graph =
            |size, edges: Vec<_>| SparseMatrix::new((size, size), edges.iter().copied()).ok();
        let layer = [graph(items, flows)?, graph(locations, edges)?];
        let rows = if problem.has_linear() && locations <= *DENSE_SIZES.end() { items } else { 0 };
        let similar = cells(rows).map(|(item, at)| (item, at, -problem.linear_score(item, at)));
        let seeds = problem.fixed.iter().enumerate().filter_map(|(item, at)| Some((item, (*at)?)));
        let pair =
            GraphPair::new(vec![layer], Score::Product).ok()?.with_seeds(seeds.collect()).ok()?;
        pair.with_similarity(SparseMatrix::new((items, locations), similar).ok()?).ok()
    }
}

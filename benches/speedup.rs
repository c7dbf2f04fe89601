//! Descents per second on one thread, beside a plain implementation: `cargo bench --bench speedup`.

mod support;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use std::time::{Duration, Instant};

const EACH: Duration = Duration::from_secs(2);

/// The textbook way, for symmetric matrices: a gain takes O(n), or O(1) from Taillard's table.
struct Plain {
    size: usize,
    flow: Vec<i64>,
    distance: Vec<i64>,
    places: Vec<usize>,
    random: Xoshiro256PlusPlus,
}

impl Plain {
    fn flow(&self, from: usize, to: usize) -> i64 {
        self.flow[from * self.size + to]
    }

    fn span(&self, from: usize, to: usize) -> i64 {
        self.distance[self.places[from] * self.size + self.places[to]]
    }

    /// Half the fall in cost.
    fn gain(&self, r: usize, s: usize) -> i64 {
        let part = |k| (self.flow(r, k) - self.flow(s, k)) * (self.span(r, k) - self.span(s, k));
        (0..self.size).map(part).sum::<i64>() - part(r) - part(s)
    }

    fn cost(&self) -> i64 {
        (0..self.size * self.size)
            .map(|at| self.flow[at] * self.span(at / self.size, at % self.size))
            .sum()
    }

    fn shuffled(&mut self, mut entries: Vec<usize>) -> Vec<usize> {
        for last in (1..entries.len()).rev() {
            entries.swap(last, self.random.next_u64() as usize % (last + 1));
        }
        entries
    }

    fn table(&self) -> Vec<(i64, usize, usize)> {
        (0..self.size).flat_map(|i| (0..i).map(move |j| (self.gain(i, j), i, j))).collect()
    }

    fn swap_in(&mut self, table: &mut [(i64, usize, usize)], r: usize, s: usize) {
        self.places.swap(r, s);
        for &mut (ref mut gain, i, j) in table {
            let across = |of: fn(&Self, usize, usize) -> i64| {
                of(self, r, i) - of(self, r, j) - of(self, s, i) + of(self, s, j)
            };
            let moved = i == r || i == s || j == r || j == s;
            *gain = if moved {
                self.gain(i, j)
            } else {
                *gain + across(Self::flow) * across(Self::span)
            };
        }
    }

    fn bi2ls(&mut self) {
        let mut table = self.table();
        while let Some(&(1.., r, s)) = table.iter().max_by_key(|entry| entry.0) {
            self.swap_in(&mut table, r, s);
        }
    }

    fn fi2ls(&mut self) {
        let mut improved = true;
        while std::mem::take(&mut improved) {
            let mut untaken = self.shuffled((0..self.size).collect());
            while let Some(i) = untaken.pop() {
                for j in self.shuffled(untaken.clone()) {
                    if self.gain(i, j) > 0 {
                        self.places.swap(i, j);
                        improved = true;
                    }
                }
            }
        }
    }

    /// `step` makes a swap and gives its gain.
    fn keep_best_prefix(&mut self, mut step: impl FnMut(&mut Self) -> Option<i64>) -> bool {
        let (mut total, mut best, mut kept) = (0, 0, self.places.clone());
        while let Some(gain) = step(self) {
            total += gain;
            if total > best {
                (best, kept) = (total, self.places.clone());
            }
        }
        self.places = kept;
        best > 0
    }

    fn round(&mut self) -> bool {
        let mut table = self.table();
        self.keep_best_prefix(|this| {
            let &(gain, r, s) = table.iter().max_by_key(|entry| entry.0)?;
            table.retain(|&(_, i, j)| i != r && i != s && j != r && j != s);
            this.swap_in(&mut table, r, s);
            Some(gain)
        })
    }

    fn chain(&mut self, mut holder: usize) -> bool {
        let mut unused: Vec<usize> = (0..self.size).collect();
        self.keep_best_prefix(|this| {
            unused.retain(|&item| item != holder);
            let (gain, next) = unused.iter().map(|&item| (this.gain(holder, item), item)).max()?;
            this.places.swap(std::mem::replace(&mut holder, next), next);
            Some(gain)
        })
    }

    fn descend(&mut self, algorithm: &str) -> i64 {
        self.places = self.shuffled((0..self.size).collect());
        match algorithm {
            "BI2LS" => self.bi2ls(),
            "FI2LS" => self.fi2ls(),
            "sKLS" => while self.round() {},
            _ => {
                while self
                    .shuffled((0..self.size).collect())
                    .into_iter()
                    .any(|base| self.chain(base))
                {}
            }
        }
        self.cost()
    }
}

fn main() {
    println!(
        "{:>4} {:>6} {:>10} {:>10} {:>8} {:>16}",
        "n", "", "plain/s", "qaprs/s", "ratio", "mean cost ratio"
    );
    for size in [25, 100] {
        let [flow, distance] = support::matrices(size);
        let mut plain = Plain {
            size,
            flow,
            distance,
            places: Vec::new(),
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        };
        for algorithm in ["BI2LS", "FI2LS", "sKLS", "vKLS"] {
            let (began, mut costs) = (Instant::now(), Vec::new());
            while began.elapsed() < EACH {
                costs.push(plain.descend(algorithm) as f64);
            }
            let slow = costs.len() as f64 / began.elapsed().as_secs_f64();
            let mut options = support::one_thread(algorithm);
            options.time_limit = Some(EACH);
            let outcome = qaprs::solve(&support::problem(size), &options).unwrap();
            let fast = outcome.runs as f64 / outcome.elapsed.as_secs_f64();
            let quality = outcome.mean_cost * costs.len() as f64 / costs.iter().sum::<f64>();
            println!(
                "{size:>4} {algorithm:>6} {slow:>10.1} {fast:>10.1} {:>7.1}x {quality:>16.4}",
                fast / slow
            );
        }
    }
}

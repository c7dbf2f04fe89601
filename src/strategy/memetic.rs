use super::variation::*;
use super::*;
use crate::search::*;
use std::collections::VecDeque;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

pub struct Memetic<'a> {
    terrain: Terrain<'a>,
    inner: Inner,
    initial: Option<Vec<Index>>,
    random: Random,
    members: Vec<(f64, Vec<Index>)>,
    size: usize,
    epoch: usize,
    seeded: usize,
    failures: usize,
    pending: VecDeque<usize>,
    rise: Option<f64>,
    k: Vec<f64>,
}

impl<'a> Memetic<'a> {
    pub fn new(
        terrain: Terrain<'a>,
        inner: Inner,
        initial: Option<Vec<Index>>,
        random: Random,
    ) -> Self {
        let k = vec![
            knob("ROUNDS", 2.0),
            knob("MOVES", 10.0),
            knob("TEN", 0.3),
            knob("KICK", 0.1),
            knob("SWEEPS", 100.0),
            knob("HOT", 0.25),
            knob("COLD", 0.03),
            knob("NEAR", 0.1),
            knob("STALL", 3.0),
            knob("MUT", 0.0),
            knob("GROW", 1.0),
            knob("NOISE", 0.3),
        ];
        Self {
            terrain,
            inner,
            initial,
            random,
            members: vec![],
            size: knob("POP", 16.0) as usize,
            epoch: 0,
            seeded: 0,
            failures: 0,
            pending: VecDeque::new(),
            rise: None,
            k,
        }
    }
}

impl Strategy for Memetic<'_> {
    fn ask(&mut self) -> Option<Job> {
        let n = self.terrain.layout.size() as f64;
        let k = &self.k;
        self.pending.push_back(self.epoch);
        let Some(rise) = self.rise else {
            return Some(Job { start: self.initial.take(), method: Method::Probe });
        };
        let start = if self.seeded < self.size || self.members.len() < 2 {
            self.seeded += 1;
            None
        } else {
            let a = self.random.below(self.members.len());
            let b = (a + 1 + self.random.below(self.members.len() - 1)) % self.members.len();
            let mut child = uniform_crossover(
                self.terrain.layout,
                &self.members[a].1,
                &self.members[b].1,
                &mut self.random,
            );
            kick(self.terrain.layout, &mut child, (k[9] * n) as usize, &mut self.random);
            Some(child)
        };
        let method = match self.inner {
            Inner::Descent(r) => Method::Descent(r),
            Inner::Tabu => Method::Tabu(Tabu {
                rounds: k[0] as usize,
                moves: (k[1] * n) as usize,
                tenure: (k[2] * n) as usize + 1,
                kick: (k[3] * n) as usize + 1,
            }),
            Inner::Anneal => Method::Anneal(Anneal {
                sweeps: k[4] as usize,
                hot: k[5] * rise,
                cold: k[6] * rise,
            }),
            Inner::Faq => Method::Faq(Faq {
                origin: Origin::Towards(if start.is_some() {
                    0.5
                } else if self.seeded == 1 {
                    0.0
                } else {
                    k[11] / n.sqrt()
                }),
                iterations: 30,
                tolerance: 0.03,
            }),
        };
        Some(Job { start, method })
    }

    fn tell(&mut self, report: Report) {
        let epoch = self.pending.pop_front();
        if let Some(rise) = report.findings.typical_rise {
            self.rise.get_or_insert(rise);
            return;
        }
        if epoch != Some(self.epoch) {
            return;
        }
        let layout = self.terrain.layout;
        let near = self
            .members
            .iter()
            .enumerate()
            .map(|(i, m)| (distance(layout, &m.1, &report.places), i))
            .min();
        let slot = match near {
            Some((d, i)) if d as f64 <= self.k[7] * layout.size() as f64 => Some(i),
            _ if self.members.len() < self.size => None,
            _ => (0..self.members.len())
                .max_by(|&a, &b| self.members[a].0.total_cmp(&self.members[b].0)),
        };
        match slot {
            None => self.members.push((report.score, report.places)),
            Some(i) if report.score < self.members[i].0 => {
                self.members[i] = (report.score, report.places);
                self.failures = 0;
            }
            _ => self.failures += 1,
        }
        if self.failures as f64 > self.k[8] * self.size as f64 {
            if std::env::var("V").is_ok() {
                eprintln!(
                    "epoch {} best {}",
                    self.epoch,
                    self.members.iter().map(|m| m.0).fold(f64::MAX, f64::min)
                );
            }
            (self.epoch, self.seeded, self.failures) = (self.epoch + 1, 0, 0);
            self.size = (self.size as f64 * self.k[10]) as usize;
            self.members.clear();
        }
    }

    fn has_converged(&self) -> bool {
        self.epoch >= 3
    }
}

//! A limit on how many nodes may be away from home.
//!
//! A bare limit would be used up by the first moves that gain at all. So each departure also pays a
//! price, which rises until the limit seldom binds, and only the moves that gain most can afford it.

use super::cooling::between;

/// At first the limit may be passed by this much, since trading one move for a better takes a third.
const LEEWAY: i64 = 2;

/// For this share of the time the price falls from a great height, so the largest gains come first.
const OPENING: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Quota {
    left: i64,
    leeway: i64,
    departure_price: f32,
}

impl Quota {
    pub fn new(left: i64) -> Self {
        Self { left, leeway: 0, departure_price: 0.0 }
    }

    /// For a move that takes so many more nodes away from home.
    #[inline]
    pub fn price(self, departures: i64) -> f32 {
        if departures > (self.left + self.leeway).max(0) {
            f32::INFINITY
        } else {
            self.departure_price * departures as f32
        }
    }

    #[inline]
    pub fn spend(&mut self, departures: i64) {
        self.left -= departures;
    }

    /// Whether nodes must now be sent home, whatever that costs.
    pub fn is_overdrawn(self) -> bool {
        self.left + self.leeway < 0
    }

    /// In the end the price goes, so that all of the limit is used.
    pub fn adjust(&mut self, temperature: f32, progress: f64) {
        self.leeway = if progress < 0.7 { LEEWAY } else { 0 };
        self.departure_price = if progress > 0.85 {
            0.9 * self.departure_price
        } else if self.left < 0 {
            (1.05 * self.departure_price + 0.2 * temperature).min(1e20)
        } else {
            0.97 * self.departure_price
        };
        if progress < OPENING {
            self.departure_price = temperature * between(1000.0, 2.0, progress / OPENING);
        }
    }
}

//! Ways to turn the gaps between two points into a distance.

use super::error::{Error, refuse};
use crate::kernel::Scalar;
use std::str::FromStr;

/// How far apart two points are. `Euclidean` and `Haversine` need `f64` data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The sum of the gaps along the axes.
    Manhattan,
    /// The straight line.
    Euclidean,
    /// The largest gap along any axis.
    Chebyshev,
    /// The square of the straight line.
    Squared,
    /// Kilometres over the globe, between longitudes and latitudes in degrees.
    Haversine,
}

impl Metric {
    pub(crate) const EARTH_DIAMETER_KM: f64 = 2.0 * 6371.0088;

    pub(super) fn is_whole(self) -> bool {
        !matches!(self, Self::Euclidean | Self::Haversine)
    }

    /// The distance that gaps along the axes, none of them negative, make in the plane.
    #[inline]
    pub(crate) fn combine<T: Scalar>(self, gaps: impl Iterator<Item = T> + Clone) -> T {
        let squares = gaps.clone().map(|gap| gap.times(gap));
        match self {
            Self::Manhattan => gaps.fold(T::ZERO, T::plus),
            Self::Chebyshev => gaps.fold(T::ZERO, |most, gap| if gap > most { gap } else { most }),
            Self::Squared => squares.fold(T::ZERO, T::plus),
            Self::Euclidean | Self::Haversine => {
                let square = squares.fold(T::ZERO, T::plus).to_f64();
                T::from_f64(if square.is_normal() {
                    square.sqrt()
                } else {
                    gaps.map(T::to_f64).fold(0.0, libm::hypot)
                })
            }
        }
    }

    pub(super) fn between<T: Scalar>(self, from: &[T], to: &[T]) -> T {
        let gap = |(&from, &to): (&T, &T)| if from > to { from.minus(to) } else { to.minus(from) };
        if self != Self::Haversine {
            return self.combine(from.iter().zip(to).map(gap));
        }
        let radians = |degrees: T| degrees.to_f64().to_radians();
        let [across, up] =
            [0, 1].map(|axis| libm::sin(radians(gap((&from[axis], &to[axis]))) / 2.0).powi(2));
        let squeeze = libm::cos(radians(from[1])) * libm::cos(radians(to[1]));
        T::from_f64(Self::EARTH_DIAMETER_KM * libm::asin((up + squeeze * across).min(1.0).sqrt()))
    }

    /// A bound on the distance between points whose gaps are at most these.
    pub(super) fn largest(self, spans: &[f64]) -> f64 {
        match self {
            Self::Haversine => 2.0 * Self::EARTH_DIAMETER_KM,
            _ => self.combine(spans.iter().copied()),
        }
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Ok(match name {
            "manhattan" => Self::Manhattan,
            "euclidean" => Self::Euclidean,
            "chebyshev" => Self::Chebyshev,
            "squared" => Self::Squared,
            "haversine" => Self::Haversine,
            _ => refuse!("there is no metric called {name:?}"),
        })
    }
}

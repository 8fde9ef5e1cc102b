//! Lengths and energies of vectors, from their overlaps with the recycled directions alone.

use crate::linear::dense::Llt;
use crate::linear::directions::Overlaps;
use crate::linear::vector::dot;

/// Factors of S'S and of the shifted Y'S.
pub(super) struct Metric {
    pub gram: Llt,
    pub energy: Llt,
}

/// Where a vector lies, relative to the span of the directions.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The length of its part outside the span.
    pub novelty: f64,
    /// The length of the weights that take it to that part.
    pub weight: f64,
    /// The part of v'A v that the span accounts for.
    pub energy: f64,
}

impl From<[f64; 3]> for Place {
    fn from([novelty, weight, energy]: [f64; 3]) -> Self {
        Self {
            novelty,
            weight,
            energy,
        }
    }
}

impl Metric {
    /// A `Place`, once the ranks have agreed on it.
    pub fn place(&self, overlaps: &Overlaps) -> [f64; 3] {
        let weights = self.gram.solve(overlaps.with_s.clone());
        [
            (overlaps.square - dot(&weights, &overlaps.with_s))
                .max(0.0)
                .sqrt(),
            (overlaps.square + dot(&weights, &weights)).sqrt(),
            self.energy.inverse_form(overlaps.with_y.clone()),
        ]
    }
}

//! Theta, from the pivots: the curvature that each new direction has beyond the earlier ones.

use crate::method::model::pair::NOISY;
use crate::method::stop::{least_curvature::Curvatures, residual::MOST_USUAL_CURVATURE};

/// Theta starts this far below the first pivot, and the lead falls as one over the count squared.
const RUN_AHEAD: f64 = 30.0;
/// One small pivot can take theta only this far below the median of the last five.
const THETA_BELOW_MEDIAN: f64 = 0.1;
/// Theta of a solid body, where pivots are not at hand.
pub(crate) const SOLID_CURVATURE: f64 = 2.3;

#[derive(Clone)]
pub(super) struct Pivots {
    /// The last five.
    latest: Vec<f64>,
    count: usize,
    lowest: f64,
    /// Theta before there are any.
    first: f64,
    motions_left: usize,
    /// The largest s'A s / s's.
    pub largest: f64,
}

impl Pivots {
    pub fn new(first: f64) -> Self {
        Self {
            latest: Vec::new(),
            count: 0,
            lowest: f64::INFINITY,
            first,
            motions_left: 0,
            largest: 0.0,
        }
    }

    /// For a body, whose first few huge pivots are its motions as a whole on weak supports. As
    /// theta, they would keep the steps from exploring anything else.
    pub fn of_body(first: f64) -> Self {
        Self {
            motions_left: 6,
            ..Self::new(first)
        }
    }

    /// `error` bounds that of the products. A pivot counts as low only beyond it.
    pub fn push(&mut self, pivot: f64, error: f64) {
        debug_assert!(
            pivot > 0.0 || pivot.is_nan(),
            "null directions give no pivot"
        );
        if self.motions_left > 0 && pivot > MOST_USUAL_CURVATURE {
            self.motions_left -= 1;
            return;
        }
        self.count += 1;
        self.lowest = self.lowest.min(pivot + error.min(NOISY * pivot));
        self.latest.push(pivot);
        if self.latest.len() > 5 {
            self.latest.remove(0);
        }
    }

    /// The least of the last three, unless that is an outlier.
    pub fn recent(&self) -> Option<f64> {
        let least = self.latest.iter().rev().take(3).copied().reduce(f64::min)?;
        let mut sorted = self.latest.clone();
        sorted.sort_by(f64::total_cmp);
        Some(least.max(THETA_BELOW_MEDIAN * sorted[(sorted.len() - 1) / 2]))
    }

    /// Pivots fall fast at first, so theta runs ahead of them.
    pub fn theta(&self) -> f64 {
        self.recent().map_or(self.first, |recent| {
            recent / (1.0 + RUN_AHEAD / (self.count * self.count) as f64)
        })
    }

    pub fn curvatures(&self, theta: f64, directions: usize) -> Curvatures {
        Curvatures {
            directions,
            theta,
            lowest: self.lowest,
            largest: self.largest,
        }
    }
}

//! The stopping criterion, and the only place that says "converged": the residual is within the
//! tolerance, and the estimate of the error within ten. docs/method.md has both.

pub(super) mod estimate;
pub(super) mod least_curvature;
pub(super) mod norms;
pub(super) mod residual;
#[cfg(test)]
mod tests;

use residual::ResidualScale;

/// The estimate may be this many tolerances. It is usually several times the error.
pub(crate) const ALLOWED_ERROR: f64 = 10.0;

/// How good a point is.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub residual: f64,
    /// The relative error of the forces and displacements.
    pub estimate: f64,
}

impl Measure {
    /// For a point of which only the residual is known.
    pub fn unestimated(residual: f64) -> Self {
        Self {
            residual,
            estimate: f64::INFINITY,
        }
    }

    /// The least tolerance that the point meets.
    pub fn level(&self) -> f64 {
        match self.estimate.is_nan() || self.residual.is_nan() {
            true => f64::INFINITY,
            false => self.residual.max(self.estimate / ALLOWED_ERROR),
        }
    }
}

pub(super) struct Criterion {
    pub tolerance: f64,
    pub scale: ResidualScale,
    /// Of the last point that had both.
    estimate_per_residual: Option<f64>,
}

impl Criterion {
    pub fn new(tolerance: f64, scale: ResidualScale) -> Self {
        Self {
            tolerance,
            scale,
            estimate_per_residual: None,
        }
    }

    /// `is_fresh` says that the measure rests on a product of the point itself.
    pub fn is_converged(&self, measure: Measure, is_fresh: bool) -> bool {
        is_fresh && measure.level() <= self.tolerance
    }

    pub fn note(&mut self, measure: Measure) {
        let ratio = measure.estimate / measure.residual;
        if ratio.is_finite() {
            self.estimate_per_residual = Some(ratio);
        }
    }

    /// The estimate to report for a point that a solve ends at without having judged it.
    pub fn guess_estimate(&self, residual: f64) -> f64 {
        self.estimate_per_residual
            .map_or(f64::INFINITY, |ratio| ratio.max(1.0) * residual)
    }
}

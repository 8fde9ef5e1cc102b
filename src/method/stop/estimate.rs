//! The terms of the error estimate, as functions of lengths in the scaled unknowns.
//! docs/mathematics.md derives them.

use super::{least_curvature::LEAST_CURVATURE, residual::relative};
use crate::method::rounding::{IDLE_ROUNDING, ROUNDING, ROUNDING_SLACK};

/// At rounding, the forces' error is taken as this share of their path in the last tenth of the steps.
const RECENT_PATH: f64 = 0.3;

/// Lengths at a point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sizes {
    /// |x|.
    pub forces: f64,
    /// |A x|, with the rigid motion.
    pub product: f64,
    /// rho r(x), the error of the gaps and slips.
    pub gap_error: f64,
}

/// eta = max(|d|, q / lambda, drift): the error of the scaled forces. The model's step d corrects the
/// residual that the products explain. The rest, q, may lie where A's curvature is least.
pub(crate) fn scaled_error(step: f64, unexplained: f64, least_curvature: f64, drift: f64) -> f64 {
    step.max(relative(unexplained, least_curvature)).max(drift)
}

/// How far the forces may still go, where no floor under the curvature is known. One short step
/// may then be luck, but a run of them is not.
pub(crate) fn drift(earlier_steps: &[f64], step: f64) -> f64 {
    let count = 1 + (earlier_steps.len() + 1) / 10;
    let recent = earlier_steps.iter().rev().take(count);
    RECENT_PATH * recent.fold(step, |path, step| path + step)
}

/// The relative error in another norm, in which the step is `relative_step`. The error is taken to
/// have the step's direction.
pub(crate) fn along_step(relative_step: f64, error: f64, step: f64) -> f64 {
    if step > 0.0 {
        error / step * relative_step
    } else {
        relative_step
    }
}

/// The relative change of the contact dofs' displacements. They count as at least those that the
/// forces cause nearby, theta times the `local` ones,
/// since contacts that all stick do not move.
pub(crate) fn displacement_change(motion: f64, displacement: f64, theta: f64, local: f64) -> f64 {
    relative(motion, displacement.max(theta * local))
}

/// The relative error of displacements that the host works out from the forces. A weakly held body
/// moves far under an error too small to count among the forces, and the gaps show that. They are
/// set against the least `motion` that such forces cause, unless they are at the rounding of A x.
pub(crate) fn gap_error(error_in_gaps: f64, product_size: f64, motion: f64) -> f64 {
    let above_rounding = (error_in_gaps - 0.1 * IDLE_ROUNDING * product_size).max(0.0);
    relative(above_rounding, motion)
}

/// The relative error of the forces that this `rounding` of the gaps leaves, whatever the method.
pub(crate) fn rounding_error(rounding: f64, least_curvature: f64, forces: f64) -> f64 {
    relative(rounding, least_curvature / LEAST_CURVATURE * forces)
}

/// Whether the residual, or the one that the step corrects, is no more than rounding makes it.
pub(crate) fn is_at_rounding(sizes: Sizes, step: f64, theta: f64) -> bool {
    sizes.gap_error.min(step * theta)
        <= ROUNDING_SLACK * ROUNDING * (sizes.product + theta * sizes.forces)
}

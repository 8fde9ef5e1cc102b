//! Shows that a body slides for ever, where forces that would hold it are admissible but do not
//! arise: the pressure in a press fit comes from the overlap, and does not grow with the twist.
//!
//! The equalities are let give way, as if on very weak springs. If friction then falls clearly short
//! of the load, along a motion that neither closes nor opens a contact, the body is in steady sliding.

use super::unbalanced::refusal;
use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::session::Session;

/// The softness of the equalities in the test for sliding, and one over the motion that it allows.
pub(crate) const SLIDING_SOFTNESS: f64 = 1e-7;
/// Friction must fall short of the load by this share. Nearer to the limit, a solve stalls.
pub(crate) const SHORTFALL: f64 = 1e-2;
/// No contact may close or open by more than this share of the sliding.
const CLOSING_MOTION: f64 = 1e-3;

/// The refusal, if the best point, a solution with soft equalities, is such a state.
pub(crate) fn find(session: &mut Session) -> Result<Option<Error>, Error> {
    let constraints = &session.problem.constraints;
    let softness = SLIDING_SOFTNESS / session.criterion.scale.factor();
    // What the equalities leave, without the error that the solve has left in them.
    let multipliers = &session.best().point.multipliers;
    let left: Vec<f64> = multipliers.iter().map(|alpha| softness * alpha).collect();
    let mut extremes = [0.0_f64; 2];
    for block in 0..session.problem.shape.contacts {
        let [closing, first, second] = constraints.combined(&left, block);
        extremes[0] = extremes[0].max(closing.abs());
        extremes[1] = extremes[1].max(first.hypot(second));
    }
    let [closing, sliding] = session.hooks.comm.maxima(extremes)?;
    let is_short =
        dot(&left, &left) > SHORTFALL.powi(2) * dot(&constraints.totals, &constraints.totals);
    let is_sliding = sliding > 0.0 && closing <= CLOSING_MOTION * sliding;
    let slides = session.hooks.comm.any(is_short && is_sliding)?;
    let reason = "it slides, and friction at the pressure that arises cannot stop it";
    Ok(slides.then(|| refusal(session, &left, reason)))
}

#[cfg(test)]
mod tests;

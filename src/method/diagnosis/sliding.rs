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

/// What the equalities leave, without the error that the solve has left in them.
fn left_over(session: &Session) -> Vec<f64> {
    let softness = SLIDING_SOFTNESS / session.criterion.scale.factor();
    session
        .best()
        .point
        .multipliers
        .iter()
        .map(|alpha| softness * alpha)
        .collect()
}

/// Whether the best point, a solution with soft equalities, leaves much of their load uncarried.
pub(crate) fn falls_short(session: &mut Session) -> Result<bool, Error> {
    let (left, totals) = (left_over(session), &session.problem.constraints.totals);
    session
        .hooks
        .comm
        .any(dot(&left, &left) > SHORTFALL.powi(2) * dot(totals, totals))
}

/// The refusal, if the best point, a solution with soft equalities, is such a state.
pub(crate) fn find(session: &mut Session) -> Result<Option<Error>, Error> {
    let constraints = &session.problem.constraints;
    let left = left_over(session);
    let mut extremes = [0.0_f64; 2];
    for block in 0..session.problem.shape.contacts {
        let [closing, first, second] = constraints.combined(&left, block);
        extremes[0] = extremes[0].max(closing.abs());
        extremes[1] = extremes[1].max(first.hypot(second));
    }
    let [closing, sliding] = session.hooks.comm.maxima(extremes)?;
    let is_short = falls_short(session)?;
    let is_sliding = sliding > 0.0 && closing <= CLOSING_MOTION * sliding;
    let slides = session.hooks.comm.any(is_short && is_sliding)?;
    let reason = "it slides, and friction at the pressure that arises cannot stop it";
    Ok(slides.then(|| refusal(session, &left, reason)))
}

#[cfg(test)]
mod tests;

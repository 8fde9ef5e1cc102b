//! The main loop's choices, as pure functions of plain numbers. They rest on counts and never on the
//! clock, so runs repeat; and on values that all ranks share, so ranks agree.

use crate::method::stop::{ALLOWED_ERROR, Measure};
use crate::method::{diagnosis::operator::STRIKES, stop::least_curvature::Floor};

/// A body may be sliding away once this many model problems in a row have had no solution.
const FAILED_MODELS: usize = 3;
/// Smoothing starts at this many tolerances. It gains a factor of about three.
const SMOOTHED: f64 = 10.0;
/// No change of course before this many iterations, which most solves never reach.
const GRACE: usize = 60;
/// A solve has stalled if the last half of at least this many iterations gained under `LEAST_PROGRESS`.
const STALL_PATIENCE: usize = 400;
/// The least gain of half a solve, as the logarithm of the factor by which the level fell.
const LEAST_PROGRESS: f64 = 0.1;
/// After this many barren steps, the point itself is suspected; after twice as many, the solve has stalled.
const BARREN_STEPS: usize = 12;
/// In place of refusing a residual that passes, forming A may take this many times the products so far.
const LAST_RESORT: usize = 5;
/// A is formed after this many iterations for each unknown at the earliest. The forecast of those that
/// remain can be several times too high, and forming then adds under a third to the products.
const FORMING_WAIT: f64 = 10.0 / 3.0;
/// On a flat spectrum the directions gain nothing later, so the forecast can be believed sooner.
const FLAT_FORMING_WAIT: f64 = 0.125;
/// Below this spread of curvatures, A has no large eigenvalues for directions to take out.
const FLAT: f64 = 30.0;

/// What is known of the current point.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub measure: Measure,
    pub floor: Floor,
    pub tolerance: f64,
    /// The level, from the updated A x, at which a fresh product is worth its price.
    pub target: f64,
    /// The error that rounding alone leaves.
    pub rounding: f64,
    /// Whether the last product was of this point itself.
    pub is_fresh: bool,
    /// Whether the estimate is within a step or so of passing.
    pub is_near: bool,
    pub is_at_rounding: bool,
    /// Whether the last few iterations have not halved the level.
    pub is_idle: bool,
    /// If this point has just failed a check: how many checks in a row have not halved the level.
    pub strikes: Option<usize>,
    /// How many model problems in a row have had no solution, where a body may be sliding away.
    pub failed_models: usize,
    /// Whether some of the model's products come from an earlier solve.
    pub has_inherited: bool,
    pub is_model_sturdy: bool,
    /// Whether the rows of A may differ more than the diagonal says, and it is time to find out.
    pub is_diagonal_due: bool,
    pub may_form: bool,
    pub products: usize,
    pub unknowns: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Action {
    Accept,
    /// Multiply the point itself.
    Verify,
    /// Gather evidence on A's least curvature.
    Probe,
    /// Move on, by the course that `steer` sets.
    Step,
    LookAtDiagonal,
    MakeModelSturdy,
    FormMatrix,
    /// Start again, with the inherited products as a mere guess.
    Outdate,
    Stall,
    /// Stop, since fresh products go on contradicting the earlier ones.
    BlameProducts,
    /// Stop, since rounding alone leaves more than the allowed error.
    BlameRounding,
}

/// Whether a point is the answer, if a fresh product confirms its measure.
pub(super) fn passes(measure: Measure, floor: Floor, tolerance: f64) -> bool {
    floor != Floor::Untested && measure.level() <= tolerance
}

pub(super) fn decide(facts: &Facts) -> Action {
    let Measure { residual, estimate } = facts.measure;
    if facts.failed_models == FAILED_MODELS {
        return Action::Stall;
    }
    if facts.is_fresh && passes(facts.measure, facts.floor, facts.tolerance) {
        return Action::Accept;
    }
    if let Some(strikes) = facts.strikes {
        if facts.has_inherited && residual > facts.tolerance {
            return Action::Outdate;
        }
        if strikes >= STRIKES {
            // The rounding may be of our own making: in A's null space, or in a model whose products
            // are nearly parallel. A residual that passes shows that the host's product is not at fault.
            let share = match residual <= facts.tolerance {
                true => LAST_RESORT,
                false => 2 * usize::from(facts.is_at_rounding),
            };
            let is_worth_forming = facts.may_form && facts.unknowns <= share * facts.products;
            return if is_worth_forming {
                Action::FormMatrix
            } else {
                Action::BlameProducts
            };
        }
        // Only a spectral model can tell the error from a drift in A's null space.
        if residual <= facts.tolerance && facts.is_at_rounding && !facts.is_model_sturdy {
            return Action::MakeModelSturdy;
        }
    }
    let is_ripe = facts.measure.level() <= facts.target || (facts.is_idle && facts.is_at_rounding);
    if facts.is_diagonal_due {
        Action::LookAtDiagonal
    } else if facts.floor == Floor::Untested && facts.is_near {
        Action::Probe
    } else if is_ripe && !facts.is_fresh {
        Action::Verify
    } else if facts.rounding > ALLOWED_ERROR * facts.tolerance && estimate <= 3.0 * facts.rounding {
        Action::BlameRounding
    } else {
        Action::Step
    }
}

/// How a solve has been getting on.
#[derive(Clone, Copy)]
pub(super) struct Trend {
    pub iterations: usize,
    /// Those since the measure last changed.
    pub recorded: usize,
    /// The logarithms of two factors: by which the level fell in the second half of those, and by
    /// which it has yet to fall.
    pub gain: f64,
    pub distance: f64,
    /// The idle steps in a row from which more products could gain nothing: the model learnt nothing,
    /// or its problem had no solution, or the residual was not finite.
    pub barren: usize,
    /// The model's largest curvature over theta.
    pub spread: f64,
    pub unknowns: usize,
    pub may_form: bool,
    pub may_return: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Course {
    GoOn,
    /// The directions cost more than they gain: keep only enough to stay conjugate.
    Lighten,
    /// Take the model back to the start. A failed step can leave forces or multipliers so large that
    /// the way back from them is lost in rounding.
    Return,
    /// Forming A, a product a column, is likely to cost less than going on.
    Form,
    GiveUp,
}

pub(super) fn steer(trend: &Trend) -> Course {
    if trend.barren >= 2 * BARREN_STEPS {
        return Course::GiveUp;
    }
    if trend.barren == BARREN_STEPS && trend.may_return {
        return Course::Return;
    }
    if trend.recorded < GRACE.min(10 + 2 * trend.unknowns) {
        return Course::GoOn;
    }
    let remaining = (trend.recorded / 2) as f64 * trend.distance / trend.gain.max(f64::EPSILON);
    let (is_flat, unknowns) = (trend.spread < FLAT, trend.unknowns as f64);
    let (patience, wait) = match is_flat {
        // CG on a flat spectrum can show no gain for about as many steps as there are unknowns.
        true => ((4 * trend.unknowns).max(GRACE), FLAT_FORMING_WAIT),
        false => (STALL_PATIENCE, FORMING_WAIT),
    };
    if trend.gain < LEAST_PROGRESS && trend.recorded >= patience {
        Course::GiveUp
    } else if trend.may_form && trend.iterations as f64 >= wait * unknowns && remaining > unknowns {
        Course::Form
    } else if is_flat && remaining > STALL_PATIENCE as f64 {
        Course::Lighten
    } else {
        Course::GoOn
    }
}

/// Whether only the residual is still too large, and by so little that smoothing can close the gap.
pub(super) fn is_creeping_in(Measure { residual, estimate }: Measure, target: f64) -> bool {
    estimate <= 0.5 * ALLOWED_ERROR * target && residual <= SMOOTHED * target
}

#[cfg(test)]
mod tests;

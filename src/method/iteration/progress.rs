//! Judges the progress of the main loop, by counts alone so that runs repeat.

use super::judge::Verdict;
use crate::method::diagnosis::operator::STRIKES;
use crate::method::diagnosis::unbounded::RUNAWAY;
use crate::method::session::Session;
use crate::method::stop::ALLOWED_ERROR;
use crate::method::stop::Measure;
use crate::method::stop::least_curvature::Curvatures;

/// Ten iterations that leave this share of the residual are slow enough for smoothing to pay.
const SLOW_GAIN: f64 = 0.03;
/// Smoothing starts at this many tolerances. It gains a factor of about three.
const SMOOTHED: f64 = 10.0;
/// No change of course before this many iterations, which most solves never reach.
const GRACE: usize = 60;
/// A solve has stalled if the last half of at least this many iterations gained under `LEAST_PROGRESS`.
const STALL_PATIENCE: usize = 400;
/// The least gain of half a solve, as the logarithm of the factor by which the level fell.
const LEAST_PROGRESS: f64 = 0.1;
/// A solve has stalled after this many idle steps in a row along known directions. They take no
/// product, so the model that has failed stays as it is.
const KNOWN_STEPS: usize = 30;
/// A is formed after this many iterations for each unknown at the earliest. The forecast of those that
/// remain can be several times too high, and forming then adds under a third to the products.
const FORMING_WAIT: f64 = 10.0 / 3.0;
/// On a flat spectrum the directions gain nothing later, so the forecast can be believed sooner.
const FLAT_FORMING_WAIT: f64 = 0.125;
/// The most iterations that a flat spectrum may go without gain.
const FLAT_PATIENCE: usize = 100_000;
/// Below this spread of curvatures, A has no large eigenvalues for directions to take out.
const FLAT: f64 = 30.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Advice {
    GoOn,
    /// The directions cost more than they gain: keep only enough to stay conjugate.
    Lighten,
    /// Forming A, a product a column, is likely to cost less than going on.
    Form,
    GiveUp,
}

pub(super) struct Progress {
    /// Of all ranks.
    unknowns: usize,
    /// Whether the difference of two fresh products is exact enough to learn from.
    pub speculates: bool,
    /// False once a smoothed point has been tried: a second try would return to it.
    pub may_smooth: bool,
    /// Whether the last product was spent on a point that seemed to have converged.
    pub is_checking: bool,
    /// Whether ten iterations have gained little, at any time since the residual became the last hurdle.
    is_slow: bool,
    tolerance: f64,
    /// The least level up to each iteration.
    records: Vec<f64>,
    /// The curvature under which the records began.
    curvature: f64,
    iterations: usize,
    /// The least level of a failed check, and how many have failed to halve it.
    failed_checks: Option<(f64, usize)>,
    target: f64,
    last_growth: f64,
    /// The count of products, and the idle iterations for which it has stood still.
    circling: (u64, usize),
    may_form: bool,
}

impl Progress {
    pub fn new(session: &Session) -> Self {
        Self {
            unknowns: session.all_unknowns,
            may_smooth: true,
            is_slow: false,
            speculates: true,
            is_checking: false,
            tolerance: session.tolerance(),
            records: Vec::new(),
            curvature: f64::INFINITY,
            iterations: 0,
            failed_checks: None,
            target: session.tolerance(),
            last_growth: 1.0,
            circling: (0, 0),
            may_form: !session.hooks.comm.is_distributed() && session.scaled.springs.is_none(),
        }
    }

    /// The level, from the updated A x, at which a fresh product is worth its price.
    pub fn target(&self) -> f64 {
        self.target
    }

    /// A fresh product has contradicted the sum of the earlier ones. Returns whether to go on.
    pub fn note_failed_check(&mut self, level: f64) -> bool {
        let (least, strikes) = match self.failed_checks {
            Some((least, strikes)) if level > 0.5 * least => (least.min(level), strikes + 1),
            _ => (level, 1),
        };
        (self.failed_checks, self.target, self.speculates) = (
            Some((least, strikes)),
            (0.1 * level).max(0.3 * self.tolerance),
            false,
        );
        self.records.clear();
        strikes < STRIKES
    }

    pub fn least_failed_level(&self) -> f64 {
        self.failed_checks.map_or(f64::INFINITY, |failed| failed.0)
    }

    /// Whether the forces, now `growth` times r0, have grown far for no gain since this last held.
    pub fn is_running_away(&mut self, growth: f64) -> bool {
        let has_grown =
            growth > RUNAWAY * self.last_growth && (self.is_idle() || growth > RUNAWAY.powi(4));
        if has_grown {
            self.last_growth = growth;
        }
        has_grown
    }

    /// Whether the last few iterations have not halved the level.
    pub fn is_idle(&self) -> bool {
        self.records
            .last_chunk::<6>()
            .is_some_and(|last| last[5] > 0.5 * last[0])
    }

    /// Whether only the residual is still too large, though not by much, and falls slowly.
    pub fn is_creeping_in(&self, verdict: &Verdict) -> bool {
        let Measure { residual, estimate } = verdict.measure;
        self.may_smooth
            && self.is_slow
            && estimate <= 0.5 * ALLOWED_ERROR * self.target
            && residual <= SMOOTHED * self.target
    }

    /// Whether rounding keeps the level from falling.
    pub fn is_at_rounding(&self, verdict: &Verdict) -> bool {
        self.is_idle() && verdict.is_at_rounding
    }

    /// True once at most.
    pub fn try_forming(&mut self) -> bool {
        std::mem::take(&mut self.may_form)
    }

    pub fn advise(&mut self, verdict: &Verdict, seen: Curvatures, products: u64) -> Advice {
        if verdict.curvature < 0.1 * self.curvature {
            // The measure has become stricter, and the old records would pass for a stall.
            self.records.clear();
            self.curvature = verdict.curvature;
        }
        let level = verdict.measure.level();
        let record = self.records.last().map_or(level, |last| last.min(level));
        self.records.push(record);
        self.iterations += 1;
        let last_ten = self.records.last_chunk::<11>();
        self.is_slow = verdict.measure.estimate <= ALLOWED_ERROR * self.target
            && (self.is_slow || last_ten.is_some_and(|last| last[10] > SLOW_GAIN * last[0]));
        let is_circling = products == self.circling.0 && self.is_idle();
        self.circling = (products, if is_circling { self.circling.1 + 1 } else { 0 });
        if self.circling.1 >= KNOWN_STEPS {
            return Advice::GiveUp;
        }
        let count = self.records.len();
        if count < GRACE.min(10 + 2 * self.unknowns) {
            return Advice::GoOn;
        }
        let gain = (self.records[count / 2] / record).ln().max(f64::EPSILON);
        let remaining = (count / 2) as f64 * (record / self.tolerance).ln() / gain;
        let (is_flat, is_stuck) = (seen.largest < FLAT * seen.theta, gain < LEAST_PROGRESS);
        // CG on a flat spectrum can show no gain for about as many steps as there are unknowns.
        let patience = if is_flat {
            (4 * self.unknowns).min(FLAT_PATIENCE)
        } else {
            STALL_PATIENCE
        };
        let wait = if is_flat {
            FLAT_FORMING_WAIT
        } else {
            FORMING_WAIT
        };
        let has_paid = self.iterations as f64 >= wait * self.unknowns as f64;
        if is_stuck && count >= patience.max(GRACE) {
            Advice::GiveUp
        } else if self.may_form && has_paid && remaining > self.unknowns as f64 {
            Advice::Form
        } else if is_flat && remaining > STALL_PATIENCE as f64 {
            Advice::Lighten
        } else {
            Advice::GoOn
        }
    }
}

//! The history of one run of the main loop.

use super::{decide::Trend, judge::Verdict};
use crate::method::model::limits::MOST_SPECTRAL_COLUMNS;
use crate::method::{diagnosis::unbounded::RUNAWAY, session::Session, stop::ALLOWED_ERROR};
use crate::method::{model::pair::Lesson, subproblem::Solver};

/// Ten iterations that leave this share of the residual are slow enough for smoothing to pay.
const SLOW_GAIN: f64 = 0.03;

pub(super) struct Progress {
    /// The level, from the updated A x, at which a fresh product is worth its price.
    pub target: f64,
    /// Whether the difference of two fresh products is exact enough to learn from.
    pub speculates: bool,
    /// False once a smoothed point has been tried: a second try would return to it.
    pub may_smooth: bool,
    pub may_form: bool,
    /// False once redundant contacts have been tested for a conflict.
    pub may_conflict: bool,
    pub may_return: bool,
    /// Whether ten iterations have gained little, at any time since the residual became the last hurdle.
    pub is_slow: bool,
    /// The least level of a failed check, and how many in a row have failed to halve it.
    pub least_failed_level: f64,
    strikes: usize,
    /// The least level up to each iteration.
    records: Vec<f64>,
    /// The curvature under which the records began.
    curvature: f64,
    iterations: usize,
    last_growth: f64,
    /// The steps since the model last learnt from one, and since one of its problems had no solution.
    since_lesson: usize,
    since_failure: usize,
    /// The idle steps in a row from which more products could gain nothing.
    barren: usize,
}

impl Progress {
    pub fn new(session: &Session, may_form: bool) -> Self {
        Self {
            target: session.tolerance(),
            speculates: true,
            may_smooth: true,
            may_conflict: true,
            may_return: true,
            may_form: may_form && !session.hooks.comm.is_distributed(),
            is_slow: false,
            least_failed_level: f64::INFINITY,
            strikes: 0,
            records: Vec::new(),
            curvature: f64::INFINITY,
            iterations: 0,
            last_growth: 1.0,
            since_lesson: 0,
            since_failure: usize::MAX,
            barren: 0,
        }
    }

    /// A fresh product has contradicted the sum of the earlier ones. Returns the strikes.
    pub fn note_failed_check(&mut self, level: f64, tolerance: f64) -> usize {
        let is_repeated = level > 0.5 * self.least_failed_level;
        self.strikes = if is_repeated { self.strikes + 1 } else { 1 };
        self.least_failed_level = self.least_failed_level.min(level);
        (self.target, self.speculates) = ((0.1 * level).max(0.3 * tolerance), false);
        self.records.clear();
        self.strikes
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
        let recent = self.records.last_chunk::<6>();
        recent.is_some_and(|last| last[5] >= 0.5 * last[0])
    }

    pub fn note_step(&mut self, solver: Solver, lesson: Lesson) {
        let is_learnt = !matches!(lesson, Lesson::Known | Lesson::Noisy(_));
        self.since_lesson = if is_learnt { 0 } else { self.since_lesson + 1 };
        self.since_failure = if solver == Solver::Failed {
            0
        } else {
            self.since_failure.saturating_add(1)
        };
    }

    /// Notes a point from which the solve steps on. `spread` is the model's largest curvature over theta.
    pub fn record(&mut self, session: &Session, verdict: &Verdict, spread: f64) -> Trend {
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
        // A failure counts for the next step too, since that often only undoes it.
        let is_barren = self.since_lesson > 0 || self.since_failure <= 1 || !level.is_finite();
        self.barren = if is_barren && self.is_idle() {
            self.barren + 1
        } else {
            0
        };
        let halfway = self.records[self.records.len() / 2];
        // Through springs, forming only fills the model, which the steps do too while it has room.
        let holds_all =
            !session.oracle.is_direct() && session.problem.all_unknowns <= MOST_SPECTRAL_COLUMNS;
        Trend {
            iterations: self.iterations,
            recorded: self.records.len(),
            gain: (halfway / record).ln().max(0.0),
            distance: (record / session.tolerance()).ln(),
            barren: self.barren,
            spread,
            unknowns: session.problem.all_unknowns,
            may_form: self.may_form && !holds_all,
            may_return: self.may_return && level > 1.0,
        }
    }
}

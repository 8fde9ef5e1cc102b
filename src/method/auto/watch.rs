//! Judges the progress of the recycling method, by counts alone so that runs repeat.

use crate::error::{Error, Status};
use crate::method::session::{Halt, Session};

/// No change of course before this many iterations, which most solves never reach.
const GRACE: usize = 60;

/// Below this spread of curvatures, A has no large eigenvalues for directions to take out.
const FLAT: f64 = 30.0;

/// Checks that may fail without gain before the product is blamed.
const STRIKES: usize = 3;

pub(super) enum Advice {
    GoOn,
    /// The directions cost more than they gain: keep only enough to stay conjugate.
    Lighten,
    /// Forming A, a product a column, is likely to cost less than going on.
    Form,
    GiveUp,
}

pub(super) struct Watch {
    /// Of all ranks.
    pub unknowns: usize,
    tolerance: f64,
    /// The least residual up to each iteration.
    records: Vec<f64>,
    /// The least residual of a failed check, and how many have failed to halve it.
    failed_checks: Option<(f64, usize)>,
    target: f64,
    last_growth: f64,
    /// The factor on the diagonal under which the records began.
    factor: f64,
    may_form: bool,
}

impl Watch {
    pub fn new(session: &mut Session) -> Result<Self, Error> {
        let unknowns = session.job.contacts.shape.unknowns() as f64;
        Ok(Self {
            unknowns: session.comm().sums([unknowns])?[0] as usize,
            tolerance: session.tolerance(),
            records: Vec::new(),
            failed_checks: None,
            target: session.tolerance(),
            last_growth: 1.0,
            factor: f64::INFINITY,
            may_form: !session.comm().is_distributed(),
        })
    }

    /// The residual, from the updated A x, at which a fresh product is worth its price.
    pub fn target(&self) -> f64 {
        self.target
    }

    /// A fresh product has contradicted the sum of the earlier ones.
    pub fn note_failed_check(&mut self, residual: f64) -> Result<(), Halt> {
        let (least, strikes) = match self.failed_checks {
            Some((least, strikes)) if residual > 0.5 * least => (least.min(residual), strikes + 1),
            _ => (residual, 1),
        };
        self.failed_checks = Some((least, strikes));
        self.target = 0.1 * residual;
        self.records.clear();
        match strikes < STRIKES {
            true => Ok(()),
            false => Err(inexact(least)),
        }
    }

    /// Whether the forces, now `growth` times r0, have grown far for no gain since this last held.
    pub fn is_running_away(&mut self, growth: f64) -> bool {
        let has_grown = growth > 100.0 * self.last_growth && (self.is_idle() || growth > 1e8);
        if has_grown {
            self.last_growth = growth;
        }
        has_grown
    }

    /// Whether the last few iterations have not halved the residual.
    pub fn is_idle(&self) -> bool {
        self.records
            .last_chunk::<6>()
            .is_some_and(|last| last[5] > 0.5 * last[0])
    }

    /// True once at most.
    pub fn try_forming(&mut self) -> bool {
        std::mem::take(&mut self.may_form)
    }

    /// `factor` is the residual's factor on the diagonal.
    pub fn advise(&mut self, residual: f64, factor: f64, spread: f64) -> Advice {
        if factor < 0.1 * self.factor {
            // The measure has become stricter, and the old records would pass for a stall.
            self.records.clear();
            self.factor = factor;
        }
        let record = self
            .records
            .last()
            .map_or(residual, |last| last.min(residual));
        self.records.push(record);
        let count = self.records.len();
        if count < GRACE.min(10 + 2 * self.unknowns) {
            return Advice::GoOn;
        }
        let gain = (self.records[count / 2] / record).ln().max(1e-9);
        let remaining = (count / 2) as f64 * (record / self.tolerance).ln() / gain;
        let (is_flat, is_stuck) = (spread < FLAT, gain < 0.1);
        // CG on a flat spectrum can show no gain for about as many steps as there are unknowns.
        let patience = if is_flat {
            4 * self.unknowns.min(25_000)
        } else {
            400
        };
        // An estimate from so few steps could be far off, so A is formed only after an eighth of
        // its price has been spent; after all of it, if the directions still do their work.
        let has_paid = if is_flat || is_stuck {
            8 * count
        } else {
            count
        } >= self.unknowns;
        if is_stuck && count >= patience.max(GRACE) {
            Advice::GiveUp
        } else if self.may_form && has_paid && remaining > self.unknowns as f64 {
            Advice::Form
        } else if is_flat && remaining > 500.0 {
            Advice::Lighten
        } else {
            Advice::GoOn
        }
    }
}

pub(super) fn inexact(residual: f64) -> Halt {
    let reason = format!(
        "the accuracy of the product with A is the limit, near a residual of {residual:.0e}; \
         solve with K more accurately, or raise the tolerance"
    );
    Halt::Short(Status::InexactProduct, reason)
}

pub(super) fn stalled(session: &Session) -> Halt {
    let reason = match session.problem.rows.is_empty() {
        true => "the residual has stopped falling",
        false => {
            "the residual has stopped falling; the load may be at the limit of what friction holds"
        }
    };
    Halt::Short(Status::Stalled, reason.into())
}

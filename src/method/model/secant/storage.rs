//! Room for the directions, within the memory budget.

use super::Secant;
use super::factors::{Factored, Factors};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::model::limits::{self, CHEAP_ENTRIES, FEW_DIRECTIONS, LEAST_DIRECTIONS};
use crate::method::{context::Context, model::PURPOSE};
use crate::storage::ensure_room;

/// The curvatures of a compact solid spread by less than this times the root of the unknowns' number.
const COMPACT_SPREAD: f64 = 2.0;
/// The share of the limit that compression keeps as dominant Ritz vectors.
const KEPT_DOMINANT: f64 = 0.4;
/// The share of the limit that compression keeps as the newest directions.
const KEPT_NEWEST: f64 = 0.3;

/// How many square matrices as wide as the model exist at once, at most.
const SMALL_MATRICES: usize = 7;

/// The curvatures whose products single precision holds, with room for their smaller entries.
const SINGLE_RANGE: std::ops::Range<f64> = 1e-15..1e15;

fn small_bytes(directions: usize, context: &Context) -> usize {
    let constraints = &context.problem.constraints;
    let rows = usize::from(constraints.are_few()) * constraints.len();
    SMALL_MATRICES * (2 * directions + rows).pow(2) * size_of::<f64>()
}

pub(super) fn room_for(directions: usize, context: &Context) -> Result<(), Error> {
    ensure_room(small_bytes(directions, context), PURPOSE)
}

/// The most directions that the options allow on all ranks.
pub(super) fn capacity(context: &mut Context) -> Result<usize, Error> {
    // A sparse Newton system copies the columns, and holds them twice more in its factors.
    let are_few = context.problem.constraints.are_few();
    let copies = if are_few { 1 } else { 4 };
    let each = 2 * copies * context.problem.b.len() * size_of::<f64>();
    let bytes = |count: usize| count * each + small_bytes(count, context) - small_bytes(0, context);
    let own = limits::capacity(context.settings, bytes);
    context.comm.least(own)
}

impl Secant {
    /// Makes sure of a spare pair for the next product. Where there is no room, older directions make way.
    pub(super) fn make_room(&mut self, context: &mut Context) -> Result<(), Error> {
        loop {
            let limit = self.worthwhile();
            if self.directions.len() > limit {
                self.workspace.is_frugal = limit < self.capacity;
                self.compress(self.worthwhile(), context.comm)?;
            }
            let count = self.directions.len();
            if !self.spare.is_empty() {
                return Ok(());
            }
            let fresh = room_for(count + 1, context).and_then(|()| context.allocate_pair());
            match context.comm.agree(fresh) {
                Ok(pair) => self.spare.push(pair),
                Err(error) if count <= LEAST_DIRECTIONS => return Err(error),
                // Leave the host and the rest of the solve some of what there is.
                Err(_) => self.capacity = LEAST_DIRECTIONS.max(3 * count / 4),
            }
        }
    }

    /// Directions pay by taking out A's outlying eigenvalues. A compact solid has only a few: the rest
    /// of its spectrum spreads evenly, by the root of the contacts' number. There each further direction
    /// gains under a percent of the products, and on a large face costs more than that.
    fn worthwhile(&self) -> usize {
        let is_compact = self.pivots.largest
            <= COMPACT_SPREAD * (self.unknowns as f64).sqrt() * self.pivots.theta();
        let limit = match (self.may_be_cheap && is_compact, self.workspace.is_frugal) {
            (false, _) => self.capacity,
            (true, false) => (CHEAP_ENTRIES / self.unknowns.max(1)).max(FEW_DIRECTIONS),
            (true, true) => FEW_DIRECTIONS,
        };
        limit.min(self.capacity)
    }

    fn compress(&mut self, limit: usize, comm: &mut Communicator) -> Result<(), Error> {
        let capacity = limit.min(self.directions.len() - 1);
        let share = (KEPT_NEWEST * capacity as f64) as usize;
        let newest = share.max(2).min(capacity);
        let dominant = ((KEPT_DOMINANT * capacity as f64).round() as usize).min(capacity - newest);
        let (freed, change) = self.directions.compress(dominant, newest, comm)?;
        self.spare.extend(freed);
        self.spare.truncate(limit + 1 - self.directions.len());
        if self.workspace.is_frugal && SINGLE_RANGE.contains(&self.pivots.largest) {
            self.directions.narrow(comm)?;
        }
        self.workspace.change_pairs(change.as_ref());
        self.factors = None;
        Ok(())
    }

    /// New factors and the last direction's pivot; `None` if the directions have become dependent.
    pub(super) fn factor(&mut self, comm: &mut Communicator) -> Result<Option<Factored>, Error> {
        let (directions, asymmetry) = (&self.directions, self.precedents.asymmetry);
        self.shift.factor(directions, &self.pivots, asymmetry, comm)
    }

    /// Those of the directions as they stand. The caller puts them back if they stay so.
    pub(super) fn take_factors(&mut self, comm: &mut Communicator) -> Result<Factors, Error> {
        if let Some(mut factors) = self.factors.take() {
            factors.theta = self.pivots.theta();
            return Ok(factors);
        }
        loop {
            if let Some((factors, _)) = self.factor(comm)? {
                return Ok(factors);
            }
            // Rounding has made the directions dependent, so the newest adds nothing to the others.
            let count = self.directions.len().checked_sub(1);
            let count = count.ok_or_else(|| Error::Internal("the model has no factors".into()))?;
            self.directions.truncate(count);
            self.workspace.active_set.clear();
        }
    }
}

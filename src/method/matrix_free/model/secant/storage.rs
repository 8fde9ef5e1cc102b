//! Room for the directions, within the memory budget.

use super::Secant;
use super::factors::Factors;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::session::Session;
use crate::method::thresholds::{KEPT_DOMINANT, KEPT_NEWEST, LEAST_DIRECTIONS};
use crate::storage::ensure_room;

/// How many square matrices as wide as the model exist at once, at most.
const SMALL_MATRICES: usize = 7;

fn small_bytes(directions: usize, session: &Session) -> usize {
    let constraints = &session.problem.constraints;
    let rows = if constraints.are_few() {
        constraints.len()
    } else {
        0
    };
    SMALL_MATRICES * (2 * directions + rows).pow(2) * size_of::<f64>()
}

pub(super) fn room_for(directions: usize, session: &Session) -> Result<(), Error> {
    ensure_room(small_bytes(directions, session), "the model of A")
}

/// The most directions that the options allow on all ranks.
pub(super) fn capacity(session: &mut Session) -> Result<usize, Error> {
    // A sparse Newton system copies the columns, and holds them twice more in its factors.
    let copies = if session.problem.constraints.are_few() {
        1
    } else {
        4
    };
    let each = 2 * copies * session.problem.b.len() * size_of::<f64>();
    let bytes = |count: usize| count * each + small_bytes(count, session) - small_bytes(0, session);
    let own = super::super::capacity(&session.job.settings, bytes);
    Ok(-session.comm().maxima([-(own as f64)])?[0] as usize)
}

impl Secant {
    /// Makes sure of a spare pair for the next product. Where there is no room, older directions make way.
    pub(super) fn make_room(&mut self, session: &mut Session) -> Result<(), Error> {
        let count = self.directions.len();
        if self.spare.is_empty() && count <= self.capacity {
            let fresh = room_for(count + 1, session).and_then(|()| session.allocate_pair());
            match session.comm().agree(fresh) {
                Ok(pair) => self.spare.push(pair),
                Err(error) if count <= LEAST_DIRECTIONS => return Err(error),
                // Leave the host and the rest of the solve some of what there is.
                Err(_) => self.capacity = LEAST_DIRECTIONS.max(3 * count / 4),
            }
        }
        match count > self.capacity {
            true => self.compress(session.comm()),
            false => Ok(()),
        }
    }

    fn compress(&mut self, comm: &mut Communicator) -> Result<(), Error> {
        let capacity = self.capacity.min(self.directions.len() - 1);
        let newest = ((KEPT_NEWEST * capacity as f64) as usize)
            .max(2)
            .min(capacity);
        let dominant = ((KEPT_DOMINANT * capacity as f64) as usize).min(capacity - newest);
        self.spare
            .extend(self.directions.compress(dominant, newest, comm)?);
        self.spare
            .truncate(self.capacity + 1 - self.directions.len());
        self.workspace.active_set.clear();
        self.factors = None;
        Ok(())
    }

    /// Those of the directions as they stand. The caller puts them back if they stay so.
    pub(super) fn take_factors(&mut self, comm: &mut Communicator) -> Result<Factors, Error> {
        if let Some(mut factors) = self.factors.take() {
            factors.set_theta(self.pivots.theta());
            return Ok(factors);
        }
        if let Some((factors, _)) = self.shift.factor(&self.directions, &self.pivots, comm)? {
            return Ok(factors);
        }
        // Rounding has made the directions dependent; compressing leaves independent ones.
        self.compress(comm)?;
        let factored = self.shift.factor(&self.directions, &self.pivots, comm)?;
        factored
            .map(|(factors, _)| factors)
            .ok_or_else(|| Error::Internal("the directions are dependent".into()))
    }
}

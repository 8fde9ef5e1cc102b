//! The default method.
//!
//! With products alone it keeps every one, and solves the contact problem of the model of A
//! that they give before it asks for the next (`recycle`). With an assembled A it needs no
//! model (`direct`). Either way an interior point finds the contact zones where Newton's method
//! cannot, and Newton's method finishes.

mod balance;
mod barrier;
mod cone;
mod diagonal;
mod direct;
mod dual_newton;
mod forming;
mod interior;
mod learning;
mod low_rank;
mod memory;
mod metric;
mod model_step;
mod newton;
mod recycle;
mod soundness;
mod sparse_system;
mod spectrum;
mod start;
mod system;
pub(super) mod unbounded;
mod verdict;
mod watch;
mod zone_update;
mod zones;

use super::session::{Halt, Session};
use crate::error::{Error, Status};
use crate::operator::matrix::Matrix;
use memory::Memory;
use recycle::Ending;

/// What one solve leaves to the next. It is checked against fresh products, never trusted.
#[derive(Default)]
pub(crate) struct Recycled {
    memory: Option<Memory>,
    /// For a host that gives none.
    estimated_diagonal: Option<Vec<f64>>,
    /// A, where it was cheaper to form than to go on without.
    formed: Option<Matrix>,
    /// Of the host's matrix or the formed one, once it has been found sound.
    flexibility: Option<f64>,
}

impl Recycled {
    pub fn directions(&self) -> usize {
        self.memory
            .as_ref()
            .map_or(0, |memory| memory.directions.len())
    }
}

pub(super) async fn solve(session: &mut Session<'_>, recycled: &mut Recycled) -> Result<(), Halt> {
    let ending = choose_and_solve(session, recycled).await;
    if let Err(Halt::Failed(_)) = ending {
        *recycled = Recycled::default();
    }
    ending
}

async fn choose_and_solve(session: &mut Session<'_>, recycled: &mut Recycled) -> Result<(), Halt> {
    balance::check(session)?;
    unbounded::check_zero_rows(session).await?;
    if let Some(a) = session.job.matrix.clone() {
        if session.comm().is_distributed() {
            let reason = "an assembled matrix cannot be spread over ranks: use callbacks";
            return Err(Error::Unsupported(reason.into()).into());
        }
        return direct::solve(session, &a, &mut recycled.flexibility).await;
    }
    if let Some(a) = recycled.formed.take() {
        match forming::solve(session, &a, &mut recycled.flexibility).await {
            // The products are no longer those of this matrix.
            Err(Halt::Short(Status::InexactProduct, _)) => {}
            ending => {
                recycled.formed = Some(a);
                return ending;
            }
        }
    }
    let lacks_diagonal = session.job.diagonal.is_none();
    if !lacks_diagonal || session.comm().any(recycled.estimated_diagonal.is_none())? {
        recycled.estimated_diagonal = None;
    }
    if let Some(estimate) = &recycled.estimated_diagonal {
        session.rescale(Some(estimate)).await?;
    }
    loop {
        let is_even = !lacks_diagonal || recycled.estimated_diagonal.is_some();
        let ending = recycle::solve(session, &mut recycled.memory, is_even).await?;
        if !matches!(ending, Ending::Converged) {
            recycled.memory = None;
        }
        match ending {
            Ending::Converged => return Ok(()),
            Ending::Stale if recycled.estimated_diagonal.take().is_some() => {
                session.rescale(None).await?
            }
            Ending::Stale => {}
            Ending::Uneven(estimate) => {
                session
                    .rescale(Some(recycled.estimated_diagonal.insert(estimate)))
                    .await?
            }
            Ending::Formed(a) => {
                recycled.flexibility = None;
                return forming::solve(
                    session,
                    recycled.formed.insert(a),
                    &mut recycled.flexibility,
                )
                .await;
            }
        }
    }
}

//! The default method: which of its two loops runs, and what one solve leaves to the next.

use super::assembled;
use super::diagnosis::operator::stalled;
use super::diagnosis::{sliding, unbalanced, unbounded};
use super::halt::Halt;
use super::iteration::memory::{Change, Memory};
use super::iteration::{self, Ending, forming};
use super::session::Session;
use crate::error::{Error, Status};
use crate::matrix::Matrix;
use crate::method::diagnosis::sliding::{SHORTFALL, SLIDING_SOFTNESS};

/// It is checked against fresh products, never trusted.
#[derive(Default)]
pub(crate) struct Recycled {
    memory: Option<Memory>,
    /// Set if A has changed since then.
    change: Option<Change>,
    /// For a host that gives none, or a poor one.
    estimated_diagonal: Option<Vec<f64>>,
    /// A, where it was cheaper to form than to go on without.
    formed: Option<Matrix>,
    /// Whether the host's matrix, or the formed one, has been found sound.
    is_checked: bool,
}

impl Recycled {
    pub fn directions(&self) -> usize {
        self.memory
            .as_ref()
            .map_or(0, |memory| memory.model.curvatures().directions)
    }

    /// A has changed: what is known of it becomes a first guess.
    pub fn outdate(&mut self) {
        self.change.get_or_insert_default();
        (self.formed, self.is_checked) = (None, false);
    }

    /// The list of contacts has changed. `compose` turns the places in the list that the memory
    /// belongs to, if it is not the last, into those of the new contacts.
    pub fn renumber(
        &mut self,
        compose: impl FnOnce(Option<&[Option<u32>]>) -> Result<Vec<Option<u32>>, Error>,
    ) -> Result<(), Error> {
        let previous = compose(
            self.change
                .as_ref()
                .and_then(|change| change.previous.as_deref()),
        )?;
        self.outdate();
        (self.change, self.estimated_diagonal) = (
            Some(Change {
                previous: Some(previous),
            }),
            None,
        );
        Ok(())
    }
}

pub(super) async fn solve(session: &mut Session<'_>, recycled: &mut Recycled) -> Result<(), Halt> {
    let ending = choose_and_solve(session, recycled).await;
    if let Err(Halt::Failed(_)) = ending {
        *recycled = Recycled::default();
    }
    // Forces that ran away to the end of the arithmetic are no fault of the product.
    let is_lost = !session.oracle.is_direct() && session.best().measure.residual >= 1.0;
    match ending {
        Err(Halt::Short(Status::InexactProduct, _)) if is_lost => Err(stalled(session)),
        ending => ending,
    }
}

async fn choose_and_solve(session: &mut Session<'_>, recycled: &mut Recycled) -> Result<(), Halt> {
    unbalanced::check(session)?;
    unbounded::check_zero_rows(session).await?;
    let has_failed = |ending: &Result<(), Halt>| ending.as_ref().is_err_and(Halt::is_stuck);
    let may_slide = !session.problem.constraints.is_empty();
    let first = run(session, recycled, may_slide).await;
    if !(may_slide && has_failed(&first)) {
        return first;
    }
    let sliding = find_sliding(session, recycled).await?;
    // Under Coulomb's law a body that can slide may also be able to rest, which has the last word.
    let second = match session.job.matrix.is_some() && session.oracle.is_direct() {
        true => first,
        false => run(session, recycled, sliding.is_some()).await,
    };
    match sliding.filter(|_| has_failed(&second)) {
        Some(refusal) => Err(refusal.into()),
        None => second,
    }
}

/// Solves with soft equalities, to see whether a body slides for ever. Returns the words for that.
async fn find_sliding(
    session: &mut Session<'_>,
    recycled: &mut Recycled,
) -> Result<Option<Error>, Halt> {
    let tolerance = session.tolerance();
    session.soften(
        SLIDING_SOFTNESS / session.criterion.scale.factor(),
        tolerance.max(SHORTFALL.powi(2)),
    );
    let ending = run(session, recycled, false).await;
    session.soften(0.0, tolerance);
    session.doubt_best()?;
    match ending {
        Ok(()) => Ok(sliding::find(session)?),
        Err(halt) if halt.is_stuck() => Ok(None),
        Err(halt) => Err(halt),
    }
}

/// With `gives_up_soon`, it stalls as soon as a model's contact problem seems to have no solution.
async fn run(
    session: &mut Session<'_>,
    recycled: &mut Recycled,
    gives_up_soon: bool,
) -> Result<(), Halt> {
    if let Some(a) = session.job.matrix.clone() {
        if session.comm().is_distributed() {
            let reason = "an assembled matrix cannot be spread over ranks: use callbacks";
            return Err(Error::Unsupported(reason.into()).into());
        }
        // With springs, the matrix of the contact problem is not sparse.
        if session.oracle.is_direct() {
            return assembled::solve(session, &a, &mut recycled.is_checked).await;
        }
    }
    if let Some(a) = recycled.formed.take() {
        match forming::solve(session, &a, &mut recycled.is_checked).await {
            // The products are no longer those of this matrix.
            Err(Halt::Short(Status::InexactProduct, _)) => {}
            ending => {
                recycled.formed = Some(a);
                return ending;
            }
        }
    }
    solve_by_products(session, recycled, gives_up_soon).await
}

async fn solve_by_products(
    session: &mut Session<'_>,
    recycled: &mut Recycled,
    gives_up_soon: bool,
) -> Result<(), Halt> {
    let is_outdated = recycled.change.is_some() && session.job.diagonal.is_some();
    if session
        .comm()
        .any(recycled.estimated_diagonal.is_none() || is_outdated)?
    {
        recycled.estimated_diagonal = None;
    }
    if let Some(estimate) = &recycled.estimated_diagonal {
        session.rescale(Some(estimate))?;
    }
    loop {
        let memory =
            Memory::resume(recycled.memory.take(), recycled.change.take(), session).await?;
        let memory = recycled.memory.insert(memory);
        memory.is_even |= recycled.estimated_diagonal.is_some();
        let ending = iteration::solve(session, memory, gives_up_soon).await?;
        if !matches!(ending, Ending::Converged | Ending::Stale) {
            recycled.memory = None;
        }
        match ending {
            Ending::Converged
                if recycled.estimated_diagonal.is_some() && session.job.diagonal.is_some() =>
            {
                return Ok(session.return_to_given_diagonal(1.0)?);
            }
            Ending::Converged => return Ok(()),
            Ending::Stale => recycled.outdate(),
            Ending::Uneven(estimate) => {
                session.start_from_best()?;
                session.rescale(Some(recycled.estimated_diagonal.insert(estimate)))?
            }
            Ending::Formed(a) => {
                recycled.is_checked = false;
                return forming::solve(
                    session,
                    recycled.formed.insert(a),
                    &mut recycled.is_checked,
                )
                .await;
            }
        }
    }
}

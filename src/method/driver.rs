//! The default method: one loop over the reasons to start again.

use super::diagnosis::sliding::{self, SHORTFALL, SLIDING_SOFTNESS};
use super::diagnosis::{unbalanced, unbounded};
use super::iteration::{self, Ending};
use super::recycled::{OwnDiagonal, Recycled};
use super::session::Session;
use super::{assembled, diagnosis::operator::stalled};
use super::{halt::Halt, iteration::memory::Memory};
use crate::error::{Error, Status};
use crate::linear::vector::add_scaled;
use crate::matrix::Matrix;
use crate::storage::collected;
use std::sync::Arc;

/// With equalities, a solve that gets stuck may have met a body that slides away.
enum Stage {
    /// The problem as given. `may_slide` says that the other two stages may follow.
    First { may_slide: bool },
    /// The equalities give way, to see whether a body slides for ever. The first stage ended so.
    Soft(Halt),
    /// As given again: under Coulomb's law, a body that can slide may also be able to rest.
    /// If the soft stage fell short of the load, this holds what to say should none be found.
    Last(Option<Halt>),
}

struct Driver<'a, 's> {
    session: &'a mut Session<'s>,
    recycled: &'a mut Recycled,
    stage: Stage,
    /// The one that was asked for.
    tolerance: f64,
    /// Whether the formed A comes from this solve's products.
    is_newly_formed: bool,
    /// Set once an answer under our own diagonal has failed the residual with the host's.
    keeps_given_diagonal: bool,
}

pub(super) async fn solve(session: &mut Session<'_>, recycled: &mut Recycled) -> Result<(), Halt> {
    let may_slide = !session.problem.constraints.is_empty();
    let mut driver = Driver {
        tolerance: session.tolerance(),
        session,
        recycled,
        stage: Stage::First { may_slide },
        is_newly_formed: false,
        keeps_given_diagonal: false,
    };
    let ending = driver.run().await;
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

impl Driver<'_, '_> {
    async fn run(&mut self) -> Result<(), Halt> {
        unbalanced::check(self.session)?;
        unbounded::check_zero_rows(self.session).await?;
        loop {
            debug_assert_eq!(
                self.session.problem.softness > 0.0,
                matches!(self.stage, Stage::Soft(_)),
                "only that stage is soft"
            );
            let was_formed = self.recycled.formed.is_some();
            match self.attempt().await {
                Ok(Ending::Stale) => self.recycled.outdate(),
                Ok(Ending::Spoilt) => self.recycled.memory = None,
                Ok(Ending::Uneven(diagonal)) => {
                    self.session.start_from_best()?;
                    let factor = self.session.criterion.scale.factor();
                    let curvature = self.session.job.diagonal.is_some().then_some(factor);
                    self.recycled.memory = None;
                    self.recycled.estimated_diagonal = Some((Arc::new(diagonal), curvature));
                }
                Ok(Ending::Formed(a)) => {
                    (self.recycled.memory, self.recycled.formed) = (None, Some(a));
                    (self.recycled.is_checked, self.is_newly_formed) = (false, true);
                }
                Ok(Ending::Completed) => self.is_newly_formed = true,
                // The products are no longer those of this matrix.
                Err(Halt::Short(Status::InexactProduct, _))
                    if was_formed && !self.is_newly_formed =>
                {
                    self.recycled.formed = None
                }
                Ok(Ending::Converged)
                    if self.session.best().measure.residual > self.session.tolerance()
                        && !self.keeps_given_diagonal =>
                {
                    self.session.start_from_best()?;
                    self.keeps_given_diagonal = true;
                }
                ending => {
                    if self.end_stage(ending.map(|_| ()))? {
                        return Ok(());
                    }
                }
            }
        }
    }

    /// One run of one of the two methods, under the diagonal that suits it.
    async fn attempt(&mut self) -> Result<Ending, Halt> {
        if let Some(a) = self.given_matrix()? {
            return self.solve_assembled(&a).await;
        }
        let own = self.own_diagonal()?;
        if let Some((diagonal, _)) = &own {
            self.session.rescale(Some(diagonal))?;
        }
        let ending = match self.recycled.formed.clone() {
            Some(a) => self.solve_assembled(&a).await,
            None => self.iterate().await,
        };
        // The residual is defined with the host's diagonal.
        if let (Some((_, Some(curvature))), Ok(Ending::Converged) | Err(Halt::Short(..))) =
            (own, &ending)
        {
            self.session.return_to_given_diagonal(curvature)?;
        }
        ending
    }

    async fn solve_assembled(&mut self, a: &Matrix) -> Result<Ending, Halt> {
        assembled::solve(self.session, a, &mut self.recycled.is_checked).await?;
        Ok(Ending::Converged)
    }

    async fn iterate(&mut self) -> Result<Ending, Halt> {
        let kept = &mut *self.recycled;
        // An estimate for an earlier A is only a guess at the scaling, which a probe must confirm.
        let is_estimated = kept.estimated_diagonal.is_some() && kept.change.is_none();
        let resumed = Memory::resume(kept.memory.take(), kept.change.take(), self.session).await?;
        let memory = kept.memory.insert(resumed);
        memory.is_even |= is_estimated;
        let gives_up_soon = matches!(
            self.stage,
            Stage::First { may_slide: true } | Stage::Last(Some(_))
        );
        // What has just been multiplied is no inheritance.
        memory.has_inherited &= !self.is_newly_formed;
        iteration::solve(self.session, memory, gives_up_soon, !self.is_newly_formed).await
    }

    /// The host's assembled A, unless springs make the matrix of the contact problem dense.
    fn given_matrix(&mut self) -> Result<Option<Matrix>, Error> {
        let matrix = self.session.job.matrix.clone();
        if matrix.is_some() && self.session.comm().is_distributed() {
            let reason = "an assembled matrix cannot be spread over ranks: use callbacks";
            return Err(Error::Unsupported(reason.into()));
        }
        Ok(matrix.filter(|_| self.session.oracle.is_direct()))
    }

    /// The diagonal that the solver has found, since the host's may hide a part.
    fn own_diagonal(&mut self) -> Result<Option<OwnDiagonal>, Error> {
        let (job, recycled) = (&self.session.job, &mut *self.recycled);
        if self.keeps_given_diagonal {
            return Ok(None);
        }
        if let Some(a) = &recycled.formed {
            let mut own = a.diagonal()?;
            if let Some(compliance) = &job.compliance {
                add_scaled(&mut own, 1.0, compliance);
            }
            let given = job.diagonal.as_ref();
            let curvature = given.map(|given| median_ratio(&own, given)).transpose()?;
            return Ok(Some((Arc::new(own), curvature)));
        }
        let is_outdated = recycled.change.is_some() && job.diagonal.is_some();
        let is_missing = recycled.estimated_diagonal.is_none();
        if self.session.comm().any(is_missing || is_outdated)? {
            recycled.estimated_diagonal = None;
        }
        Ok(recycled.estimated_diagonal.clone())
    }

    /// Returns whether the solve has converged. If not, it has another stage to go through.
    fn end_stage(&mut self, ending: Result<(), Halt>) -> Result<bool, Halt> {
        let (session, tolerance) = (&mut *self.session, self.tolerance);
        (self.is_newly_formed, self.keeps_given_diagonal) = (false, false);
        let stage = std::mem::replace(&mut self.stage, Stage::Last(None));
        self.stage = match (stage, ending) {
            (Stage::First { may_slide: true }, Err(first)) if first.is_stuck() => {
                let softness = SLIDING_SOFTNESS / session.criterion.scale.factor();
                session.soften(softness, tolerance.max(SHORTFALL.powi(2)));
                Stage::Soft(first)
            }
            (Stage::Soft(first), ending) => {
                session.soften(0.0, tolerance);
                session.doubt_best()?;
                let refusal = match ending {
                    Ok(()) if sliding::falls_short(session)? => {
                        Some(sliding::find(session)?.map_or_else(|| stalled(session), Halt::Failed))
                    }
                    Ok(()) => None,
                    Err(halt) if halt.is_stuck() => None,
                    Err(halt) => return Err(halt),
                };
                // With an assembled A, the first stage has tried all that it can.
                if self.given_matrix()?.is_some() {
                    return Err(refusal.unwrap_or(first));
                }
                Stage::Last(refusal)
            }
            (Stage::Last(Some(refusal)), Err(last)) if last.is_stuck() => {
                return Err(refusal);
            }
            (_, ending) => return ending.map(|()| true),
        };
        Ok(false)
    }
}

fn median_ratio(own: &[f64], given: &[f64]) -> Result<f64, Error> {
    let ratios = own.iter().zip(given).map(|(own, given)| own / given);
    let mut ratios = collected(ratios, "the diagonal")?;
    ratios.retain(|ratio| ratio.is_normal());
    Ok(match ratios.len() {
        0 => 1.0,
        count => *ratios.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    })
}

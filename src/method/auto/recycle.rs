//! The main loop on products alone: solve the model, multiply the step, extend the model.

use super::dual_newton::Accuracy;
use super::memory::Memory;
use super::model_step::{Iterate, solve_model};
use super::watch::Watch;
use crate::error::Error;
use crate::method::session::{Halt, Session};
use crate::operator::matrix::Matrix;
use std::mem::swap;

pub(super) enum Ending {
    Converged,
    /// The products of an earlier solve are not those of today's A.
    Stale,
    /// The host gave no diagonal, and A needs this one.
    Uneven(Vec<f64>),
    /// Progress was so slow that A was formed.
    Formed(Matrix),
}

/// What a product did.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    /// `next` has passed its check.
    Done,
    Stale,
    /// `next` has its A x.
    Moved,
    /// The step went so far past the answer that it is better not taken.
    Overshot,
}

pub(super) struct Run<'a, 's> {
    pub session: &'a mut Session<'s>,
    pub memory: &'a mut Memory,
    /// The point at which the model is exact.
    pub anchor: Iterate,
    pub next: Iterate,
    pub watch: Watch,
    /// Whether some directions come from an earlier solve.
    pub has_inherited: bool,
    /// Whether the difference of two fresh products is exact enough to learn from. Then a step
    /// that may be the last is checked at once, which saves the closing product.
    pub speculates: bool,
}

/// `is_even` says that the scaling needs no probing.
pub(super) async fn solve(
    session: &mut Session<'_>,
    kept: &mut Option<Memory>,
    is_even: bool,
) -> Result<Ending, Halt> {
    let memory = Memory::resume(kept, session)?;
    memory.is_even |= is_even;
    let (problem, comm) = session.problem_and_comm();
    let iterates = Iterate::new(problem).and_then(|first| Ok((first, Iterate::new(problem)?)));
    let (anchor, next) = comm.agree(iterates)?;
    let mut run = Run {
        watch: Watch::new(session)?,
        has_inherited: memory.directions.len() > 0,
        speculates: true,
        session,
        memory,
        anchor,
        next,
    };
    let ending = run.iterate().await?;
    if let Ending::Converged = ending {
        run.memory.answer = Some(run.anchor);
    }
    Ok(ending)
}

impl Run<'_, '_> {
    async fn iterate(&mut self) -> Result<Ending, Halt> {
        let (mut outcome, mut solver) = (self.start().await?, None);
        loop {
            match outcome {
                Outcome::Stale => return Ok(Ending::Stale),
                Outcome::Overshot => {}
                Outcome::Done | Outcome::Moved => swap(&mut self.anchor, &mut self.next),
            }
            let residual = self.measure(solver)?;
            if outcome == Outcome::Done {
                return Ok(Ending::Converged);
            }
            if let Some(ending) = self.decide(residual).await? {
                return Ok(ending);
            }

            let (pair, metric) = self.memory.prepare(self.session)?;
            let (accuracy, iterates) = (self.accuracy(), (&self.anchor, &mut self.next));
            let step = solve_model(self.session, (self.memory, &metric), iterates, &accuracy)?;
            solver = Some(step.solver);
            let may_be_last =
                step.place.novelty <= accuracy.closing && !self.session.is_provisional;
            outcome = match may_be_last && self.speculates {
                true => self.check_next(pair, Some(step), &metric).await?,
                false => self.explore(pair, step, &metric).await?,
            };
        }
    }

    /// Passes what is known of A's curvature on to the residual.
    pub fn calibrate(&mut self) -> Result<(), Error> {
        let (spectrum, has_diagonal) = (&self.memory.spectrum, self.session.job.diagonal.is_some());
        let (typical, is_doubtful) = spectrum.typical(has_diagonal);
        self.session.is_provisional = is_doubtful || !self.memory.is_even;
        self.session.calibrate(typical)
    }

    /// The anchor's residual. It ends an iteration if some `solver` has found that point.
    fn measure(&mut self, solver: Option<&str>) -> Result<f64, Halt> {
        let residual = self.session.residual(&self.anchor.point)?;
        self.session.offer(&self.anchor.point, residual);
        if let Some(solver) = solver {
            let (count, theta) = (self.memory.directions.len(), self.memory.spectrum.theta());
            let step = format_args!("{solver}, {count} directions, curvature {theta:.2e}");
            self.session.report(residual, step)?;
        }
        Ok(residual)
    }

    fn accuracy(&self) -> Accuracy {
        // The change of the forces that the tolerance stands for.
        let allowance =
            self.watch.target() * self.session.gauge.unit / self.memory.spectrum.theta();
        Accuracy {
            closing: 5.0 * allowance,
            amplification: self.memory.spectrum.spread().sqrt(),
            negligible: 0.1 * allowance,
            size: self.session.gauge.size,
        }
    }
}

//! A solve with a model goes on until its answer passes the last check, or ends with a positive status.

use super::last_check::{Answer, Equations};
use super::{Operator, Solver};
use crate::error::{Error, Status};
use crate::method::job::{Job, Outcome};
use crate::operator::model::Model;
use crate::storage::collected;

/// The last check fails above this many tolerances, which is what STICKSLIP_OK promises.
const PROMISED: f64 = 100.0;

/// Right answers stay under this many tolerances. A solve goes on from three times that, since the
/// error of u can be a little above that of the gaps.
const USUAL: f64 = 10.0;

/// More rounds do not help: what two tighter tolerances leave is not for want of iterations.
const MOST_ROUNDS: usize = 3;

impl Solver {
    /// Returns u too. Without a load f, b stands for the gaps, and u is that of the forces alone.
    pub(super) fn solve_and_check(
        &mut self,
        operator: &mut Operator,
        mut job: Result<Job, Error>,
        f: Option<&[f64]>,
    ) -> Result<(Outcome, Vec<f64>), Error> {
        let tolerance = self.settings.tolerance;
        let mut round = 1;
        loop {
            let again = job.as_ref().map_err(Error::clone).and_then(Job::duplicate);
            let first = job.and_then(|job| again.as_ref().map(|_| job).map_err(Error::clone));
            let mut outcome = self.drive(first, |exchange| operator.serve(exchange))?;
            let (mut again, model) = (again?, operator.as_model()?);
            let comm = &mut self.belongings.hooks.comm;
            let u = model.displacements(&outcome.multipliers, f.is_some(), comm.is_distributed());
            let u = comm.agree(u)?;
            if outcome.status != Status::Converged {
                return Ok((outcome, u));
            }
            let [law, balance] = self.check(model, (&again, f), &outcome, &u)?;
            let has_products = self.products + 2 < self.settings.max_products as u64;
            let is_last = round == MOST_ROUNDS || !has_products;
            let limit = tolerance * if is_last { PROMISED } else { 3.0 * USUAL };
            if law <= limit && balance <= limit {
                return Ok((outcome, u));
            }
            let figures = format!("{law:.1e} in the contact law and {balance:.1e} in equilibrium");
            self.belongings
                .hooks
                .write(format_args!("the last check leaves {figures}"));
            let reached = outcome.residual.max(0.1 * outcome.error_estimate);
            again.settings.tolerance = reached * 0.3 * USUAL * tolerance / law.max(balance);
            if is_last || !again.settings.tolerance.is_normal() {
                outcome.status = if has_products {
                    Status::Stalled
                } else {
                    Status::ProductLimit
                };
                outcome.error_estimate = law.max(balance);
                outcome.message = format!(
                    "not converged: the model's own equations are off by {figures}; look for a part that K \
                     barely holds, or an inexact solve with K"
                );
                return Ok((outcome, u));
            }
            again.spent = [self.products, outcome.iterations, outcome.factorizations];
            again.start = Some(outcome.x);
            (job, round) = (Ok(again), round + 1);
        }
    }

    fn check(
        &mut self,
        model: &Model,
        (job, f): (&Job, Option<&[f64]>),
        outcome: &Outcome,
        u: &[f64],
    ) -> Result<[f64; 2], Error> {
        // b = B K^-1 f - h has lost the gaps' digits where the free motion is large.
        let h = match &job.gaps {
            Some(gaps) => collected(gaps.iter().copied(), "the last check"),
            None => collected(job.b.iter().map(|b| -b), "the last check"),
        };
        let (host, mut h) = (
            self.equalities.as_deref(),
            self.belongings.hooks.comm.agree(h)?,
        );
        for (row, column, value) in host.iter().flat_map(|host| host.g.entries()) {
            let first = outcome.multipliers.len() - host.map_or(0, |host| host.e.len());
            h[column] -= outcome.multipliers[first + row] * value;
        }
        let equations = Equations {
            contacts: &job.contacts,
            b: &model.b,
            h: &h,
            compliance: job.compliance.as_deref().map(Vec::as_slice),
            stiffness: model
                .stiffness_diagonal
                .as_deref()
                .ok_or(&outcome.diagonal[..]),
            equilibrium: model.matrix().zip(f),
            springs: self.springs.as_deref().map(Vec::as_slice),
        };
        let free_displacement = if f.is_some() {
            &model.free_displacement
        } else {
            u
        };
        let answer = Answer {
            x: &outcome.x,
            u,
            free_displacement,
        };
        equations.errors(&answer, &mut self.belongings.hooks.comm)
    }
}

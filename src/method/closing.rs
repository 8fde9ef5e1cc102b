//! The end of a solve: the last product is of the returned forces, and it alone gives the status.

use super::job::{Outcome, State};
use super::session::{Halt, Session};
use crate::error::{Error, Status};
use crate::linear::vector::dot;
use crate::problem::blocks;
use crate::problem::residual::Point;
use crate::storage::collected;
use std::mem::take;

impl Session<'_> {
    /// `ending` is the method's own account; only the fresh residual can say "converged".
    pub(super) async fn close(&mut self, ending: Result<(), Halt>) -> Result<Outcome, Error> {
        let (short, reason) = match ending {
            Ok(()) => (Status::Stalled, "the last check failed".into()),
            Err(Halt::Short(status, reason)) => (status, reason),
            Err(Halt::Failed(error)) => return Err(error),
        };
        self.check_best().await?;
        let (residual, tolerance) = (self.best.residual, self.tolerance());
        let (status, message) = match residual <= tolerance && !self.is_provisional {
            true => (Status::Converged, String::new()),
            false => (
                short,
                format!(
                    "not converged: {reason}; residual {residual:.2e}, tolerance {tolerance:.2e}"
                ),
            ),
        };
        let states = self.states();
        let states = self.comm().agree(states)?;
        let point = &self.best.point;
        let mut sums = [0.0; 4];
        states.iter().for_each(|&state| sums[state as usize] += 1.0);
        sums[3] = 0.5 * dot(&point.x, &point.ax) - dot(&point.x, &self.problem.b);
        let [open, stick, slip, objective] = self.comm().sums(sums)?;
        let (x, motion) = self.forces_and_motion();
        let (products, iterations) = (self.products(), self.iterations);
        self.hooks.write(format_args!(
            "{}: residual {residual:.2e} after {iterations} iterations and {products} products",
            if status == Status::Converged {
                "converged"
            } else {
                "not converged"
            }
        ));
        Ok(Outcome {
            status,
            message,
            x,
            motion,
            multipliers: self.combinations.to_host(&self.best.point.multipliers),
            states,
            census: [open, stick, slip].map(|count| count as u64),
            residual,
            objective,
            iterations,
            factorizations: self.factorizations,
        })
    }

    async fn check_best(&mut self) -> Result<(), Error> {
        let is_empty = self.problem.b.is_empty() && !self.comm().is_distributed();
        if self.best.is_latest || is_empty {
            return Ok(());
        }
        self.is_closing = true;
        let mut point = Point {
            x: take(&mut self.best.point.x),
            ax: take(&mut self.best.point.ax),
            multipliers: take(&mut self.best.point.multipliers),
        };
        if let Err(Halt::Failed(error)) = self.multiply_feasible(&mut point).await {
            return Err(error);
        }
        self.best.residual = self.residual(&point)?;
        self.best.point = point;
        Ok(())
    }

    fn states(&self) -> Result<Vec<State>, Error> {
        let (point, step) = (&self.best.point, 1.0 / self.gauge.factor());
        let state = |contact: usize| {
            let law = &self.problem.laws[contact];
            if blocks(&point.x)[contact][0] <= law.lower {
                State::Open
            } else if law.slips(self.problem.trial(point, contact, step)) {
                State::Slip
            } else {
                State::Stick
            }
        };
        collected(
            (0..self.job.contacts.shape.contacts).map(state),
            "the contacts' states",
        )
    }

    /// Takes both out of the channel, which holds the last product.
    fn forces_and_motion(&self) -> (Vec<f64>, Vec<f64>) {
        let mut exchange = self.channel.open();
        let (x, mut motion) = (take(&mut exchange.v), take(&mut exchange.av));
        for (entry, b) in motion.iter_mut().zip(&self.job.b) {
            *entry = b - *entry;
        }
        if let Some(equalities) = &self.job.equalities {
            let multipliers = self.combinations.to_host(&self.best.point.multipliers);
            for (row, multiplier) in equalities.g.csr().outer_iterator().zip(multipliers) {
                row.iter()
                    .for_each(|(column, value)| motion[column] += multiplier * value);
            }
        }
        (x, motion)
    }
}

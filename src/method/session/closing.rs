//! The end of a solve: the last product is of the returned forces, and it alone gives the status.

use super::Session;
use crate::error::{Error, Status};
use crate::linear::vector::{add_weighted, dot};
use crate::method::halt::Halt;
use crate::method::job::{Outcome, State};
use crate::problem::{blocks, residual::Point};
use crate::storage::{collected, filled};
use std::mem::take;

impl Session<'_> {
    /// `ending` is the method's own account, which gives only the reason for a positive status.
    pub async fn close(&mut self, ending: Result<(), Halt>) -> Result<Outcome, Error> {
        debug_assert!(
            self.problem.softness == 0.0 || matches!(ending, Err(Halt::Failed(_))),
            "the answer is to the problem as given"
        );
        let (short, reason) = match ending {
            Ok(()) => (Status::Stalled, "the last check failed".into()),
            Err(Halt::Short(status, reason)) => (status, reason),
            Err(Halt::Failed(error)) => return Err(error),
        };
        self.check_best().await?;
        let (residual, mut estimate) = (self.best.measure.residual, self.best.measure.estimate);
        let tolerance = self.tolerance();
        let (status, message) = match self.criterion.is_converged(self.best.measure, true) {
            true => (Status::Converged, String::new()),
            false => {
                estimate = self.criterion.guess_estimate(residual);
                let figures = format!(
                    "residual {residual:.2e}, error estimate {estimate:.1e}, tolerance {tolerance:.2e}"
                );
                (short, format!("not converged: {reason}; {figures}"))
            }
        };
        if !self.oracle.is_direct() {
            self.problem
                .settle(&mut self.best.point, self.criterion.scale.factor());
        }
        let states = self.states();
        let states = self.comm().agree(states)?;
        let point = &self.best.point;
        let mut sums = [0.0; 4];
        for &state in &states {
            sums[state as usize] += 1.0;
        }
        sums[3] = 0.5 * dot(&point.x, &point.ax) - dot(&point.x, &self.problem.b);
        let [open, stick, slip, objective] = self.comm().sums(sums)?;
        let (multipliers, diagonal) = (self.host_multipliers(), self.diagonal());
        let diagonal = self.comm().agree(diagonal)?;
        let (x, motion) = self.forces_and_motion(&multipliers);
        let (products, iterations) = (self.oracle.products(), self.iterations);
        let verdict = match status {
            Status::Converged => "converged",
            _ => "not converged",
        };
        self.hooks.write(format_args!(
            "{verdict}: residual {residual:.2e}, error estimate {estimate:.1e}, iterations {iterations}, products {products}"
        ));
        Ok(Outcome {
            status,
            message,
            x,
            motion,
            multipliers,
            states,
            census: [open, stick, slip].map(|count| count as u64),
            residual,
            error_estimate: estimate,
            is_error_bounded: self.job.bounds_the_error(),
            diagonal,
            objective,
            iterations,
            factorizations: self.factorizations,
        })
    }

    async fn check_best(&mut self) -> Result<(), Error> {
        let is_empty = self.problem.b.is_empty() && !self.comm().is_distributed();
        if self.oracle.is_fresh(self.best.stamp) || is_empty {
            return Ok(());
        }
        self.oracle.begin_closing();
        let mut point = Point {
            x: take(&mut self.best.point.x),
            ax: take(&mut self.best.point.ax),
            multipliers: take(&mut self.best.point.multipliers),
        };
        let comm = &mut self.hooks.comm;
        if let Err(Halt::Failed(error)) = self.oracle.multiply_point(&mut point, comm).await {
            return Err(error);
        }
        self.best.measure.residual = self.residual(&point)?;
        self.best.point = point;
        Ok(())
    }

    fn states(&self) -> Result<Vec<State>, Error> {
        let (point, step) = (&self.best.point, 1.0 / self.criterion.scale.factor());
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
        let contacts = 0..self.job.contacts.shape.contacts;
        collected(contacts.map(state), "the contacts' states")
    }

    fn diagonal(&self) -> Result<Vec<f64>, Error> {
        let mut diagonal = filled(self.job.b.len(), 0.0, "the diagonal")?;
        let factor = self.criterion.scale.factor();
        self.job.contacts.shape.for_each_unknown(|index, slot| {
            diagonal[index] = factor / self.oracle.scaling().factors[slot].powi(2)
        });
        Ok(diagonal)
    }

    /// Those of the best point, for the rows of G.
    fn host_multipliers(&self) -> Vec<f64> {
        let equalities = self.job.equalities.as_ref();
        let count = equalities.map_or(0, |equalities| equalities.e.len());
        let multipliers = &self.best.point.multipliers;
        self.problem.constraints.to_host(multipliers, count)
    }

    fn forces_and_motion(&mut self, multipliers: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (x, mut motion) = self.oracle.take_last_product(&self.best.point.x);
        for (entry, b) in motion.iter_mut().zip(&self.job.b) {
            *entry = b - *entry;
        }
        if let Some(compliance) = &self.job.compliance {
            add_weighted(&mut motion, -1.0, compliance, &x);
        }
        for (row, column, value) in self.job.equalities.iter().flat_map(|all| all.g.entries()) {
            motion[column] += multipliers[row] * value;
        }
        (x, motion)
    }
}

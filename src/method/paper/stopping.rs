//! When the iterations end: by our residual, by a rule of the paper, or as an inner solve.

use super::run::Run;
use crate::error::Status;
use crate::linear::vector::dot;
use crate::method::halt::Halt;
use crate::method::session::Session;
use crate::method::stop::Measure;
use crate::problem::blocks_mut;
use crate::problem::length;
use crate::problem::residual::Point;
use std::fmt::Arguments;

#[derive(PartialEq)]
pub(super) enum Verdict {
    Finished,
    GoOn,
    /// Go on; the point's A x was computed afresh, so recurrences must restart.
    Refreshed,
}

impl Run<'_, '_> {
    pub async fn prepare_stopping(&mut self) -> Result<(), Halt> {
        if self.parameters.rule == "reduced-gradient" {
            let step = self.fixed_step().await?;
            let first = self
                .session
                .problem
                .residual_sums(self.session.nearest_to_zero(), step);
            self.stopping.reduced = (step, first[0].sqrt());
        }
        Ok(())
    }

    /// Ends an iteration, and returns its residual. An inner solve is not shown to the host.
    pub fn record(&mut self, point: &Point, step: Arguments) -> Result<f64, Halt> {
        let residual = self.estimate(point);
        if self.stopping.inner_tolerance.is_none() {
            if residual < self.session.best().measure.residual {
                self.settle(point);
                self.session.offer(&self.stopping.candidate, residual);
            }
            self.session.report(Measure::unestimated(residual), step)?;
        }
        Ok(residual)
    }

    /// Applies the chosen rule. `change` is the relative length of the last step, as in (11).
    pub async fn judge(
        &mut self,
        point: &mut Point,
        residual: f64,
        change: f64,
    ) -> Result<Verdict, Halt> {
        let has_fired = match (self.stopping.inner_tolerance, self.parameters.rule) {
            (Some(tolerance), _) if residual <= tolerance => return Ok(Verdict::Finished),
            (Some(_), _) => false,
            (_, "step") => change <= self.parameters.epsilon,
            (_, "reduced-gradient") => {
                self.reduced_gradient(point).await? <= self.parameters.epsilon
            }
            _ => residual <= self.stopping.trigger,
        };
        if !has_fired {
            return Ok(Verdict::GoOn);
        }
        let tolerance = self.session.tolerance();
        if self.verify(point).await? <= tolerance {
            return Ok(Verdict::Finished);
        }
        if self.parameters.rule != "none" {
            let reason = format!(
                "the paper's rule \"{}\" ended the solve",
                self.parameters.rule
            );
            return Err(Halt::Short(Status::PaperRule, reason));
        }
        // Closing the last gaps can raise the residual, so one failure is no cause for doubt.
        self.stopping.trigger = 0.5 * residual;
        self.stopping.failed_checks += 1;
        if self.stopping.failed_checks % 2 == 1 {
            return Ok(Verdict::GoOn);
        }
        self.check_accuracy(point).await?;
        self.stopping.trigger = 0.5 * tolerance;
        Ok(Verdict::Refreshed)
    }

    /// The residual of the forces that the point would give the host, by a fresh product.
    pub async fn verify(&mut self, point: &Point) -> Result<f64, Halt> {
        self.settle(point);
        Ok(self.session.verify(&mut self.stopping.candidate).await?.0)
    }

    /// The relative norm of the reduced gradient at the point's projection.
    async fn reduced_gradient(&mut self, point: &Point) -> Result<f64, Halt> {
        let (step, first) = self.stopping.reduced;
        let projected = &mut self.stopping.candidate;
        projected.copy_from(point);
        make_feasible(self.session, projected).await?;
        Ok(self.session.problem.residual_sums(projected, step)[0].sqrt() / first)
    }

    /// Makes the point the candidate, with open contacts exactly at l and sliding ones at g.
    fn settle(&mut self, point: &Point) {
        let (problem, step) = (
            &self.session.problem,
            1.0 / self.session.criterion.scale.factor(),
        );
        let candidate = &mut self.stopping.candidate;
        candidate.copy_from(point);
        for (block, x) in blocks_mut(&mut candidate.x).iter_mut().enumerate() {
            let (law, trial) = (&problem.laws[block], problem.trial(point, block, step));
            if trial[0] <= law.lower {
                x[0] = law.lower;
            }
            let (bound, radius) = (law.slip_bound(x[0]), length(x[1], x[2]));
            // A force well inside its disk may point anywhere.
            if length(trial[1], trial[2]) > bound && radius > 0.5 * bound {
                (x[1], x[2]) = (x[1] * bound / radius, x[2] * bound / radius);
            }
        }
    }
}

/// Projects the point on the feasible set, for one product if that moves it beyond rounding.
pub(super) async fn make_feasible(
    session: &mut Session<'_>,
    point: &mut Point,
) -> Result<(), Halt> {
    let mut moved = 0.0;
    for (x, law) in blocks_mut(&mut point.x)
        .iter_mut()
        .zip(session.problem.laws.iter())
    {
        let projected = law.project(*x);
        moved += (0..3).map(|j| (x[j] - projected[j]).powi(2)).sum::<f64>();
        *x = projected;
    }
    if moved > (8.0 * f64::EPSILON).powi(2) * dot(&point.x, &point.x) {
        session.multiply(&point.x, &mut point.ax).await?;
    }
    Ok(())
}

//! The frame of a solve, which all methods share: the residual, the best point so far, and progress.

mod closing;
mod opening;
mod ranks;
mod scaling;
mod smoothing;

use super::hooks::{Hooks, Progress};
use super::job::Job;
use super::oracle::{Oracle, Stamp};
use super::stop::norms::relative_change;
use super::stop::{Criterion, Measure};
use super::{context::Context, halt::Halt};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::problem::residual::{Point, Problem};
use std::fmt::Arguments;

pub(super) struct Best {
    pub point: Point,
    pub measure: Measure,
    pub stamp: Stamp,
}

/// One solve. A method returns `Ok` right after `accept` has said yes.
pub(super) struct Session<'a> {
    pub job: Job,
    pub problem: Problem,
    pub oracle: Oracle,
    pub criterion: Criterion,
    pub hooks: &'a mut Hooks,
    best: Best,
    /// The displacements of the contact dofs at the point where r0 was measured.
    start_response: Vec<f64>,
    iterations: u64,
    factorizations: u64,
}

impl Session<'_> {
    pub fn context(&mut self) -> Context<'_> {
        Context {
            problem: &self.problem,
            settings: &self.job.settings,
            oracle: &mut self.oracle,
            comm: &mut self.hooks.comm,
            factorizations: &mut self.factorizations,
        }
    }

    pub fn comm(&mut self) -> &mut Communicator {
        &mut self.hooks.comm
    }

    pub fn tolerance(&self) -> f64 {
        self.criterion.tolerance
    }

    pub fn best(&self) -> &Best {
        &self.best
    }

    /// The feasible point nearest to zero, with its product.
    pub fn nearest_to_zero(&self) -> &Point {
        &self.criterion.scale.start
    }

    pub fn start_response(&self) -> &[f64] {
        &self.start_response
    }

    /// The host's warm start, scaled and projected on the feasible set. False without one.
    pub fn read_warm_start(&self, x: &mut [f64]) -> bool {
        let Some(start) = &self.job.start else {
            return false;
        };
        self.oracle.scaling().forces_from_host(start, x);
        self.problem.project(x);
        true
    }

    /// av = (A + D_c) v, with the host's A.
    pub async fn multiply(&mut self, v: &[f64], av: &mut [f64]) -> Result<(), Halt> {
        self.oracle.multiply(v, av, &mut self.hooks.comm).await
    }

    /// Makes `point.x` feasible, multiplies it afresh into `point.ax`, and returns its residual.
    pub async fn verify(&mut self, point: &mut Point) -> Result<(f64, Stamp), Halt> {
        self.oracle.check_limit()?;
        let comm = &mut self.hooks.comm;
        let stamp = self.oracle.multiply_point(point, comm).await?;
        let residual = self.residual(point)?;
        let bar = self.best.measure.residual.max(self.tolerance());
        if residual <= bar || !self.best.stamp.is_given() {
            self.keep(point, residual, stamp);
        }
        Ok((residual, stamp))
    }

    /// The residual of a point whose `ax` the method has kept up to date. It costs no product.
    pub fn residual(&mut self, point: &Point) -> Result<f64, Error> {
        let comm = &mut self.hooks.comm;
        self.criterion.scale.residual(&self.problem, point, comm)
    }

    /// The relative error of the forces `from`, if `to` are the right ones.
    pub fn relative_change(&mut self, from: &[f64], to: &[f64]) -> Result<f64, Error> {
        let coupling = self.problem.coupling.as_ref();
        let comm = &mut self.hooks.comm;
        relative_change((from, to), self.oracle.scaling(), coupling, comm)
    }

    /// Makes the point the answer, if it passes and its product is the last.
    pub fn accept(&mut self, point: &Point, stamp: Stamp, measure: Measure) -> bool {
        self.criterion.note(measure);
        let is_fresh = self.oracle.is_fresh(stamp);
        let is_converged = self.criterion.is_converged(measure, is_fresh);
        if is_converged {
            if self.best.stamp != stamp {
                self.keep(point, measure.residual, stamp);
            }
            self.best.measure = measure;
        }
        is_converged
    }

    /// Remembers the point if it is the best so far; a solve that ends short returns that one.
    /// Within the tolerance the residual cannot tell, and the later point is taken.
    pub fn offer(&mut self, point: &Point, residual: f64) {
        if self.is_better(residual) {
            self.keep(point, residual, Stamp::default());
        }
    }

    /// The same for a point that the method no longer needs, and may get other entries.
    pub fn offer_spent(&mut self, point: &mut Point, residual: f64) {
        if self.is_better(residual) {
            std::mem::swap(&mut self.best.point, point);
            self.label_best(residual, Stamp::default());
        }
    }

    fn is_better(&self, residual: f64) -> bool {
        residual < self.best.measure.residual.max(self.tolerance())
    }

    fn keep(&mut self, point: &Point, residual: f64, stamp: Stamp) {
        self.best.point.copy_from(point);
        self.label_best(residual, stamp);
    }

    fn label_best(&mut self, residual: f64, stamp: Stamp) {
        (self.best.measure, self.best.stamp) = (Measure::unestimated(residual), stamp);
    }

    /// Tells the residual A's curvature in the scaled unknowns, which is 1 for a good diagonal.
    pub fn calibrate(&mut self, curvature: f64) -> Result<(), Error> {
        let (has_diagonal, comm) = (self.job.diagonal.is_some(), &mut self.hooks.comm);
        let scale = &mut self.criterion.scale;
        if scale.calibrate(curvature, has_diagonal, &self.problem, comm)? {
            self.best.measure.residual = self.measure_best()?;
        }
        Ok(())
    }

    /// The best point's residual, by the present measure.
    pub fn measure_best(&mut self) -> Result<f64, Error> {
        let (point, comm) = (&self.best.point, &mut self.hooks.comm);
        self.criterion.scale.residual(&self.problem, point, comm)
    }

    /// Goes on with another problem: one whose equalities give way by this `softness`.
    pub fn soften(&mut self, softness: f64, tolerance: f64) {
        (self.problem.softness, self.criterion.tolerance) = (softness, tolerance);
    }

    /// Withdraws the verdict on the best point, which was for another problem.
    pub fn doubt_best(&mut self) -> Result<(), Error> {
        self.best.measure = Measure::unestimated(self.measure_best()?);
        Ok(())
    }

    /// Ends an iteration: counts it, logs it with a word on its `step`, and asks the monitor.
    pub fn report(&mut self, measure: Measure, step: Arguments) -> Result<(), Halt> {
        debug_assert!(
            measure.residual >= 0.0,
            "a residual is a length, or infinite"
        );
        self.iterations += 1;
        self.criterion.note(measure);
        let progress = Progress {
            iteration: self.iterations,
            products: self.oracle.products(),
            residual: measure.residual,
        };
        if self.hooks.show(progress, measure.estimate, step) {
            self.oracle.ask_to_stop();
            if !self.hooks.comm.is_distributed() {
                return Err(Halt::stopped());
            }
        }
        Ok(())
    }
}

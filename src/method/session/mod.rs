//! What every method works through: products, the residual, the best point so far, progress.

mod closing;
mod opening;
mod products;
mod smoothing;

use super::hooks::{Hooks, Progress};
use super::job::Job;
use super::stop::estimate::relative_change;
use super::stop::{Criterion, Measure};
use crate::error::{Error, Status};
use crate::linear::communicator::Communicator;
use crate::operator::channel::Channel;
use crate::problem::coupling::Coupling;
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;
use crate::random::Random;
pub(super) use products::Pair;
use std::fmt::Arguments;

/// Why a method ends without having converged.
pub(crate) enum Halt {
    /// The best point is returned, with this status and reason.
    Short(Status, String),
    Failed(Error),
}

impl Halt {
    /// Whether the method got no further, which leaves another one worth a try.
    pub fn is_stuck(&self) -> bool {
        matches!(
            self,
            Self::Short(Status::Stalled | Status::InexactProduct, _)
        )
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Best {
    pub point: Point,
    pub measure: Measure,
    /// Whether its A x came from a product of x itself.
    is_verified: bool,
    /// Whether that product was the latest, so that the channel still holds it.
    pub is_latest: bool,
}

/// The job's other vectors and matrices in the scaled unknowns.
pub(super) struct Scaled {
    pub springs: Option<Vec<f64>>,
    /// With springs S: the motion from which they are stretched, x = z + S (this - A z).
    free_motion: Option<Vec<f64>>,
    pub compliance: Option<Vec<f64>>,
    pub coupling: Option<Coupling>,
}

/// One solve. A method returns `Ok` right after `accept` has said yes.
pub(super) struct Session<'a> {
    pub job: Job,
    /// Of all ranks.
    pub all_unknowns: usize,
    pub problem: Problem,
    pub scaling: Scaling,
    pub scaled: Scaled,
    pub criterion: Criterion,
    pub best: Best,
    pub iterations: u64,
    pub factorizations: u64,
    pub channel: Channel,
    /// The channel's response at the point where r0 was measured.
    pub start_response: Vec<f64>,
    pub hooks: &'a mut Hooks,
    /// A monitor's wish, waiting to reach the other ranks with the next product.
    wants_stop: bool,
    /// Set for the closing check, which no limit or wish may prevent.
    is_closing: bool,
}

impl Session<'_> {
    pub fn comm(&mut self) -> &mut Communicator {
        &mut self.hooks.comm
    }

    pub fn problem_and_comm(&mut self) -> (&Problem, &mut Communicator) {
        (&self.problem, &mut self.hooks.comm)
    }

    pub fn tolerance(&self) -> f64 {
        self.criterion.tolerance
    }

    pub fn is_symmetric(&self) -> bool {
        self.job.settings.symmetric != 0
    }

    /// The feasible point nearest to zero, with its product.
    pub fn nearest_to_zero(&self) -> &Point {
        &self.criterion.scale.start
    }

    /// A point of zeros, or an error on all ranks.
    pub fn new_point(&mut self) -> Result<Point, Error> {
        self.hooks.comm.agree(self.problem.origin())
    }

    /// A vector of zeros, or an error on all ranks.
    pub fn new_vector(&mut self) -> Result<Vec<f64>, Error> {
        self.hooks.comm.agree(self.problem.vector())
    }

    /// The host's warm start, scaled and projected on the feasible set. False without one.
    pub fn read_warm_start(&self, x: &mut [f64]) -> bool {
        let Some(start) = &self.job.start else {
            return false;
        };
        self.scaling.forces_from_host(start, x);
        self.problem.project(x);
        true
    }

    /// A probe that is the same for the same seed. Slots that nothing fills are left as they are.
    pub fn fill_with_noise(&self, probe: &mut [f64], seed: u64) {
        let (shape, mut random) = (self.job.contacts.shape, Random::new(seed));
        shape.for_each_unknown(|_, slot| probe[slot] = random.probe_entry());
    }

    /// The residual of a point whose `ax` the method has kept up to date. It costs no product.
    pub fn residual(&mut self, point: &Point) -> Result<f64, Error> {
        self.criterion
            .scale
            .residual(&self.problem, point, &mut self.hooks.comm)
    }

    /// The relative error of the forces `from`, if `to` are the right ones.
    pub fn relative_change(&mut self, from: &[f64], to: &[f64]) -> Result<f64, Error> {
        relative_change(
            (from, to),
            &self.scaling,
            self.scaled.coupling.as_ref(),
            &mut self.hooks.comm,
        )
    }

    /// Judges the point that `verify` has just multiplied.
    pub fn accept(&mut self, measure: Measure) -> bool {
        self.criterion.note(measure);
        let is_converged = self.criterion.is_converged(measure, self.best.is_latest);
        if is_converged {
            self.best.measure = measure;
        }
        is_converged
    }

    /// Remembers the point if it is the best so far; a solve that ends short returns that one.
    /// Within the tolerance the residual cannot tell, and the later point is taken.
    pub fn offer(&mut self, point: &Point, residual: f64) {
        if self.is_better(residual) {
            self.keep(point, residual, false);
        }
    }

    /// The same for a point that the method no longer needs, and may get other entries.
    pub fn offer_spent(&mut self, point: &mut Point, residual: f64) {
        if self.is_better(residual) {
            std::mem::swap(&mut self.best.point, point);
            self.label_best(residual, false);
        }
    }

    fn is_better(&self, residual: f64) -> bool {
        residual < self.best.measure.residual.max(self.tolerance())
    }

    fn keep(&mut self, point: &Point, residual: f64, is_verified: bool) {
        self.best.point.copy_from(point);
        self.label_best(residual, is_verified);
    }

    fn label_best(&mut self, residual: f64, is_verified: bool) {
        self.best.measure = Measure::unestimated(residual);
        (self.best.is_verified, self.best.is_latest) = (is_verified, is_verified);
    }

    /// Tells the residual A's curvature in the scaled unknowns, which is 1 for a good diagonal.
    pub fn calibrate(&mut self, curvature: f64) -> Result<(), Error> {
        let (has_diagonal, comm) = (self.job.diagonal.is_some(), &mut self.hooks.comm);
        if self
            .criterion
            .scale
            .calibrate(curvature, has_diagonal, &self.problem, comm)?
        {
            self.best.measure.residual = self.measure_best()?;
        }
        Ok(())
    }

    /// The best point's residual, by the present measure.
    pub fn measure_best(&mut self) -> Result<f64, Error> {
        self.criterion
            .scale
            .residual(&self.problem, &self.best.point, &mut self.hooks.comm)
    }

    /// Ends an iteration: counts it, logs it with a word on its `step`, and asks the monitor.
    pub fn report(&mut self, measure: Measure, step: Arguments) -> Result<(), Halt> {
        self.iterations += 1;
        self.criterion.note(measure);
        let progress = Progress {
            iteration: self.iterations,
            products: self.products(),
            residual: measure.residual,
        };
        self.wants_stop |= self.hooks.show(progress, measure.estimate, step);
        match self.wants_stop && !self.hooks.comm.is_distributed() {
            true => Err(stopped()),
            false => Ok(()),
        }
    }
}

fn stopped() -> Halt {
    Halt::Short(Status::Stopped, "the monitor stopped the solve".into())
}

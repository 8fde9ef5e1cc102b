//! The start of a solve: the ranks agree, the problem is scaled, and r0 is measured.

use super::{Best, Session, ranks, scaling::scaled_problem};
use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::oracle::{Oracle, Stamp};
use crate::method::stop::{Criterion, Measure};
use crate::method::{halt::Halt, hooks::Hooks, job::Job};
use crate::method::{rounding::IDLE_ROUNDING, stop::residual::ResidualScale};
use crate::operator::channel::Channel;
use crate::storage::filled;

impl<'a> Session<'a> {
    /// A job that one rank refused ends the solve on all.
    pub fn open(
        job: Result<Job, Error>,
        channel: Channel,
        hooks: &'a mut Hooks,
    ) -> Result<Self, Error> {
        let comm = &mut hooks.comm;
        let mut job = comm.agree(job)?;
        ranks::complete(&mut job, comm)?;
        let [products, iterations, factorizations] = job.spent;
        channel.open().products += products;
        let (scaling, problem) = scaled_problem(&job, job.diagonal.as_deref(), comm)?;
        let allocate = || {
            let contact_dofs = problem.contact_dofs();
            channel.allocate(job.b.len(), contact_dofs)?;
            let response = filled(contact_dofs, 0.0, "a work vector")?;
            let oracle = Oracle::new(&job, channel, scaling)?;
            Ok((oracle, problem.origin()?, problem.origin()?, response))
        };
        let (oracle, start, point, start_response) = comm.agree(allocate())?;
        let tolerance = job.settings.tolerance;
        let scale = ResidualScale::new(start, !oracle.is_direct(), tolerance);
        Ok(Self {
            criterion: Criterion::new(tolerance, scale),
            job,
            problem,
            oracle,
            hooks,
            best: Best {
                point,
                measure: Measure::unestimated(f64::INFINITY),
                stamp: Stamp::default(),
            },
            start_response,
            iterations,
            factorizations,
        })
    }

    /// Measures r0 at the feasible point nearest to zero. Returns whether that is the answer.
    pub async fn measure_start(&mut self) -> Result<bool, Halt> {
        let (mut start, mut stamp) = (self.context().new_point()?, Stamp::default());
        let is_loaded = self.oracle.place_start(&self.problem, &mut start);
        if self.comm().any(is_loaded)? {
            let comm = &mut self.hooks.comm;
            stamp = self.oracle.multiply_point(&mut start, comm).await?;
            self.oracle.read_response(&mut self.start_response);
        }
        self.adopt_start(start, stamp)?;
        let is_answer = match stamp.is_given() {
            true => self.is_start_lost_in_rounding()?,
            false => self.criterion.scale.first_error() == 0.0,
        };
        if is_answer {
            self.best.measure = Measure {
                residual: 0.0,
                estimate: 0.0,
            };
        }
        Ok(is_answer)
    }

    /// The diagonal cannot be trusted to tell, so the step is that of the start's own curvature.
    fn is_start_lost_in_rounding(&mut self) -> Result<bool, Error> {
        let (start, comm) = (&self.criterion.scale.start, &mut self.hooks.comm);
        let [x, ax] = comm.sums([dot(&start.x, &start.x), dot(&start.ax, &start.ax)])?;
        let curvature = if ax > 0.0 { (ax / x).sqrt() } else { 1.0 };
        let (error, size) = self.problem.error_and_size(start, curvature, comm)?;
        Ok(error <= IDLE_ROUNDING * size)
    }

    /// Makes the best point the warm start of the method that follows.
    pub fn start_from_best(&mut self) -> Result<(), Error> {
        let mut start = filled(self.job.b.len(), 0.0, "the warm start")?;
        self.oracle
            .feasible_forces_to_host(&self.best.point.x, &mut start);
        self.job.start = Some(start);
        Ok(())
    }
}

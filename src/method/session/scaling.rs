//! The problem in the scaled unknowns, and the change from one diagonal to another.

use super::Session;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::stop::residual::ResidualScale;
use crate::method::{job::Job, oracle::Stamp, rounding::GAP_ROUNDING};
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;
use crate::problem::{constraints::Constraints, coupling::Coupling};

impl Session<'_> {
    /// Goes on with a diagonal that the solver has found for itself, or with the host's. The best point stays.
    pub fn rescale(&mut self, diagonal: Option<&[f64]>) -> Result<(), Error> {
        let (mut best, mut start) = (self.context().new_point()?, self.context().new_point()?);
        let (mut motion, comm) = (self.context().new_vector()?, &mut self.hooks.comm);
        let (scaling, problem) =
            scaled_problem(&self.job, diagonal.or(self.job.diagonal.as_deref()), comm)?;
        let oracle = comm.agree(self.oracle.rescaled(&self.job, scaling))?;
        oracle.place_start(&problem, &mut start);
        let (old_best, old_start) = (&self.best.point, &self.criterion.scale.start);
        let (old_factors, new_factors) =
            (&self.oracle.scaling().factors, &oracle.scaling().factors);
        let constraints = &self.problem.constraints;
        for (slot, (old, new)) in old_factors.iter().zip(new_factors.iter()).enumerate() {
            best.x[slot] = old_best.x[slot] * old / new;
            best.ax[slot] = old_best.ax[slot] / old * new;
            start.ax[slot] = old_start.ax[slot] / old * new;
            // The rigid motion Q' alpha is the same in both scalings.
            let rigid = constraints.combined(&old_best.multipliers, slot / 3);
            motion[slot] = rigid[slot % 3] / old * new;
        }
        best.multipliers = problem.constraints.times(&motion);
        comm.sum(&mut best.multipliers)?;
        best.multipliers = problem.constraints.solve_gram(&best.multipliers)?;
        let stamp = Some(self.best.stamp).filter(|&stamp| oracle.is_fresh(stamp));
        let softness = self.problem.softness;
        (self.oracle, self.problem) = (oracle, problem);
        self.problem.softness = softness;
        self.adopt_start(start, Stamp::default())?;
        let residual = self.residual(&best)?;
        if residual <= self.best.measure.residual {
            self.keep(&best, residual, stamp.unwrap_or_default());
        }
        Ok(())
    }

    /// The residual is defined with the host's diagonal, which fits A at this `curvature`.
    pub fn return_to_given_diagonal(&mut self, curvature: f64) -> Result<(), Error> {
        let estimate = self.best.measure.estimate;
        self.rescale(None)?;
        self.calibrate(curvature)?;
        self.best.measure.estimate = estimate;
        Ok(())
    }

    /// Measures r0 at this point, which is the best so far.
    pub(super) fn adopt_start(&mut self, start: Point, stamp: Stamp) -> Result<(), Error> {
        self.keep(&start, f64::INFINITY, stamp);
        self.criterion.scale =
            ResidualScale::new(start, !self.oracle.is_direct(), self.tolerance());
        self.calibrate(1.0)
    }
}

pub(super) fn scaled_problem(
    job: &Job,
    diagonal: Option<&[f64]>,
    comm: &mut Communicator,
) -> Result<(Scaling, Problem), Error> {
    let shape = job.contacts.shape;
    let scaling = Scaling::new(shape, diagonal, job.units.as_deref(), comm)?;
    let convert = || {
        let interface = job.interface.clone();
        let coupling = interface.map(|interface| Coupling::new(interface, shape, &scaling));
        let laws = scaling.laws(&job.contacts)?;
        let b = scaling.diagonal_from_host(&job.b, 1)?;
        Ok((laws, b, coupling.transpose()?))
    };
    let (laws, mut b, coupling) = comm.agree(convert())?;
    // At a clamped node, an overlap that is only the rounding of a gap would have no solution.
    let [largest] = comm.maxima([b.iter().step_by(3).fold(0.0, |most, b| b.max(most))])?;
    for &slot in &scaling.zero_rows {
        if b[slot].abs() <= GAP_ROUNDING * largest {
            b[slot] = 0.0;
        }
    }
    let constraints = match &job.equalities {
        Some(equalities) => {
            Constraints::new(equalities, (shape, &scaling), job.settings.base(), comm)?
        }
        None => Constraints::default(),
    };
    let zero_rows = scaling.zero_rows.iter();
    let clamped = zero_rows.filter(|&&slot| slot.is_multiple_of(3) && b[slot] <= 0.0);
    let problem = Problem {
        clamped: clamped.map(|slot| slot / 3).collect(),
        all_unknowns: comm.sums([job.b.len() as f64])?[0] as usize,
        coupling,
        ..Problem::new(shape, laws, b, constraints)
    };
    Ok((scaling, problem))
}

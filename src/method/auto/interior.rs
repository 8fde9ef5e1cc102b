//! A predictor-corrector interior point, on any system that can be solved for no product.
//! It finds the contact zones from anywhere; its cone arithmetic gives out near 1e-8.

use super::barrier::{Barrier, Friction};
use super::system::System;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::add_scaled;
use crate::problem::residual::{Point, Problem};
use crate::problem::{BlockMatrix, ZERO, blocks, blocks_mut, times};
use crate::storage::filled;

/// The share of the way to the boundary that a step may go.
const REACH: f64 = 0.95;

pub(super) struct InteriorPoint {
    pub point: Point,
    barriers: Vec<Barrier>,
    jacobians: Vec<BlockMatrix>,
    /// dx, A dx and the multipliers' change.
    change: Point,
    /// The pairs' mean product at the start, and before the last step.
    centres: [f64; 2],
}

impl InteriorPoint {
    pub fn new(problem: &Problem, comm: &mut Communicator) -> Result<Self, Error> {
        let (count, purpose) = (problem.laws.len(), "the interior point");
        let allocate = || {
            Ok(Self {
                point: problem.origin()?,
                barriers: filled(count, Barrier::default(), purpose)?,
                jacobians: filled(count, ZERO, purpose)?,
                change: problem.origin()?,
                centres: [0.0; 2],
            })
        };
        comm.agree(allocate())
    }

    /// Starts afresh and takes the first step. `guess` gives a known A x, the held slip bounds,
    /// and which contacts are far apart; `scale` is the size of a typical force.
    pub fn start(
        &mut self,
        problem: &Problem,
        system: &mut impl System,
        (guess, scale): (&Point, f64),
        friction: Friction,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        // A start that is too large costs a few steps, and one too small costs hundreds.
        for growth in [1.0, 1e2, 1e4, 1e6] {
            self.place(problem, system, (guess, growth * scale), friction, comm)?;
            if self.step(problem, system, comm)? > 0.1 {
                break;
            }
        }
        Ok(())
    }

    fn place(
        &mut self,
        problem: &Problem,
        system: &mut impl System,
        (guess, scale): (&Point, f64),
        friction: Friction,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let theta = system.curvature();
        self.point.copy_from(guess);
        for (block, x) in blocks_mut(&mut self.point.x).iter_mut().enumerate() {
            let clearance = problem.gradient(guess, block)[0] / theta;
            self.barriers[block] =
                Barrier::new(&problem.laws[block], friction, x, clearance, scale);
        }
        self.change.x.copy_from_slice(&self.point.x);
        add_scaled(&mut self.change.x, -1.0, &guess.x);
        system.multiply(&self.change.x, &mut self.change.ax, comm)?;
        add_scaled(&mut self.point.ax, 1.0, &self.change.ax);

        // A gap that was there at the guess says nothing of how far the start is from the answer.
        let mut total = 0.0;
        for block in 0..self.barriers.len() {
            let [gap, first, second] = problem.gradient(&self.point, block);
            let new_gap = gap.min(blocks(&self.change.ax)[block][0].abs());
            total += new_gap.abs() + first.abs() + second.abs();
        }
        let [total, count] = comm.sums([total, problem.b.len() as f64])?;
        let centre = scale * (total / count).max(0.1 * theta * scale);
        self.centres = [centre; 2];
        for (barrier, x) in self.barriers.iter_mut().zip(blocks(&self.point.x)) {
            barrier.centre_at(*x, centre);
        }
        Ok(())
    }

    /// Whether the path has come as near its end as rounding lets it.
    pub fn is_spent(&self) -> bool {
        self.centres[1] <= 1e-18 * self.centres[0]
    }

    /// One iteration. Returns the step's length, which is zero if there was no usable direction.
    pub fn step(
        &mut self,
        problem: &Problem,
        system: &mut impl System,
        comm: &mut Communicator,
    ) -> Result<f64, Error> {
        let (theta, mut sums) = (system.curvature(), [0.0; 2]);
        for (block, x) in blocks(&self.point.x).iter().enumerate() {
            let [products, pairs] = self.barriers[block].complementarity(*x);
            sums = [sums[0] + products, sums[1] + pairs];
            self.jacobians[block] = self.barriers[block].linearize(*x, theta);
        }
        let [products, pairs] = comm.sums(sums)?;
        self.centres[1] = products / pairs.max(1.0);
        system.factor(&self.jacobians, comm)?;
        let misses = crate::method::gauge::misses(problem, &self.point.x, comm)?;

        self.change.x.fill(0.0);
        let damping = self
            .direction(problem, system, &misses, [0.0, 0.0], comm)?
            .min(1.0);
        if damping == 0.0 {
            return Ok(0.0);
        }
        let target = (1.0 - damping).powi(2).max(0.05) * self.centres[1];
        let step =
            (REACH * self.direction(problem, system, &misses, [target, damping], comm)?).min(1.0);
        if step > 0.0 {
            let forces = blocks_mut(&mut self.point.x)
                .iter_mut()
                .zip(blocks(&self.change.x));
            for (barrier, (x, dx)) in self.barriers.iter_mut().zip(forces) {
                barrier.advance(x, *dx, step);
            }
            system.multiply(&self.change.x, &mut self.change.ax, comm)?;
            add_scaled(&mut self.point.ax, step, &self.change.ax);
            add_scaled(&mut self.point.multipliers, step, &self.change.multipliers);
        }
        Ok(step)
    }

    /// Solves for a direction, and returns the longest step along it.
    fn direction(
        &mut self,
        problem: &Problem,
        system: &mut impl System,
        misses: &[f64],
        [target, damping]: [f64; 2],
        comm: &mut Communicator,
    ) -> Result<f64, Error> {
        let (theta, x) = (system.curvature(), blocks(&self.point.x));
        for (block, dx) in blocks_mut(&mut self.change.x).iter_mut().enumerate() {
            let force = self.barriers[block].aim(x[block], *dx, target, damping);
            let gradient = problem.gradient(&self.point, block);
            *dx = times(
                &self.jacobians[block],
                [0, 1, 2].map(|j| (force[j] - gradient[j]) / theta),
            );
        }
        self.change.multipliers.copy_from_slice(misses);
        system.solve(&mut self.change.x, &mut self.change.multipliers, comm)?;
        let mut crowding = 1e-9_f64;
        for (block, dx) in blocks(&self.change.x).iter().enumerate() {
            crowding = crowding.max(self.barriers[block].respond(x[block], *dx));
        }
        Ok(comm.maxima([crowding])?[0].recip())
    }
}

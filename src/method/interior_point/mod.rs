//! A predictor-corrector interior point, on any system that can be solved for no product.
//! It finds the contact zones from anywhere; its cone arithmetic gives out near 1e-8.

mod barrier;
mod cone;
mod system;

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot};
use crate::problem::residual::{Point, Problem};
use crate::problem::{BlockMatrix, ZERO, blocks, blocks_mut, times};
use crate::storage::filled;
use barrier::Barrier;
pub(super) use barrier::{Friction, REMOTE};
pub(super) use system::System;

/// The start's gaps are at least this share of the motion that its forces cause.
const LEAST_START_GAP: f64 = 0.1;
/// A shorter first step shows that the start was too small.
const SHORT_FIRST_STEP: f64 = 0.1;
/// The share of the way to the boundary that a step may go.
const BOUNDARY_SHARE: f64 = 0.95;
/// The least share of the complementarity that a step aims to keep.
const LEAST_CENTRING: f64 = 0.05;
/// After a shorter step the path has folded.
const SHORTEST_STEP: f64 = 1e-3;
/// The path ends at this share of its first complementarity.
const PATH_END: f64 = 1e-24;
/// The most steps on one path.
const INTERIOR_STEPS: usize = 60;

/// Where a central path starts.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub friction: Friction,
    /// The factor on the expected size of the forces.
    pub growth: f64,
    /// The most that its gaps and slips may be, relative to the motion that such forces cause
    /// nearby. A weakly held body moves far more at the start than at the solution.
    pub most_motion: f64,
}

impl Start {
    pub const fn new(friction: Friction, growth: f64) -> Self {
        Self {
            friction,
            growth,
            most_motion: f64::INFINITY,
        }
    }
}

/// Coulomb's central path can fold. Held slip bounds, or a larger start, lead elsewhere.
pub(super) const PATHS: [Start; 4] = [
    Start::new(Friction::Coulomb, 1.0),
    Start::new(Friction::Held, 1.0),
    Start::new(Friction::Coulomb, 1e3),
    Start::new(Friction::Held, 1e3),
];

/// One central path. The caller takes its steps, and leaves it when it has seen enough.
pub(super) struct InteriorPoint {
    pub point: Point,
    barriers: Vec<Barrier>,
    jacobians: Vec<BlockMatrix>,
    /// dx, A dx and the multipliers' change.
    change: Point,
    /// The pairs' mean product at the start, and before the last step.
    centres: [f64; 2],
    pairs: f64,
    steps_left: usize,
}

impl InteriorPoint {
    /// Takes the first step. `guess` gives a known A x, the held slip bounds, and which contacts
    /// are far apart; `size` is the expected |x|.
    pub fn start(
        problem: &Problem,
        system: &mut impl System,
        (guess, size): (&Point, f64),
        start: Start,
        comm: &mut Communicator,
    ) -> Result<Self, Error> {
        let (count, purpose) = (problem.laws.len(), "the interior point");
        debug_assert_eq!(problem.b.len(), 3 * count, "one law for each block");
        debug_assert!(
            problem.clamped.is_sorted(),
            "clamped contacts are searched by bisection"
        );
        let allocate = || {
            Ok(Self {
                point: problem.origin()?,
                barriers: filled(count, Barrier::default(), purpose)?,
                jacobians: filled(count, ZERO, purpose)?,
                change: problem.origin()?,
                centres: [0.0; 2],
                pairs: 0.0,
                steps_left: INTERIOR_STEPS,
            })
        };
        let mut path = comm.agree(allocate())?;
        let scale = start.growth * size / comm.sums([problem.b.len() as f64])?[0].sqrt();
        // A start that is too large costs a few steps, and one too small costs hundreds.
        for growth in [1.0, 1e2, 1e4, 1e6] {
            path.place(problem, system, (guess, growth * scale), start, comm)?;
            if path.step(problem, system, comm)? > SHORT_FIRST_STEP {
                break;
            }
        }
        Ok(path)
    }

    /// Takes a step and returns its length, unless the path has ended: after a very short step,
    /// after too many, or as near its end as rounding lets it come.
    pub fn advance(
        &mut self,
        problem: &Problem,
        system: &mut impl System,
        comm: &mut Communicator,
    ) -> Result<Option<f64>, Error> {
        if self.steps_left == 0 {
            return Ok(None);
        }
        let length = self.step(problem, system, comm)?;
        let has_ended = length < SHORTEST_STEP || self.centres[1] <= PATH_END * self.centres[0];
        self.steps_left = if has_ended { 0 } else { self.steps_left - 1 };
        Ok(Some(length))
    }

    /// This rank's part of the squared length of the last direction.
    pub fn squared_stride(&self) -> f64 {
        dot(&self.change.x, &self.change.x)
    }

    /// The sum of the pairs' products before the last step, which bounds the error in energy.
    pub fn duality_gap(&self) -> f64 {
        self.centres[1] * self.pairs
    }

    fn place(
        &mut self,
        problem: &Problem,
        system: &mut impl System,
        (guess, scale): (&Point, f64),
        start: Start,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let tau = system.curvature();
        self.point.copy_from(guess);
        for (block, x) in blocks_mut(&mut self.point.x).iter_mut().enumerate() {
            // Nothing would take a clamped contact's force down again from the middle of the path.
            let is_clamped = problem.clamped.binary_search(&block).is_ok();
            let clearance = match is_clamped {
                true => f64::INFINITY,
                false => problem.gradient(guess, block)[0] / tau,
            };
            self.barriers[block] =
                Barrier::new(&problem.laws[block], start.friction, x, clearance, scale);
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
        let motion = (total / count).min(start.most_motion * tau * scale);
        let centre = scale * motion.max(LEAST_START_GAP * tau * scale);
        self.centres = [centre; 2];
        for (barrier, x) in self.barriers.iter_mut().zip(blocks(&self.point.x)) {
            barrier.centre_at(*x, centre);
        }
        Ok(())
    }

    /// One iteration. Returns the step's length, which is zero if there was no usable direction.
    fn step(
        &mut self,
        problem: &Problem,
        system: &mut impl System,
        comm: &mut Communicator,
    ) -> Result<f64, Error> {
        let (tau, mut sums) = (system.curvature(), [0.0; 2]);
        for (block, x) in blocks(&self.point.x).iter().enumerate() {
            let [products, pairs] = self.barriers[block].complementarity(*x);
            sums = [sums[0] + products, sums[1] + pairs];
            self.jacobians[block] = self.barriers[block].linearize(*x, tau);
        }
        let [products, pairs] = comm.sums(sums)?;
        (self.centres[1], self.pairs) = (products / pairs.max(1.0), pairs);
        system.factor(&self.jacobians, comm)?;
        let imbalance = problem.imbalance(&self.point, comm)?;

        self.change.x.fill(0.0);
        let longest = self.direction(problem, system, &imbalance, [0.0, 0.0], comm)?;
        let damping = longest.min(1.0);
        if damping == 0.0 {
            return Ok(0.0);
        }
        let target = (1.0 - damping).powi(2).max(LEAST_CENTRING) * self.centres[1];
        let longest = self.direction(problem, system, &imbalance, [target, damping], comm)?;
        let step = (BOUNDARY_SHARE * longest).min(1.0);
        if step > 0.0 {
            let changes = blocks(&self.change.x);
            let forces = blocks_mut(&mut self.point.x).iter_mut().zip(changes);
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
        imbalance: &[f64],
        [target, damping]: [f64; 2],
        comm: &mut Communicator,
    ) -> Result<f64, Error> {
        let (tau, x) = (system.curvature(), blocks(&self.point.x));
        for (block, dx) in blocks_mut(&mut self.change.x).iter_mut().enumerate() {
            let force = self.barriers[block].aim(x[block], *dx, target, damping);
            let gradient = problem.gradient(&self.point, block);
            let pull = [0, 1, 2].map(|j| (force[j] - gradient[j]) / tau);
            *dx = times(&self.jacobians[block], pull);
        }
        self.change.multipliers.copy_from_slice(imbalance);
        system.solve(&mut self.change.x, &mut self.change.multipliers, comm)?;
        let mut inverse_step = f64::EPSILON;
        for (block, dx) in blocks(&self.change.x).iter().enumerate() {
            inverse_step = inverse_step.max(self.barriers[block].respond(x[block], *dx));
        }
        Ok(comm.maxima([inverse_step])?[0].recip())
    }
}

#[cfg(test)]
mod tests;

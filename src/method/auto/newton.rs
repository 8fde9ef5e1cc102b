//! Semismooth Newton steps on x = P(y) with an assembled A, inside a proximal point iteration.
//!
//! Redundant contacts make A singular, and high friction makes the problem non-monotone. Adding
//! weight * theta * (x - centre) to A x cures both. The centre follows x, and the weight falls
//! for as long as Newton's method keeps up. Steps are whole: a line search stops at every kink.

use super::sparse_system::SparseSystem;
use super::system::System;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot};
use crate::method::gauge::misses;
use crate::problem::residual::{Point, Problem};
use crate::problem::{BlockMatrix, ZERO, blocks, blocks_mut};
use crate::storage::filled;

/// The steps in which the error around one centre must halve.
const MAX_STEPS: usize = 6;

pub(super) struct Newton {
    pub point: Point,
    centre: Point,
    weight: f64,
    /// The error at the centre, and the steps taken from it.
    first_error: f64,
    steps: usize,
    /// The length of the last step.
    pub stride: f64,
    /// P(y) - x and the equalities' misses at `point`; then the step.
    change: Point,
    jacobians: Vec<BlockMatrix>,
    feasible: Point,
}

impl Newton {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        Ok(Self {
            point: problem.origin()?,
            centre: problem.origin()?,
            weight: 0.0,
            first_error: 0.0,
            steps: 0,
            stride: 0.0,
            change: problem.origin()?,
            jacobians: filled(problem.laws.len(), ZERO, "the contact zones")?,
            feasible: problem.origin()?,
        })
    }

    pub fn restart(
        &mut self,
        problem: &Problem,
        start: &Point,
        weight: f64,
        theta: f64,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        self.point.copy_from(start);
        self.recentre(problem, weight, theta, comm)
    }

    fn recentre(
        &mut self,
        problem: &Problem,
        weight: f64,
        theta: f64,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        self.centre.copy_from(&self.point);
        (self.weight, self.steps) = (weight.clamp(1e-14, 100.0), 0);
        self.first_error = self.linearize(problem, theta, comm)?;
        Ok(())
    }

    /// Prepares a step, and returns r(x) of the proximal problem.
    fn linearize(
        &mut self,
        problem: &Problem,
        theta: f64,
        comm: &mut Communicator,
    ) -> Result<f64, Error> {
        for (block, (x, centre)) in blocks(&self.point.x)
            .iter()
            .zip(blocks(&self.centre.x))
            .enumerate()
        {
            let y = problem.trial(&self.point, block, theta.recip());
            let y = [0, 1, 2].map(|j| y[j] - self.weight * (x[j] - centre[j]));
            let (projected, jacobian) = problem.laws[block].linearize(y);
            blocks_mut(&mut self.change.x)[block] = [0, 1, 2].map(|j| projected[j] - x[j]);
            self.jacobians[block] = jacobian;
        }
        let mut misses = misses(problem, &self.point.x, comm)?;
        let pull = SparseSystem::multiplier_shift(self.weight) / theta;
        add_scaled(&mut misses, -pull, &self.point.multipliers);
        add_scaled(&mut misses, pull, &self.centre.multipliers);
        let square = dot(&misses, &misses) + dot(&self.change.x, &self.change.x);
        self.change.multipliers = misses;
        Ok(square.sqrt())
    }

    /// One factorization. Steps that lead nowhere are taken back, for a larger weight.
    pub fn step(
        &mut self,
        problem: &Problem,
        system: &mut SparseSystem,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let theta = system.curvature();
        system.shift = self.weight;
        system.factor(&self.jacobians, comm)?;
        system.solve(&mut self.change.x, &mut self.change.multipliers, comm)?;
        self.stride = dot(&self.change.x, &self.change.x).sqrt();
        add_scaled(&mut self.point.x, 1.0, &self.change.x);
        add_scaled(&mut self.point.multipliers, 1.0, &self.change.multipliers);
        system.multiply(&self.point.x, &mut self.point.ax, comm)?;
        self.steps += 1;
        let error = self.linearize(problem, theta, comm)?;
        let growth = match self.steps {
            1 if error <= 0.5 * self.first_error => 0.1,
            2 if error <= 0.5 * self.first_error => 0.2,
            _ if error <= 0.5 * self.first_error => 0.5,
            steps if steps < MAX_STEPS && error.is_finite() => return Ok(()),
            _ => {
                self.point.copy_from(&self.centre);
                3.0
            }
        };
        self.recentre(problem, growth * self.weight, theta, comm)
    }

    /// The point with exact zeros at open contacts and friction within its bounds, without A x.
    pub fn feasible_point(&mut self, problem: &Problem, theta: f64) -> &mut Point {
        self.feasible.copy_from(&self.point);
        for (block, x) in blocks_mut(&mut self.feasible.x).iter_mut().enumerate() {
            let law = &problem.laws[block];
            if problem.trial(&self.point, block, theta.recip())[0] <= law.lower {
                x[0] = law.lower;
            }
            *x = law.project(*x);
        }
        &mut self.feasible
    }
}

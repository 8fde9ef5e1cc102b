//! Semismooth Newton steps on x = P(y) with an assembled A, inside a proximal point iteration.
//!
//! Redundant contacts make A singular, and high friction makes the problem non-monotone. Adding
//! weight * (x - centre) to A x cures both; the centre follows x, and the weight falls for as
//! long as Newton's method keeps up.

use super::sparse_system::SparseSystem;
use super::system::System;
use crate::error::Error;
use crate::linear::team::Team;
use crate::linear::vector::{add_scaled, dot};
use crate::method::gauge::misses;
use crate::problem::residual::{Point, Problem};
use crate::problem::{BlockMatrix, ZERO, blocks, blocks_mut};
use crate::storage::filled;

const MAX_HALVINGS: usize = 8;

pub(super) struct Newton {
    pub point: Point,
    pub centre: Point,
    /// Relative to theta.
    pub weight: f64,
    pub trial: Point,
    change: Point,
    jacobians: Vec<BlockMatrix>,
}

impl Newton {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        Ok(Self {
            point: problem.origin()?,
            centre: problem.origin()?,
            weight: 0.0,
            trial: problem.origin()?,
            change: problem.origin()?,
            jacobians: filled(problem.laws.len(), ZERO, "the contact zones")?,
        })
    }

    /// y of the proximal problem.
    #[inline(always)]
    fn target(&self, problem: &Problem, point: &Point, block: usize, theta: f64) -> [f64; 3] {
        let (x, centre) = (blocks(&point.x)[block], blocks(&self.centre.x)[block]);
        let y = problem.trial(point, block, theta.recip());
        [0, 1, 2].map(|j| y[j] - self.weight * (x[j] - centre[j]))
    }

    /// r(x) of the proximal problem.
    pub fn error(
        &self,
        problem: &Problem,
        point: &Point,
        theta: f64,
        team: &mut Team,
    ) -> Result<f64, Error> {
        let misses = misses(problem, &point.x, team)?;
        let mut sum = dot(&misses, &misses);
        for (block, x) in blocks(&point.x).iter().enumerate() {
            let projected = problem.laws[block].project(self.target(problem, point, block, theta));
            sum += (0..3).map(|j| (x[j] - projected[j]).powi(2)).sum::<f64>();
        }
        Ok(if sum.is_nan() {
            f64::INFINITY
        } else {
            sum.sqrt()
        })
    }

    /// One step, cut short until the error is below `ceiling`. Returns the new error, if any.
    pub fn step(
        &mut self,
        problem: &Problem,
        system: &mut SparseSystem,
        ceiling: f64,
        team: &mut Team,
    ) -> Result<Option<f64>, Error> {
        let theta = system.curvature();
        for (block, x) in blocks(&self.point.x).iter().enumerate() {
            let (projected, jacobian) =
                problem.laws[block].linearize(self.target(problem, &self.point, block, theta));
            blocks_mut(&mut self.change.x)[block] = [0, 1, 2].map(|j| projected[j] - x[j]);
            self.jacobians[block] = jacobian;
        }
        system.shift = self.weight;
        system.factor(&self.jacobians, team)?;
        self.change.multipliers = misses(problem, &self.point.x, team)?;
        system.solve(&mut self.change.x, &mut self.change.multipliers, team)?;
        system.multiply(&self.change.x, &mut self.change.ax, team)?;
        for halvings in 0..=MAX_HALVINGS {
            let length = 0.5_f64.powi(halvings as i32);
            self.trial.copy_from(&self.point);
            add_scaled(&mut self.trial.x, length, &self.change.x);
            add_scaled(&mut self.trial.ax, length, &self.change.ax);
            add_scaled(
                &mut self.trial.multipliers,
                length,
                &self.change.multipliers,
            );
            let error = self.error(problem, &self.trial, theta, team)?;
            if error < ceiling {
                std::mem::swap(&mut self.point, &mut self.trial);
                return Ok(Some(error));
            }
        }
        Ok(None)
    }
}

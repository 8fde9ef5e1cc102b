//! Semismooth Newton steps on x = P(v) with a sparse matrix, inside a proximal point iteration.
//!
//! Redundant contacts make A singular, and high friction makes the problem non-monotone. Adding
//! weight * tau * (x - centre) to A x cures both. The centre follows x, and the weight falls
//! for as long as Newton's method keeps up. Steps are whole: a line search stops at every kink.

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot, set_difference};
use crate::method::interior_point::System;
use crate::method::newton_system::sparse::{LEAST_PROXIMAL_WEIGHT, SparseSystem};
use crate::problem::residual::{Point, Problem};
use crate::problem::{BlockMatrix, ZERO, blocks, blocks_mut, times};
use crate::storage::filled;

/// A larger proximal weight would only shorten the steps.
const MOST_PROXIMAL_WEIGHT: f64 = 100.0;
/// The steps in which the error around one centre must halve.
const STEPS_PER_CENTRE: usize = 6;
/// The factor on the proximal weight when the error has halved in one step, in two, or in more.
const WEIGHT_CUTS: [f64; 3] = [0.1, 0.2, 0.5];
/// The factor on the proximal weight when the error has not halved.
const WEIGHT_GROWTH: f64 = 3.0;

/// It runs on one process.
pub(crate) struct Newton {
    pub point: Point,
    /// The length of the last step, and whether a contact changed its state in it.
    pub stride: f64,
    pub has_switched: bool,
    centre: Point,
    weight: f64,
    /// The error at the centre, and the steps taken from it.
    first_error: f64,
    steps: usize,
    /// P(v) - x and the equalities' residual at `point`; then the step.
    change: Point,
    jacobians: Vec<BlockMatrix>,
}

/// Whether a contact is closed, and whether it sticks.
fn state(jacobian: &BlockMatrix) -> [bool; 2] {
    [jacobian[0][0] > 0.0, jacobian[1][1] + jacobian[2][2] == 2.0]
}

impl Newton {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        Ok(Self {
            point: problem.origin()?,
            stride: 0.0,
            has_switched: false,
            centre: problem.origin()?,
            weight: 0.0,
            first_error: 0.0,
            steps: 0,
            change: problem.origin()?,
            jacobians: filled(problem.laws.len(), ZERO, "the active set")?,
        })
    }

    pub fn restart(
        &mut self,
        problem: &Problem,
        start: &Point,
        weight: f64,
        tau: f64,
    ) -> Result<(), Error> {
        self.point.copy_from(start);
        self.recentre(problem, weight, tau)
    }

    /// Takes the next step with the law linearized where the gradient is `reaction`.
    pub fn assume_active_set(&mut self, problem: &Problem, reaction: &[f64], tau: f64) {
        let forces = &self.point.x;
        debug_assert_eq!(reaction.len(), forces.len(), "one reaction for each force");
        for (block, (x, old)) in blocks(forces).iter().zip(blocks(reaction)).enumerate() {
            let new = problem.gradient(&self.point, block);
            let (force, jacobian) =
                problem.laws[block].linearize([0, 1, 2].map(|j| x[j] - old[j] / tau));
            let moved = times(&jacobian, [0, 1, 2].map(|j| (old[j] - new[j]) / tau));
            blocks_mut(&mut self.change.x)[block] = [0, 1, 2].map(|j| force[j] - x[j] + moved[j]);
            self.jacobians[block] = jacobian;
        }
    }

    fn recentre(&mut self, problem: &Problem, weight: f64, tau: f64) -> Result<(), Error> {
        self.centre.copy_from(&self.point);
        (self.weight, self.steps) = (weight.clamp(LEAST_PROXIMAL_WEIGHT, MOST_PROXIMAL_WEIGHT), 0);
        self.first_error = self.linearize(problem, tau)?;
        Ok(())
    }

    /// Prepares a step, and returns r(x) of the proximal problem.
    fn linearize(&mut self, problem: &Problem, tau: f64) -> Result<f64, Error> {
        let centres = blocks(&self.centre.x);
        for (block, (x, centre)) in blocks(&self.point.x).iter().zip(centres).enumerate() {
            let v = problem.trial(&self.point, block, tau.recip());
            let v = [0, 1, 2].map(|j| v[j] - self.weight * (x[j] - centre[j]));
            let (projected, jacobian) = problem.laws[block].linearize(v);
            blocks_mut(&mut self.change.x)[block] = [0, 1, 2].map(|j| projected[j] - x[j]);
            self.has_switched |= state(&jacobian) != state(&self.jacobians[block]);
            self.jacobians[block] = jacobian;
        }
        let mut imbalance = problem.imbalance(&self.point, &mut Communicator::default())?;
        let pull = SparseSystem::multiplier_shift(self.weight) / tau;
        add_scaled(&mut imbalance, -pull, &self.point.multipliers);
        add_scaled(&mut imbalance, pull, &self.centre.multipliers);
        let square = dot(&imbalance, &imbalance) + dot(&self.change.x, &self.change.x);
        self.change.multipliers = imbalance;
        Ok(square.sqrt())
    }

    /// The step from `point`, for one factorization. It is not taken.
    pub fn find_step(&mut self, system: &mut SparseSystem) -> Result<&[f64], Error> {
        let comm = &mut Communicator::default();
        system.shift = self.weight;
        system.factor(&self.jacobians, comm)?;
        system.solve(&mut self.change.x, &mut self.change.multipliers, comm)?;
        Ok(&self.change.x)
    }

    /// Steps that lead nowhere are taken back, for a larger weight. A x is that of `origin`, plus
    /// the system's product of the way from there.
    pub fn step(
        &mut self,
        problem: &Problem,
        system: &mut SparseSystem,
        origin: &Point,
    ) -> Result<(), Error> {
        debug_assert!(
            self.steps < STEPS_PER_CENTRE,
            "a centre has outlived its steps"
        );
        let (tau, comm) = (system.curvature(), &mut Communicator::default());
        self.find_step(system)?;
        (self.stride, self.has_switched) = (dot(&self.change.x, &self.change.x).sqrt(), false);
        add_scaled(&mut self.point.x, 1.0, &self.change.x);
        add_scaled(&mut self.point.multipliers, 1.0, &self.change.multipliers);
        set_difference(&mut self.change.x, 1.0, &self.point.x, &origin.x);
        system.multiply(&self.change.x, &mut self.point.ax, comm)?;
        add_scaled(&mut self.point.ax, 1.0, &origin.ax);
        self.steps += 1;
        let error = self.linearize(problem, tau)?;
        let growth = match self.steps {
            steps if error <= 0.5 * self.first_error => {
                WEIGHT_CUTS[steps.min(WEIGHT_CUTS.len()) - 1]
            }
            steps if steps < STEPS_PER_CENTRE && error.is_finite() => return Ok(()),
            _ => {
                self.point.copy_from(&self.centre);
                WEIGHT_GROWTH
            }
        };
        self.recentre(problem, growth * self.weight, tau)
    }
}

#[cfg(test)]
mod tests;

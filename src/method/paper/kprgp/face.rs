//! The geometry of KPRGP: which unknowns are free, and steps that stay feasible.

use crate::error::Error;
use crate::problem::length;
use crate::problem::residual::{Point, Problem};
use crate::problem::{blocks, blocks_mut};
use crate::storage::filled;

/// A friction force within this share of its bound lies on the circle.
const ON_CIRCLE: f64 = 1.0 - 16.0 * f64::EPSILON;

/// For each block, whether its three unknowns are free.
pub(super) struct Face(Vec<[bool; 3]>);

impl Face {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        Ok(Self(filled(
            problem.laws.len(),
            [true; 3],
            "the active set",
        )?))
    }

    /// Finds the point's face. Returns the norms of the reduced gradient's free and active parts,
    /// times its step length.
    pub fn update(&mut self, problem: &Problem, point: &Point, step: f64) -> (f64, f64) {
        let mut squares = [0.0; 2];
        for (block, (law, x)) in problem.laws.iter().zip(blocks(&point.x)).enumerate() {
            let sticks = length(x[1], x[2]) < ON_CIRCLE * law.cohesion;
            self.0[block] = [x[0] > law.lower, sticks, sticks];
            let projected = law.project(problem.trial(point, block, step));
            for j in 0..3 {
                squares[usize::from(self.0[block][j])] += (x[j] - projected[j]).powi(2);
            }
        }
        (squares[1].sqrt(), squares[0].sqrt())
    }

    /// Minus the gradient on the free unknowns, and zero on the others.
    pub fn free_descent(&self, problem: &Problem, point: &Point, descent: &mut [f64]) {
        for (block, (descent, free)) in blocks_mut(descent).iter_mut().zip(&self.0).enumerate() {
            let gradient = problem.gradient(point, block);
            *descent = [0, 1, 2].map(|j| if free[j] { -gradient[j] } else { 0.0 });
        }
    }

    /// The step P(x - stride * gradient) - x on the free unknowns, or on the active ones.
    /// For the active ones it returns the rate at which the objective falls along it.
    pub fn project_step(
        &self,
        problem: &Problem,
        point: &Point,
        (on_free, stride): (bool, f64),
        step: &mut [f64],
    ) -> f64 {
        let mut slope = 0.0;
        for (block, (step, law)) in blocks_mut(step)
            .iter_mut()
            .zip(problem.laws.iter())
            .enumerate()
        {
            let (x, trial) = (blocks(&point.x)[block], problem.trial(point, block, stride));
            let projected = law.project(trial);
            *step = [0, 1, 2].map(|j| {
                if self.0[block][j] == on_free {
                    projected[j] - x[j]
                } else {
                    0.0
                }
            });
            // By geometry: along a circle, gradient' step would be lost in cancellation.
            let along = step[1] * step[1] + step[2] * step[2];
            let overshoot = length(trial[1], trial[2]) / law.cohesion;
            let bend = if along > 0.0 {
                0.5 + 0.5 * overshoot.max(1.0)
            } else {
                0.0
            };
            slope += (step[0] * step[0] + bend * along) / stride;
        }
        slope
    }
}

/// The largest t for which x + t * direction is feasible.
pub(super) fn longest_step(problem: &Problem, x: &[f64], direction: &[f64]) -> f64 {
    let mut longest = f64::INFINITY;
    for ((law, x), d) in problem.laws.iter().zip(blocks(x)).zip(blocks(direction)) {
        if d[0] < 0.0 {
            longest = longest.min((law.lower - x[0]) / d[0]);
        }
        let (speed, radius) = (length(d[1], d[2]), length(x[1], x[2]));
        let room = (law.cohesion - radius).max(0.0) * (law.cohesion + radius);
        if speed > 0.0 && room.is_finite() {
            let outward = (x[1] * d[1] + x[2] * d[2]) / speed;
            let root = (outward * outward + room).sqrt();
            let distance = if outward > 0.0 {
                room / (root + outward)
            } else {
                root - outward
            };
            longest = longest.min(distance / speed);
        }
    }
    longest.max(0.0)
}

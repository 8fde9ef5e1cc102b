//! The scaled problem, a point of it, and the sums that make up that point's residual.

use super::law::Law;
use super::{Block, blocks, blocks_mut};
use crate::error::Error;
use crate::storage::filled;

/// Find x = P(x - (A x - b - Q' alpha)) with Q x = e.
pub(crate) struct Problem {
    /// One a block.
    pub laws: Vec<Law>,
    pub b: Vec<f64>,
    /// The orthonormal rows Q of the equalities, and their right side e.
    pub rows: Vec<Vec<f64>>,
    pub totals: Vec<f64>,
}

/// Forces x, the product A x, and the multipliers alpha of the equalities.
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub ax: Vec<f64>,
    pub multipliers: Vec<f64>,
}

impl Point {
    pub fn copy_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.ax.copy_from_slice(&other.ax);
        self.multipliers.copy_from_slice(&other.multipliers);
    }
}

impl Problem {
    /// A vector of zeros, one a slot.
    pub fn vector(&self) -> Result<Vec<f64>, Error> {
        filled(self.b.len(), 0.0, "a work vector")
    }

    pub fn origin(&self) -> Result<Point, Error> {
        Ok(Point {
            x: self.vector()?,
            ax: self.vector()?,
            multipliers: vec![0.0; self.rows.len()],
        })
    }

    /// Moves x onto the feasible set.
    pub fn project(&self, x: &mut [f64]) {
        for (block, law) in blocks_mut(x).iter_mut().zip(&self.laws) {
            *block = law.project(*block);
        }
    }

    /// One block of A x - b - Q' alpha: the gap, and minus the slip.
    #[inline(always)]
    pub fn gradient(&self, point: &Point, block: usize) -> Block {
        let (ax, b) = (blocks(&point.ax)[block], blocks(&self.b)[block]);
        let mut gradient = [ax[0] - b[0], ax[1] - b[1], ax[2] - b[2]];
        for (row, multiplier) in self.rows.iter().zip(&point.multipliers) {
            for (entry, weight) in gradient.iter_mut().zip(blocks(row)[block]) {
                *entry -= multiplier * weight;
            }
        }
        gradient
    }

    /// One block of y = x - step * gradient.
    #[inline(always)]
    pub fn trial(&self, point: &Point, block: usize, step: f64) -> Block {
        let (x, gradient) = (blocks(&point.x)[block], self.gradient(point, block));
        [0, 1, 2].map(|j| x[j] - step * gradient[j])
    }

    /// This rank's part of |x - P(y)|^2 and of |x|^2.
    pub fn residual_sums(&self, point: &Point, step: f64) -> [f64; 2] {
        let (mut error, mut size) = ([0.0; 3], [0.0; 3]);
        for (block, (law, x)) in self.laws.iter().zip(blocks(&point.x)).enumerate() {
            let projected = law.project(self.trial(point, block, step));
            for j in 0..3 {
                error[j] += (x[j] - projected[j]).powi(2);
                size[j] += x[j] * x[j];
            }
        }
        [error.iter().sum(), size.iter().sum()]
    }
}

/// clamp(|x|, 1e-6 r0, r0), by which r(x) is divided.
pub(crate) fn divisor(size: f64, first_error: f64) -> f64 {
    size.max(1e-6 * first_error).min(first_error)
}

/// With r0 = 0 only an exact solution passes, and NaN never does.
pub(crate) fn relative(error: f64, divisor: f64) -> f64 {
    match error / divisor {
        _ if error == 0.0 => 0.0,
        residual if residual.is_nan() => f64::INFINITY,
        residual => residual,
    }
}

//! The scaled problem, a point of it, and the sums that make up that point's residual.

use super::constraints::Constraints;
use super::group::{self, Rows};
use super::laws::Laws;
use super::{Block, blocks, blocks_mut};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::vectorized;
use crate::storage::zeroed;
use std::sync::Arc;

/// Find x = P(x - (A x - b - Q' alpha)) with Q x = e.
pub(crate) struct Problem {
    pub laws: Laws,
    pub b: Vec<f64>,
    pub constraints: Arc<Constraints>,
    /// Lets the equalities give way: Q x + softness * alpha = e. Only a diagnosis sets it.
    pub softness: f64,
    /// The contacts, in ascending order, whose normal rows are zero and that do not overlap.
    pub clamped: Vec<usize>,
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
    pub fn new(laws: Laws, b: Vec<f64>, constraints: Constraints) -> Self {
        Self {
            laws,
            b,
            constraints: Arc::new(constraints),
            softness: 0.0,
            clamped: Vec::new(),
        }
    }

    /// What the point leaves of the equalities.
    pub fn imbalance(&self, point: &Point, comm: &mut Communicator) -> Result<Vec<f64>, Error> {
        let mut sums = self.constraints.times(&point.x);
        comm.sum(&mut sums)?;
        Ok(self.imbalance_from(point, &sums))
    }

    fn imbalance_from(&self, point: &Point, carried: &[f64]) -> Vec<f64> {
        let terms = self
            .constraints
            .totals
            .iter()
            .zip(carried)
            .zip(&point.multipliers);
        terms
            .map(|((total, carried), alpha)| total - carried - self.softness * alpha)
            .collect()
    }

    /// A vector of zeros, one a slot.
    pub fn vector(&self) -> Result<Vec<f64>, Error> {
        zeroed(self.b.len(), "a work vector")
    }

    pub fn origin(&self) -> Result<Point, Error> {
        Ok(Point {
            x: self.vector()?,
            ax: self.vector()?,
            multipliers: vec![0.0; self.constraints.len()],
        })
    }

    /// Moves x onto the feasible set.
    pub fn project(&self, x: &mut [f64]) {
        for (block, law) in blocks_mut(x).iter_mut().zip(self.laws.iter()) {
            let projected = law.project(*block);
            // A vector of zeros takes no memory until it is written.
            if projected != *block {
                *block = projected;
            }
        }
    }

    /// One block of A x - b - Q' alpha: the gap, and minus the slip.
    #[inline(always)]
    pub fn gradient(&self, point: &Point, block: usize) -> Block {
        let (ax, b) = (blocks(&point.ax)[block], blocks(&self.b)[block]);
        let rigid = self.constraints.combined(&point.multipliers, block);
        [0, 1, 2].map(|j| ax[j] - b[j] - rigid[j])
    }

    /// One block of y = x - step * gradient.
    #[inline(always)]
    pub fn trial(&self, point: &Point, block: usize, step: f64) -> Block {
        let (x, gradient) = (blocks(&point.x)[block], self.gradient(point, block));
        [0, 1, 2].map(|j| x[j] - step * gradient[j])
    }

    /// `gradient` on a group.
    #[inline(always)]
    pub fn gradients(&self, point: &Point, group: usize) -> Rows {
        let elastic = Rows::load(&point.ax, group) - Rows::load(&self.b, group);
        match self.constraints.is_empty() {
            true => elastic,
            false => elastic - self.rigid_motions(point, group),
        }
    }

    #[inline(never)]
    fn rigid_motions(&self, point: &Point, group: usize) -> Rows {
        Rows::from_blocks(|lane| match group::BLOCKS * group + lane {
            block if block < self.laws.len() => {
                self.constraints.combined(&point.multipliers, block)
            }
            _ => [0.0; 3],
        })
    }

    /// x - P(y) on a group.
    #[inline(always)]
    pub fn errors(&self, point: &Point, group: usize, step: f64) -> Rows {
        let x = Rows::load(&point.x, group);
        let y = x - self.gradients(point, group).times(step);
        (x - self.laws.project(group, y)).within(&point.x, group)
    }

    /// This rank's part of |x - P(y)|^2, |x|^2 and |A x|^2.
    pub fn residual_sums(&self, point: &Point, step: f64) -> [f64; 3] {
        vectorized(
            #[inline(always)]
            || {
                let mut sums = [Rows::ZERO; 3];
                for group in group::covering(&(0..self.b.len())) {
                    let (x, ax) = (Rows::load(&point.x, group), Rows::load(&point.ax, group));
                    let error = self.errors(point, group, step);
                    sums = [sums[0] + error * error, sums[1] + x * x, sums[2] + ax * ax];
                }
                sums.map(Rows::sum)
            },
        )
    }

    /// r(x) with the diagonal times `curvature`, |x| and |A x|.
    pub fn lengths(
        &self,
        point: &Point,
        curvature: f64,
        comm: &mut Communicator,
    ) -> Result<[f64; 3], Error> {
        let mut sums = self.residual_sums(point, curvature.recip()).to_vec();
        sums.extend(self.constraints.times(&point.x));
        comm.sum(&mut sums)?;
        let off_plane = self
            .constraints
            .squared_distance(&self.imbalance_from(point, &sums[3..]))?;
        Ok([sums[0] + off_plane, sums[1], sums[2]].map(f64::sqrt))
    }

    /// The first two of those.
    pub fn error_and_size(
        &self,
        point: &Point,
        curvature: f64,
        comm: &mut Communicator,
    ) -> Result<(f64, f64), Error> {
        let [error, size, _] = self.lengths(point, curvature, comm)?;
        Ok((error, size))
    }

    /// Gives open contacts exactly their lower bound, and makes the point feasible.
    pub fn settle(&self, point: &mut Point, curvature: f64) {
        for (block, law) in self.laws.iter().enumerate() {
            let is_open = self.trial(point, block, curvature.recip())[0] <= law.lower;
            let [normal, first, second] = blocks(&point.x)[block];
            let normal = if is_open { law.lower } else { normal };
            blocks_mut(&mut point.x)[block] = law.project([normal, first, second]);
        }
    }
}

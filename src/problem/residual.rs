//! The scaled problem, a point of it, and the sums that make up that point's residual.

use super::constraints::Constraints;
use super::coupling::Coupling;
use super::laws::Laws;
use super::shape::Shape;
use super::{Block, blocks, blocks_mut};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::tall::{PANEL_ROWS, panels};
use crate::linear::vector::{dot, set_difference, set_each, subtract_from};
use crate::storage::zeroed;
use std::ops::Range;
use std::sync::Arc;

/// Find x = P(x - (A x - b - Q' alpha)) with Q x = e.
pub(crate) struct Problem {
    pub shape: Shape,
    /// The number of unknowns on all ranks.
    pub all_unknowns: usize,
    pub laws: Laws,
    pub b: Vec<f64>,
    pub constraints: Arc<Constraints>,
    /// Lets the equalities give way: Q x + softness * alpha = e. Only a diagnosis sets it.
    pub softness: f64,
    /// The contacts, in ascending order, whose normal rows are zero and that do not overlap.
    pub clamped: Vec<usize>,
    /// B, where the host gave it with diag(K).
    pub coupling: Option<Coupling>,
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
    pub fn new(shape: Shape, laws: Laws, b: Vec<f64>, constraints: Constraints) -> Self {
        Self {
            shape,
            all_unknowns: shape.unknowns(),
            coupling: None,
            laws,
            b,
            constraints: Arc::new(constraints),
            softness: 0.0,
            clamped: Vec::new(),
        }
    }

    pub fn contact_dofs(&self) -> usize {
        self.coupling.as_ref().map_or(0, Coupling::dofs)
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

    /// One block of v = x - step * gradient.
    #[inline(always)]
    pub fn trial(&self, point: &Point, block: usize, step: f64) -> Block {
        let (x, gradient) = (blocks(&point.x)[block], self.gradient(point, block));
        [0, 1, 2].map(|j| x[j] - step * gradient[j])
    }

    /// Writes `gradient` for some rows.
    pub fn gradients(&self, point: &Point, rows: Range<usize>, gradients: &mut [f64]) {
        set_difference(
            gradients,
            1.0,
            &point.ax[rows.clone()],
            &self.b[rows.clone()],
        );
        if !self.constraints.is_empty() {
            for (gradient, block) in blocks_mut(gradients)
                .iter_mut()
                .zip(rows.start / 3..rows.end / 3)
            {
                *gradient = self.gradient(point, block);
            }
        }
    }

    /// Writes `trial` for some rows.
    pub fn trials(&self, point: &Point, rows: Range<usize>, step: f64, v: &mut [f64]) {
        let sources = [&point.x, &point.ax, &self.b].map(|vector| &vector[rows.clone()]);
        if self.constraints.is_empty() {
            set_each(v, sources, |[x, ax, b]| x - step * (ax - b));
        } else {
            self.gradients(point, rows, v);
            subtract_from(v, step, sources[0]);
        }
    }

    /// Writes x - P(v) for some rows.
    pub fn errors(&self, point: &Point, rows: Range<usize>, step: f64, errors: &mut [f64]) {
        let (x, errors) = (&point.x[rows.clone()], &mut errors[..rows.len()]);
        self.trials(point, rows.clone(), step, errors);
        self.laws.project(rows.start, errors);
        subtract_from(errors, 1.0, x);
    }

    /// This rank's part of |x - P(v)|^2, |x|^2 and |A x|^2.
    pub fn residual_sums(&self, point: &Point, step: f64) -> [f64; 3] {
        let (mut sums, mut errors) = ([0.0; 3], [0.0; PANEL_ROWS]);
        for rows in panels(self.b.len()) {
            self.errors(point, rows.clone(), step, &mut errors);
            let parts = [
                &errors[..rows.len()],
                &point.x[rows.clone()],
                &point.ax[rows],
            ];
            for (sum, part) in sums.iter_mut().zip(parts) {
                *sum += dot(part, part);
            }
        }
        sums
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

//! Newton systems with M = theta (I + Z C Z'), by Woodbury's formula.
//!
//! The columns Z are the equalities' rows, then those of the low-rank term. Every system comes down
//! to one with C^-1 + Z' J Z, of the size of Z's width.

use super::active_set::{ActiveSet, Pass};
use crate::error::Error;
use crate::linear::column::Column;
use crate::linear::communicator::Communicator;
use crate::linear::dense::{Lu, entries};
use crate::linear::tall::{PANEL_ROWS, add_combination, combine, inner_products, panels};
use crate::linear::vector::scale;
use crate::method::interior_point::System;
use crate::problem::BlockMatrix;
use crate::problem::residual::Problem;
use crate::problem::slopes::Slopes;
use faer::Mat;
use std::ops::Range;

/// theta (I + Z C Z').
pub(crate) struct LowRankMatrix<'a> {
    pub theta: f64,
    pub columns: Vec<Column<'a>>,
    /// C^-1.
    pub inverse: Mat<f64>,
}

pub(crate) struct LowRank<'a> {
    pub problem: &'a Problem,
    pub columns: Vec<Column<'a>>,
    pub theta: f64,
    /// C^-1, after a small proximal term for each equality.
    pub base: Mat<f64>,
    pub active_set: &'a mut ActiveSet,
    /// Where a sweep writes.
    pub outputs: [&'a mut [f64]; 2],
    pub threads: usize,
    /// Z' J Z over all ranks, by columns, as of the last factorization.
    pub coupling: Vec<f64>,
    core: Option<Lu>,
    /// The factors of C^-1, once a product has needed them.
    gains: Option<Lu>,
}

impl<'a> LowRank<'a> {
    /// `rows` are those of the problem's equalities, and `proximal` the term on their multipliers.
    pub fn new(
        problem: &'a Problem,
        matrix: LowRankMatrix<'a>,
        (rows, proximal): (&'a [Vec<f64>], f64),
        active_set: &'a mut ActiveSet,
        outputs: [&'a mut [f64]; 2],
    ) -> Self {
        let equalities = rows.iter().map(|row| Column::Double(row));
        let columns: Vec<_> = equalities.chain(matrix.columns).collect();
        let base = Mat::from_fn(columns.len(), columns.len(), |i, j| {
            match i.min(j) < rows.len() {
                true => f64::from(i == j) * (proximal + problem.softness * matrix.theta),
                false => matrix.inverse[(i - rows.len(), j - rows.len())],
            }
        });
        Self {
            problem,
            columns,
            theta: matrix.theta,
            base,
            active_set,
            outputs,
            threads: 1,
            coupling: Vec::new(),
            core: None,
            gains: None,
        }
    }

    pub fn all_panels(&self) -> Vec<Range<usize>> {
        panels(self.problem.b.len()).collect()
    }

    /// Factors C^-1 + Z' J Z for the J that the active set holds. `sums` ride in the same reduction.
    pub fn factor_core(&mut self, sums: &mut [f64], comm: &mut Communicator) -> Result<(), Error> {
        let width = self.columns.len();
        self.coupling = entries(&self.active_set.coupling);
        self.coupling.extend_from_slice(sums);
        comm.sum(&mut self.coupling)?;
        sums.copy_from_slice(&self.coupling.split_off(width * width));
        let coupling = |i: usize, j: usize| self.coupling[j * width + i];
        let size = |i| self.base[(i, i)].abs() + coupling(i, i).abs();
        let scale = |i| size(i).sqrt().recip();
        let entry = |i, j| self.base[(i, j)] + coupling(i, j);
        self.core = Some(Lu::new((0..width).map(scale).collect(), entry));
        Ok(())
    }

    /// The result differs by rounding between ranks.
    pub fn solve_core(&self, right_side: &[f64]) -> Vec<f64> {
        let core = self.core.as_ref();
        core.map_or_else(Vec::new, |core| core.solve(right_side))
    }
}

impl System for LowRank<'_> {
    fn curvature(&self) -> f64 {
        self.theta
    }

    fn multiply(
        &mut self,
        v: &[f64],
        av: &mut [f64],
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let first = self.problem.constraints.len();
        let columns = &self.columns[first..];
        let mut sums = inner_products(columns, v);
        comm.sum(&mut sums)?;
        let width = columns.len();
        let inverse = self.base.submatrix(first, first, width, width);
        let gains = self.gains.get_or_insert_with(|| Lu::equilibrated(inverse));
        let mut weights = gains.solve(&sums);
        comm.max(&mut weights)?;
        av.copy_from_slice(v);
        add_combination(columns, &weights, av);
        scale(av, self.theta);
        Ok(())
    }

    fn factor(&mut self, jacobians: &[BlockMatrix], comm: &mut Communicator) -> Result<(), Error> {
        let pass = Pass {
            columns: &self.columns,
            panels: &self.all_panels(),
            weights: &[],
            slack: Some(0.0),
            threads: self.threads,
        };
        // A barrier's J shrinks by many orders, and updates would leave their rounding behind.
        self.active_set.clear();
        let outputs = self.outputs.each_mut().map(|output| &mut **output);
        self.active_set.sweep(&pass, outputs, |rows, _, slopes, _| {
            for (i, &jacobian) in jacobians[rows.start / 3..rows.end / 3].iter().enumerate() {
                slopes.set(i, jacobian);
            }
        });
        self.factor_core(&mut [], comm)
    }

    fn solve(
        &mut self,
        c: &mut [f64],
        imbalance: &mut [f64],
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let mut sums = inner_products(&self.columns, c);
        comm.sum(&mut sums)?;
        for (sum, miss) in sums.iter_mut().zip(&*imbalance) {
            *sum -= miss;
        }
        let mut weights = self.solve_core(&sums);
        comm.max(&mut weights)?;
        let (mut buffer, mut slopes) = ([0.0; PANEL_ROWS], Slopes::new());
        for rows in panels(c.len()) {
            let combined = &mut buffer[..rows.len()];
            combined.fill(0.0);
            combine(&self.columns, rows.clone(), &weights, combined);
            scale(combined, -1.0);
            self.active_set.held.all().read(&rows, &mut slopes);
            slopes.add_product(combined, &mut c[rows]);
        }
        for (miss, weight) in imbalance.iter_mut().zip(weights) {
            *miss = -self.theta * weight;
        }
        Ok(())
    }
}

//! The model of A that the recycled directions give, and Woodbury's inverse of it.
//!
//! ```text
//! M = Y (Y'S)^-1 Y' + theta (I - S (S'S)^-1 S') = theta (I + Z C Z')
//! ```
//!
//! M is exact on the span of S. The columns Z are the equalities' rows, then s and y by turns.
//! Every system with M comes down to one with C^-1 + Z' G Z, of the size of Z's width.

use super::spectrum::Spectrum;
use super::system::System;
use super::zones::{Pass, Zones};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::{Lu, entries};
use crate::linear::directions::Directions;
use crate::linear::tall::{PANEL_ROWS, add_combination, combine, overlaps, panels};
use crate::problem::residual::Problem;
use crate::problem::{BlockMatrix, blocks, blocks_mut, times};
use faer::Mat;
use std::ops::Range;

pub(super) struct LowRank<'a> {
    pub problem: &'a Problem,
    pub columns: Vec<&'a [f64]>,
    pub theta: f64,
    /// C^-1, with a small proximal term on the equalities' part.
    pub base: Mat<f64>,
    pub zones: &'a mut Zones,
    /// Where a sweep writes.
    pub outputs: [&'a mut [f64]; 2],
    pub threads: usize,
    /// Z' G Z over all ranks, by columns, as of the last factorization.
    pub coupling: Vec<f64>,
    core: Option<Lu>,
}

impl<'a> LowRank<'a> {
    pub fn new(
        problem: &'a Problem,
        (directions, spectrum): (&'a Directions, &Spectrum),
        zones: &'a mut Zones,
        outputs: [&'a mut [f64]; 2],
        threads: usize,
    ) -> Self {
        let rows = problem.rows.iter().map(Vec::as_slice);
        let columns: Vec<_> = rows.chain(directions.columns()).collect();
        let (theta, shift, first) = (spectrum.theta(), spectrum.shift(), problem.rows.len());
        let mut base = Mat::zeros(columns.len(), columns.len());
        for i in 0..first {
            base[(i, i)] = (1e-9 / spectrum.spread()).max(1e-14);
        }
        for j in 0..directions.len() {
            for i in 0..directions.len() {
                let (gram, energy) = (directions.gram[(i, j)], directions.energy[(i, j)]);
                // The shift keeps M positive definite where A is singular.
                base[(first + 2 * i, first + 2 * j)] = -gram * (1.0 + shift / theta);
                base[(first + 2 * i + 1, first + 2 * j + 1)] = theta * (energy + shift * gram);
            }
        }
        Self {
            threads,
            ..Self::from_parts(problem, columns, (theta, base), zones, outputs)
        }
    }

    /// theta (I + Z C Z') for any columns Z, given C^-1.
    pub fn from_parts(
        problem: &'a Problem,
        columns: Vec<&'a [f64]>,
        (theta, base): (f64, Mat<f64>),
        zones: &'a mut Zones,
        outputs: [&'a mut [f64]; 2],
    ) -> Self {
        Self {
            problem,
            columns,
            theta,
            base,
            zones,
            outputs,
            threads: 1,
            coupling: Vec::new(),
            core: None,
        }
    }

    pub fn all_panels(&self) -> Vec<Range<usize>> {
        panels(self.problem.b.len()).collect()
    }

    /// Factors C^-1 + Z' G Z for the G that the zones hold. `sums` ride in the same reduction.
    pub fn factor_core(&mut self, sums: &mut [f64], comm: &mut Communicator) -> Result<(), Error> {
        let width = self.columns.len();
        self.coupling = entries(&self.zones.coupling);
        self.coupling.extend_from_slice(sums);
        comm.sum(&mut self.coupling)?;
        sums.copy_from_slice(&self.coupling.split_off(width * width));
        let coupling = |i: usize, j: usize| self.coupling[j * width + i];
        let scale = |i| {
            (self.base[(i, i)].abs() + coupling(i, i).abs())
                .sqrt()
                .recip()
        };
        let entry = |i, j| self.base[(i, j)] + coupling(i, j);
        self.core = Some(Lu::new((0..width).map(scale).collect(), entry));
        Ok(())
    }

    /// The result differs by rounding between ranks.
    pub fn solve_core(&self, right_side: &[f64]) -> Vec<f64> {
        self.core
            .as_ref()
            .map_or_else(Vec::new, |core| core.solve(right_side))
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
        let first = self.problem.rows.len();
        let columns = &self.columns[first..];
        let mut sums = overlaps(columns, v);
        comm.sum(&mut sums)?;
        let entry = |i, j| self.base[(first + i, first + j)];
        let scales = (0..columns.len()).map(|i| entry(i, i).abs().sqrt().recip());
        let mut weights = Lu::new(scales.collect(), entry).solve(&sums);
        comm.max(&mut weights)?;
        av.copy_from_slice(v);
        add_combination(columns, &weights, av);
        crate::linear::vector::scale(av, self.theta);
        Ok(())
    }

    fn factor(&mut self, jacobians: &[BlockMatrix], comm: &mut Communicator) -> Result<(), Error> {
        let pass = Pass {
            columns: &self.columns,
            panels: &self.all_panels(),
            weights: &[],
            slack: 0.0,
            threads: self.threads,
        };
        // A barrier's G shrinks by many orders, and updates would leave their rounding behind.
        self.zones.clear();
        let outputs = self.outputs.each_mut().map(|output| &mut **output);
        self.zones
            .sweep(&pass, outputs, |block, zero, _| (zero, jacobians[block]));
        self.factor_core(&mut [], comm)
    }

    fn solve(
        &mut self,
        r: &mut [f64],
        misses: &mut [f64],
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let mut sums = overlaps(&self.columns, r);
        comm.sum(&mut sums)?;
        sums.iter_mut()
            .zip(&*misses)
            .for_each(|(sum, miss)| *sum -= miss);
        let mut weights = self.solve_core(&sums);
        comm.max(&mut weights)?;
        let mut buffer = [0.0; PANEL_ROWS];
        for rows in panels(r.len()) {
            let combined = &mut buffer[..rows.len()];
            combined.fill(0.0);
            combine(&self.columns, rows.clone(), &weights, combined);
            let jacobians = &self.zones.jacobians[rows.start / 3..];
            for ((dx, z), jacobian) in blocks_mut(&mut r[rows])
                .iter_mut()
                .zip(blocks(combined))
                .zip(jacobians)
            {
                let correction = times(jacobian, *z);
                *dx = [0, 1, 2].map(|j| dx[j] - correction[j]);
            }
        }
        misses
            .iter_mut()
            .zip(weights)
            .for_each(|(miss, weight)| *miss = -self.theta * weight);
        Ok(())
    }
}

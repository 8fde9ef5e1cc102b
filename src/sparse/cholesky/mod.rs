//! Supernodal sparse Cholesky factorization: our ordering, then faer's symbolic analysis and
//! dense kernels.

mod panel;
mod pattern;
mod schedule;
mod supernodes;
mod sweep;

use sprs::CsMat;

use self::pattern::{LEFT_OUT, Pattern};
use crate::error::Error;
use crate::storage::{collected, filled};

const PURPOSE: &str = "a sparse Cholesky factor";

pub(crate) struct Cholesky {
    pattern: Pattern,
    values: Vec<f64>,
    permuted: Vec<f64>,
    gathered: Vec<f64>,
}

/// The unknown at which a factorization met a pivot that is not positive.
pub(crate) struct BadPivot(pub usize);

/// The panels that a solve must visit when it loads, and reads, only some of the unknowns.
pub(crate) struct Reach(Vec<u32>);

impl Cholesky {
    /// Factors a symmetric matrix, given whole, without the rows and columns in `left_out`.
    pub fn new(
        matrix: &CsMat<f64>,
        left_out: &[usize],
        threads: usize,
    ) -> Result<Result<Self, BadPivot>, Error> {
        let pattern = Pattern::new(matrix, left_out)?;
        let mut values = filled(pattern.entries(), 0.0, PURPOSE)?;
        if let Some(column) = schedule::factorize(matrix, &pattern, &mut values, threads)? {
            return Ok(Err(BadPivot(pattern.unknown[column] as usize)));
        }
        Ok(Ok(Self {
            values,
            permuted: filled(pattern.unknown.len(), 0.0, PURPOSE)?,
            gathered: filled(pattern.unknown.len(), 0.0, PURPOSE)?,
            pattern,
        }))
    }

    /// The numbers that the factor stores.
    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// The panels of `unknowns`, and their ancestors in the elimination tree.
    pub fn reach(&self, unknowns: impl Iterator<Item = usize>) -> Result<Reach, Error> {
        let pattern = &self.pattern;
        let panel_of = |column: u32| pattern.panel_of[column as usize] as usize;
        let mut reached = filled(pattern.panels.len(), false, PURPOSE)?;
        let columns = unknowns.map(|unknown| pattern.position[unknown]);
        for column in columns.filter(|&column| column != LEFT_OUT) {
            reached[panel_of(column)] = true;
        }
        for (index, panel) in pattern.panels.iter().enumerate() {
            if let Some(&parent) = pattern.rows(panel).get(panel.columns.len()) {
                reached[panel_of(parent)] |= reached[index];
            }
        }
        let mut panels = collected(0..reached.len() as u32, PURPOSE)?;
        panels.retain(|&panel| reached[panel as usize]);
        Ok(Reach(panels))
    }

    /// Solves for a right-hand side that is zero outside the reach. The solution is right within
    /// the reach; it is set to zero outside it, and at the unknowns left out.
    pub fn solve(&mut self, reach: &Reach, right_side: &[f64], solution: &mut [f64]) {
        for (x, &unknown) in self.permuted.iter_mut().zip(&self.pattern.unknown) {
            *x = right_side[unknown as usize];
        }
        pulp::Arch::new().dispatch(sweep::Sweeps {
            pattern: &self.pattern,
            values: &self.values,
            panels: &reach.0,
            x: &mut self.permuted,
            gathered: &mut self.gathered,
        });
        solution.fill(0.0);
        for (x, &unknown) in self.permuted.iter().zip(&self.pattern.unknown) {
            solution[unknown as usize] = *x;
        }
    }
}

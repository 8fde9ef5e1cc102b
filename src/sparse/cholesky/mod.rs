//! Supernodal sparse Cholesky factorization.

mod panel;
mod pattern;
mod prefetch;
mod schedule;
mod sweep;

use std::sync::Arc;

use sprs::CsMat;

pub(crate) use self::pattern::Pattern;
use crate::error::Error;
use crate::sparse::PURPOSE;
use crate::storage::{collected, filled, zeroed};

pub(crate) struct Cholesky {
    pattern: Arc<Pattern>,
    values: Vec<f64>,
    /// The unknowns whose pivots were raised, in ascending order.
    pub raised: Vec<usize>,
}

/// Lets a singular matrix be factored: a pivot under its unknown's `share` of its `amount` is
/// raised by that amount. The factor is then that of the matrix plus these diagonal entries.
#[derive(Clone, Copy)]
pub(crate) struct Raising<'a> {
    pub amount: &'a [f64],
    pub share: &'a [f64],
}

/// The unknown at which a factorization met a pivot that is not positive.
#[derive(Debug)]
pub(crate) struct BadPivot(pub usize);

/// The panels that a solve must visit when it loads, and reads, only some of the unknowns.
pub(crate) struct Reach(Vec<u32>);

impl Cholesky {
    /// Orders and factors a positive definite matrix, given whole, on one thread.
    pub fn new(matrix: &CsMat<f64>) -> Result<Result<Self, BadPivot>, Error> {
        Self::with_pattern(matrix, Arc::new(Pattern::new(matrix)?), None, 1)
    }

    /// Factors a symmetric matrix that `pattern` fits.
    pub fn with_pattern(
        matrix: &CsMat<f64>,
        pattern: Arc<Pattern>,
        raising: Option<Raising>,
        threads: usize,
    ) -> Result<Result<Self, BadPivot>, Error> {
        debug_assert!(pattern.fits(matrix));
        let mut values = zeroed(pattern.entries(), PURPOSE)?;
        let outcome = schedule::factorize(matrix, &pattern, raising, &mut values, threads)?;
        Ok(outcome.map(|raised| Self {
            pattern,
            values,
            raised,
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
        for unknown in unknowns {
            reached[panel_of(pattern.position[unknown])] = true;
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

    /// Turns a right-hand side into the solution.
    pub fn solve(&self, x: &mut [f64]) -> Result<(), Error> {
        let panels = collected(0..self.pattern.panels.len() as u32, PURPOSE)?;
        self.solve_within(&Reach(panels), x)
    }

    /// For a right-hand side that is zero outside the reach. The solution is right within the
    /// reach, and stays zero outside it.
    pub fn solve_within(&self, reach: &Reach, x: &mut [f64]) -> Result<(), Error> {
        let order = &self.pattern.unknown;
        let mut permuted = collected(order.iter().map(|&unknown| x[unknown as usize]), PURPOSE)?;
        pulp::Arch::new().dispatch(sweep::Sweeps {
            pattern: &self.pattern,
            values: &self.values,
            panels: &reach.0,
            x: &mut permuted,
            gathered: &mut filled(self.pattern.tallest, 0.0, PURPOSE)?,
        });
        for (value, &unknown) in permuted.iter().zip(order) {
            x[unknown as usize] = *value;
        }
        Ok(())
    }
}

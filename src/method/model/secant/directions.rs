//! The recycled directions S and their products Y = A S.
//!
//! Directions have unit length but are orthogonalized only when they come close to the span of
//! the others: that saves two passes over the memory for most products.

use super::kept::Kept;
use crate::error::Error;
use crate::linear::tall::{add_combination, inner_products};
use crate::linear::vector::{add_scaled, scale};
use crate::linear::{column::Column, communicator::Communicator, dense::Llt};
use crate::method::model::{pair::usual_size, spectral::inner};
use crate::method::{oracle::Pair, rounding::ERROR_BOUND_MARGIN};
use faer::Mat;

/// A vector with less than this share in a span is orthogonal to it, and the other way round.
pub(crate) const NEARLY_ORTHOGONAL: f64 = 1e-4;

/// S'v, Y'v and v'v for some vector v, over all ranks.
#[derive(Clone)]
pub(super) struct InnerProducts {
    pub with_s: Vec<f64>,
    pub with_y: Vec<f64>,
    pub square: f64,
}

impl InnerProducts {
    /// From sums in the order of `Directions::columns`.
    pub fn new(sums: &[f64], square: f64) -> Self {
        Self {
            with_s: sums.iter().step_by(2).copied().collect(),
            with_y: sums.iter().skip(1).step_by(2).copied().collect(),
            square,
        }
    }

    /// Those of `factor` times the vector.
    pub fn scale(&mut self, factor: f64) {
        scale(&mut self.with_s, factor);
        scale(&mut self.with_y, factor);
        self.square *= factor * factor;
    }
}

/// What a new pair says of A, before it is admitted.
pub(super) struct Candidate {
    inner_products: InnerProducts,
    /// S'y.
    transposed: Vec<f64>,
    /// s'A s.
    pub curvature: f64,
    /// |y|.
    pub size: f64,
    /// The largest |s_j'y - y_j's|, relative to those products' sizes. It is rounding error
    /// unless A is unsymmetric, inexact, or no longer the A of the earlier products.
    pub asymmetry: f64,
    /// The error of y, where it is no plain product.
    pub error_bound: f64,
}

pub(super) struct Directions {
    pub(super) pairs: Vec<Kept>,
    /// S'S.
    pub gram: Mat<f64>,
    /// Y'S.
    pub energy: Mat<f64>,
    /// |y| of each pair, or an estimate.
    pub(super) sizes: Vec<f64>,
    /// The known error of each y, which is not A's fault.
    pub(super) error_bounds: Vec<f64>,
}

impl Default for Directions {
    fn default() -> Self {
        Self {
            pairs: Vec::new(),
            gram: Mat::new(),
            energy: Mat::new(),
            sizes: Vec::new(),
            error_bounds: Vec::new(),
        }
    }
}

impl Directions {
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// The largest known error of a product.
    pub fn error_bound(&self) -> f64 {
        let bounds = self.error_bounds.iter();
        bounds.fold(0.0, |most, bound| bound.max(most))
    }

    /// Drops the first pair whose known error is above `limit`, and all later ones. True if any.
    pub fn drop_inexact(&mut self, limit: f64) -> bool {
        let first = self.error_bounds.iter().position(|&bound| bound > limit);
        if let Some(count) = first {
            self.truncate(count);
        }
        first.is_some()
    }

    pub fn truncate(&mut self, count: usize) {
        self.pairs.truncate(count);
        self.sizes.truncate(count);
        self.error_bounds.truncate(count);
        self.gram.truncate(count, count);
        self.energy.truncate(count, count);
    }

    /// s0, y0, s1, y1, ...
    pub fn columns(&self) -> impl Iterator<Item = Column<'_>> {
        self.pairs.iter().flat_map(Kept::columns)
    }

    fn s_columns(&self) -> Vec<Column<'_>> {
        self.columns().step_by(2).collect()
    }

    pub fn inner_products(
        &self,
        v: &[f64],
        comm: &mut Communicator,
    ) -> Result<InnerProducts, Error> {
        let mut sums = inner_products(&self.columns().chain([v.into()]).collect::<Vec<_>>(), v);
        comm.sum(&mut sums)?;
        let width = 2 * self.len();
        Ok(InnerProducts::new(&sums[..width], sums[width]))
    }

    /// Takes the part S c out of v, updates `inner_products` to what is left, and returns c.
    pub fn orthogonalize(
        &self,
        v: &mut [f64],
        inner_products: &mut InnerProducts,
        gram: &Llt,
        comm: &mut Communicator,
    ) -> Result<Vec<f64>, Error> {
        let mut total = vec![0.0; self.len()];
        for pass in 0.. {
            let mut weights = gram.solve(inner_products.with_s.clone());
            comm.max(&mut weights)?;
            let inside = inner(&weights, &inner_products.with_s);
            if pass > 0 && inside <= NEARLY_ORTHOGONAL * inner_products.square {
                break;
            }
            if pass == 3 {
                // Each pass has left only rounding errors, and those in the span again.
                inner_products.square = 0.0;
                break;
            }
            add_scaled(&mut total, 1.0, &weights);
            scale(&mut weights, -1.0);
            add_combination(&self.s_columns(), &weights, v);
            *inner_products = self.inner_products(v, comm)?;
        }
        Ok(total)
    }

    /// target += S weights.
    pub fn add_directions(&self, weights: &[f64], target: &mut [f64]) {
        add_combination(&self.s_columns(), weights, target);
    }

    /// S'v over all ranks.
    pub fn along_directions(&self, v: &[f64], comm: &mut Communicator) -> Result<Vec<f64>, Error> {
        let mut sums = inner_products(&self.s_columns(), v);
        comm.sum(&mut sums).map(|()| sums)
    }

    /// Y'v over all ranks.
    pub fn along_products(&self, v: &[f64], comm: &mut Communicator) -> Result<Vec<f64>, Error> {
        let mut sums = inner_products(&self.columns().skip(1).step_by(2).collect::<Vec<_>>(), v);
        comm.sum(&mut sums).map(|()| sums)
    }

    /// target += Y weights, which is A S weights.
    pub fn add_products(&self, weights: &[f64], target: &mut [f64]) {
        let products = self.columns().skip(1).step_by(2);
        let columns: Vec<_> = products.take(weights.len()).collect();
        add_combination(&columns, weights, target);
    }

    /// Measures a pair whose s has unit length, and these inner_products before it was given that.
    /// Unless `is_thorough`, symmetry is tested on the newest directions and assumed for the others.
    pub fn examine(
        &self,
        pair: &Pair,
        mut known: InnerProducts,
        is_thorough: bool,
        comm: &mut Communicator,
    ) -> Result<Candidate, Error> {
        known.scale(known.square.sqrt().recip());
        let tested = if is_thorough { self.len() } else { 2 };
        let assumed = self.len().saturating_sub(tested);
        let own = [pair.s[..].into(), pair.y[..].into()];
        let columns = [&self.s_columns()[assumed..], &own].concat();
        let mut sums = inner_products(&columns, &pair.y);
        comm.sum(&mut sums)?;
        sums.splice(..0, known.with_y[..assumed].iter().copied());
        let (curvature, size) = (sums[self.len()], sums[self.len() + 1].sqrt());
        sums.truncate(self.len());
        let usual = usual_size(self.sizes.clone());
        let skew = |j: usize| {
            let explained = ERROR_BOUND_MARGIN * self.error_bounds[j];
            ((sums[j] - known.with_y[j]).abs() - explained) / (size + self.sizes[j].max(usual))
        };
        let asymmetry = (0..self.len()).map(skew).fold(0.0, f64::max);
        Ok(Candidate {
            inner_products: known,
            transposed: sums,
            curvature,
            size,
            asymmetry,
            error_bound: 0.0,
        })
    }

    pub fn admit(&mut self, pair: Pair, candidate: Candidate) {
        let InnerProducts { with_s, with_y, .. } = &candidate.inner_products;
        debug_assert!(with_s.len() == self.len() && candidate.transposed.len() == self.len());
        debug_assert!(
            with_s.iter().all(|cosine| cosine.abs() <= 1.001),
            "directions have unit length"
        );
        border(&mut self.gram, with_s, with_s, 1.0);
        let (transposed, curvature) = (&candidate.transposed, candidate.curvature);
        border(&mut self.energy, with_y, transposed, curvature);
        self.sizes.push(candidate.size);
        self.error_bounds.push(candidate.error_bound);
        self.pairs.push(Kept::Double(pair));
    }

    /// The symmetric part of Y'S, plus `shift` times S'S.
    pub fn shifted_energy(&self, shift: f64) -> Mat<f64> {
        Mat::from_fn(self.len(), self.len(), |i, j| {
            0.5 * (self.energy[(i, j)] + self.energy[(j, i)]) + shift * self.gram[(i, j)]
        })
    }
}

fn border(matrix: &mut Mat<f64>, column: &[f64], row: &[f64], corner: f64) {
    let last = column.len();
    *matrix = Mat::from_fn(last + 1, last + 1, |i, j| match (i == last, j == last) {
        (true, true) => corner,
        (true, false) => row[j],
        (false, true) => column[i],
        (false, false) => matrix[(i, j)],
    });
}

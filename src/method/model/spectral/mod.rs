//! The block BFGS update in an orthonormal basis U of all the vectors that it involves, from a first
//! guess M0. `update.rs` has the formulas.

pub(super) mod learning;
pub(super) mod shape;
#[cfg(test)]
mod tests;
mod update;

use super::{PURPOSE, pair::LEAST_SHIFT, pivots::Pivots};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::{product, symmetric_eigen};
use crate::linear::tall::{add_combination, inner_products, recombine};
use crate::linear::vector::{add_scaled, dot, scale};
use crate::method::rounding::NULL_EIGENVALUE;
use crate::storage::collected;
use faer::Mat;
use update::Energies;

/// theta I, but for these eigenvalues and their vectors.
pub(crate) struct Modes {
    pub theta: f64,
    pub values: Vec<f64>,
    pub vectors: Vec<Vec<f64>>,
}

/// The coordinates of a direction s, which is orthonormal to the others, and of its y and K_s y.
struct Explored {
    vectors: [Vec<f64>; 3],
    /// Of y.
    size: f64,
    error_bound: f64,
}

pub(crate) struct Spectral {
    length: usize,
    basis: Vec<Vec<f64>>,
    /// The eigenvalues of the guess, whose vectors lead the basis.
    guessed: Vec<f64>,
    pairs: Vec<Explored>,
    /// Of those pairs.
    energies: Energies,
    pub(super) pivots: Pivots,
    /// With a guess or with springs, pivots can only lower theta from here.
    pub most_theta: Option<f64>,
    unit: f64,
    is_unsymmetric: bool,
    /// Whether the guess is of another A, and has met no product of this one.
    is_untried: bool,
}

/// Coordinates from before the basis last grew end in zeros.
pub(super) fn inner(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

impl Spectral {
    /// For vectors of `length` entries on this rank. `unit` is theta until a pivot is known.
    pub fn new(length: usize, unit: f64, is_unsymmetric: bool) -> Self {
        Self {
            length,
            basis: Vec::new(),
            guessed: Vec::new(),
            pairs: Vec::new(),
            energies: Energies::default(),
            pivots: Pivots::new(unit),
            most_theta: None,
            unit,
            is_unsymmetric,
            is_untried: false,
        }
    }

    /// Starts from the modes of an earlier A, whose vectors may have lost or gained entries.
    pub fn adopt(&mut self, guess: Modes, comm: &mut Communicator) -> Result<(), Error> {
        let mut coordinates = Vec::new();
        for vector in guess.vectors {
            coordinates.push(self.absorb(&vector, comm)?);
        }
        let (width, theta) = (self.basis.len(), guess.theta);
        let gained = self.matrix(&coordinates, |j| guess.values[j] - theta);
        let plain = self.matrix(&coordinates, |_| 1.0);
        let gains = product(gained.as_ref(), plain.transpose());
        let (mut values, mut vectors) = symmetric_eigen(gains.as_ref())?;
        comm.max(&mut values)?;
        comm.unify(&mut vectors)?;
        let least = guess.values.iter().fold(theta, |low, value| value.min(low));
        let curvature = |gain: &f64| (theta + gain).max(least);
        self.guessed = values.iter().map(curvature).collect();
        self.rotate(&vectors);
        (self.most_theta, self.is_untried) = (Some(theta), width > 0);
        Ok(())
    }

    /// Starts again from all of A_s: its `columns`, for the unit vectors in these `slots`.
    pub fn complete(
        &mut self,
        slots: &[usize],
        columns: Vec<Vec<f64>>,
        springs: &[f64],
    ) -> Result<(), Error> {
        let unit = |length: usize, place: usize| {
            collected((0..length).map(|i| f64::from(i == place)), PURPOSE)
        };
        (self.basis, self.guessed, self.pairs) = Default::default();
        for (j, column) in columns.into_iter().enumerate() {
            let y = collected(slots.iter().map(|&slot| column[slot]), PURPOSE)?;
            let stretch = collected(
                slots.iter().map(|&slot| springs[slot] * column[slot]),
                PURPOSE,
            )?;
            let size = inner(&y, &y).sqrt();
            self.pivots.largest = self.pivots.largest.max(size);
            self.basis.push(unit(self.length, slots[j])?);
            self.pairs.push(Explored {
                vectors: [unit(slots.len(), j)?, y, stretch],
                size,
                error_bound: f64::EPSILON * size,
            });
        }
        let [s, y, _] = self.pair_matrices();
        self.energies = Energies::new(&s, &y, self.null_curvature(), self.is_unsymmetric)?;
        Ok(())
    }

    /// Goes on from theta I. The pairs stay: they are of the present A, and may be many by now.
    pub fn drop_guess(&mut self) {
        self.guessed.clear();
    }

    pub fn width(&self) -> usize {
        self.basis.len()
    }

    /// Whether some pairs are of the present A.
    pub fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    pub fn theta(&self) -> f64 {
        match self.most_theta {
            Some(most) => self.pivots.recent().map_or(most, |recent| recent.min(most)),
            None => self.pivots.theta(),
        }
    }

    /// The model's least curvature. What is less is rounding.
    fn null_curvature(&self) -> f64 {
        (LEAST_SHIFT * self.theta().min(self.unit)).max(NULL_EIGENVALUE * self.pivots.largest)
    }

    fn columns(&self) -> Vec<&[f64]> {
        self.basis.iter().map(Vec::as_slice).collect()
    }

    fn matrix<V: AsRef<[f64]>>(&self, columns: &[V], factor: impl Fn(usize) -> f64) -> Mat<f64> {
        Mat::from_fn(self.width(), columns.len(), |i, j| {
            let column = columns[j].as_ref();
            column.get(i).map_or(0.0, |entry| entry * factor(j))
        })
    }

    /// U'v, then v'v.
    fn project(&self, v: &[f64], comm: &mut Communicator) -> Result<(Vec<f64>, f64), Error> {
        let mut sums = inner_products(&[&self.columns()[..], &[v]].concat(), v);
        comm.sum(&mut sums)?;
        let square = sums.pop().unwrap_or(0.0);
        Ok((sums, square))
    }

    /// The coordinates of v, after the basis has taken in what it lacked of it.
    fn absorb(&mut self, v: &[f64], comm: &mut Communicator) -> Result<Vec<f64>, Error> {
        let mut rest = comm.agree(collected(v.iter().copied(), PURPOSE))?;
        let (mut coordinates, mut squares) = (vec![0.0; self.width()], [0.0; 2]);
        for square in &mut squares {
            let mut along;
            (along, *square) = self.project(&rest, comm)?;
            add_scaled(&mut coordinates, 1.0, &along);
            scale(&mut along, -1.0);
            add_combination(&self.columns(), &along, &mut rest);
        }
        // Twice is enough, unless the second pass also took most of what was left (Kahan and Parlett).
        let [left] = comm.sums([dot(&rest, &rest)])?;
        if left > 0.25 * squares[1] && left > (4.0 * f64::EPSILON).powi(2) * squares[0] {
            scale(&mut rest, left.sqrt().recip());
            self.basis.push(rest);
            coordinates.push(left.sqrt());
        }
        Ok(coordinates)
    }

    /// target += factor * U coordinates
    pub fn add_to(&self, target: &mut [f64], factor: f64, coordinates: &[f64]) {
        let weights: Vec<f64> = coordinates.iter().map(|entry| factor * entry).collect();
        add_combination(&self.columns()[..weights.len()], &weights, target);
    }

    fn pair_matrices(&self) -> [Mat<f64>; 3] {
        [0, 1, 2].map(|which| {
            let columns: Vec<_> = self.pairs.iter().map(|pair| &pair.vectors[which]).collect();
            self.matrix(&columns, |_| 1.0)
        })
    }

    fn rotate(&mut self, weights: &Mat<f64>) {
        recombine(
            &mut self.basis,
            (self.length, weights.as_ref()),
            |basis, j| basis[j][..].into(),
            |basis, j, rows, new| basis[j][rows].copy_from_slice(new),
        );
        self.basis.truncate(weights.ncols());
    }
}

pub(super) fn subtract(target: &mut [f64], factor: f64, source: &[f64]) {
    for (entry, part) in target.iter_mut().zip(source) {
        *entry -= factor * part;
    }
}

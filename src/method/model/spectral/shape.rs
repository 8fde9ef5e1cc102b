//! The eigenpairs of a spectral model, in which form it is used and compressed.

use super::update::{self, Energies};
use super::{Explored, Modes, Spectral, inner, subtract};
use crate::error::Error;
use crate::linear::dense::{tall_zeros, times};
use crate::linear::{communicator::Communicator, tall::recombine, vector::add_scaled};
use faer::Mat;

/// A spectral model converges fast, so its step may be the last at this many times the usual length.
pub(crate) const LOOK_AHEAD: f64 = 20.0;
/// A mode this near to theta is left out.
pub(crate) const LEAST_GAIN: f64 = 1e-4;

/// M = theta I + U V C V'U', where V's columns are eigenvectors of M's symmetric part.
pub(crate) struct Shape {
    pub theta: f64,
    pub values: Vec<f64>,
    pub vectors: Mat<f64>,
    /// C, which is diagonal for a symmetric A.
    pub gains: Mat<f64>,
    /// The modes whose stiffness is truly negative, and has been turned positive in M.
    pub turned: Vec<usize>,
}

impl Spectral {
    pub fn shape(&self, theta: f64, comm: &mut Communicator) -> Result<Shape, Error> {
        let guessed = |j: usize| *self.guessed.get(j).unwrap_or(&theta);
        let guess: Vec<f64> = (0..self.width()).map(guessed).collect();
        let is_stretched = |pair: &Explored| pair.vectors[2].iter().any(|&entry| entry != 0.0);
        let (pairs, energies) = (self.pair_matrices(), &self.energies);
        let (mut values, mut vectors, skew) = match self.pairs.iter().any(is_stretched) {
            true => update::with_springs(&guess, pairs, energies, theta)?,
            false => update::without_springs(&guess, pairs, energies, self.null_curvature())?,
        };
        comm.max(&mut values)?;
        let is_negative: Vec<bool> = values
            .iter()
            .map(|&value| value < 0.0 && !self.is_unsymmetric)
            .collect();
        values
            .iter_mut()
            .zip(&is_negative)
            .filter(|mode| *mode.1)
            .for_each(|(value, _)| *value = -*value);
        // The skew part is in the basis of those vectors, so both must be one rank's.
        let width = self.width();
        if self.is_unsymmetric {
            vectors = faer::concat![[vectors, skew]];
        }
        comm.unify(&mut vectors)?;
        debug_assert!(
            self.is_unsymmetric || values.iter().all(|&value| value > 0.0),
            "the model is positive definite"
        );
        let is_kept = |j: usize| {
            self.is_unsymmetric || is_negative[j] || (values[j] / theta - 1.0).abs() > LEAST_GAIN
        };
        let mut order: Vec<usize> = (0..values.len()).filter(|&j| is_kept(j)).collect();
        order.sort_by(|&i, &j| values[j].total_cmp(&values[i]));
        let gain = |value: f64| {
            let excess = value - theta;
            excess.abs().max(LEAST_GAIN * theta).copysign(excess)
        };
        let gains = Mat::from_fn(order.len(), order.len(), |i, j| match i == j {
            true => gain(values[order[i]]),
            false if self.is_unsymmetric => vectors[(order[i], width + order[j])],
            false => 0.0,
        });
        Ok(Shape {
            theta,
            values: order.iter().map(|&j| values[j]).collect(),
            vectors: Mat::from_fn(self.width(), order.len(), |i, j| vectors[(i, order[j])]),
            gains,
            turned: (0..order.len())
                .filter(|&j| is_negative[order[j]])
                .collect(),
        })
    }

    /// U V, whole.
    pub fn vectors(&self, shape: &Shape) -> Result<Mat<f64>, Error> {
        let mut vectors = tall_zeros(self.length, shape.values.len())?;
        let mut owner = (self, &mut vectors);
        recombine(
            &mut owner,
            (self.length, shape.vectors.as_ref()),
            |owner, j| owner.0.basis[j][..].into(),
            |owner, j, rows, new| owner.1.col_as_slice_mut(j)[rows].copy_from_slice(new),
        );
        Ok(vectors)
    }

    /// The squared size of what the pairs do not explain of M step, and the squared length of the
    /// step outside A's null space.
    pub fn unexplained(
        &self,
        shape: &Shape,
        step: &[f64],
        comm: &mut Communicator,
    ) -> Result<[f64; 2], Error> {
        let (along, square) = self.project(step, comm)?;
        let weight = |j| inner(shape.vectors.col_as_slice(j), &along);
        let weights: Vec<f64> = (0..shape.values.len()).map(weight).collect();
        let mut motion = times(&shape.vectors, &times(&shape.gains, &weights));
        add_scaled(&mut motion, shape.theta, &along);
        let along_pair = |pair: &Explored| inner(&pair.vectors[0], &motion);
        let along_s: Vec<f64> = self.pairs.iter().map(along_pair).collect();
        for (pair, known) in self.pairs.iter().zip(self.energies.solve(&along_s)) {
            subtract(&mut motion, known, &pair.vectors[1]);
        }
        let outside = (square - inner(&along, &along)).max(0.0);
        let modes = weights.iter().zip(&shape.values);
        let null = modes.filter(|(_, value)| **value <= 3.0 * self.null_curvature());
        let in_range = (square - null.map(|(weight, _)| weight * weight).sum::<f64>()).max(0.0);
        let unexplained = inner(&motion, &motion) + shape.theta.powi(2) * outside;
        comm.maxima([unexplained, in_range])
    }

    /// Makes the `count` modes that differ most from theta the guess, and drops the pairs.
    pub fn compress(
        &mut self,
        theta: f64,
        count: usize,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let shape = self.shape(theta, comm)?;
        let distance = |j: usize| (shape.values[j] / theta).max(theta / shape.values[j]);
        let mut order: Vec<usize> = (0..shape.values.len()).collect();
        order.sort_by(|&i, &j| distance(j).total_cmp(&distance(i)));
        order.truncate(count);
        let entry = |i, j: usize| shape.vectors[(i, order[j])];
        self.rotate(&Mat::from_fn(self.width(), order.len(), entry));
        self.guessed = order.iter().map(|&j| shape.values[j]).collect();
        (self.pairs, self.energies, self.most_theta) =
            (Vec::new(), Energies::default(), Some(theta));
        Ok(())
    }

    pub fn into_modes(
        mut self,
        theta: f64,
        count: usize,
        comm: &mut Communicator,
    ) -> Result<Modes, Error> {
        self.compress(theta, count, comm)?;
        Ok(Modes {
            theta,
            values: self.guessed,
            vectors: self.basis,
        })
    }
}

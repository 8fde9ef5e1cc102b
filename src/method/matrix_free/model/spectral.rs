//! The block BFGS update in an orthonormal basis U of all the vectors that it involves.
//!
//! It is made on the stiffness W = M^-1, which is I / theta outside the basis. With springs K_s the
//! host multiplies z = x + K_s y, and only W + K_s is sure to be positive definite, so that is what
//! is updated:
//!
//! ```text
//! W + K_s = P (W0 + K_s) P' + Z (Z'Y)^-1 Z'        P' = I - Y (Z'Y)^-1 Z'
//! ```
//!
//! W0 is the first guess. Z'Y may be unsymmetric.

use super::pivots::Pivots;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::{inverse, product, symmetric_eigen, tall_zeros, times};
use crate::linear::tall::{add_combination, inner_products, recombine};
use crate::linear::vector::{add_scaled, dot, scale};
use crate::method::diagnosis::operator::check_sign;
use crate::method::thresholds::*;
use crate::storage::{collected, ensure_room};
use faer::Mat;

const PURPOSE: &str = "the model of A";

/// theta I, but for these eigenvalues and their vectors.
pub(crate) struct Modes {
    pub theta: f64,
    pub values: Vec<f64>,
    pub vectors: Vec<Vec<f64>>,
}

/// M = theta I + U V C V'U', where V's columns are eigenvectors of M's symmetric part.
pub(super) struct Shape {
    pub theta: f64,
    pub values: Vec<f64>,
    pub vectors: Mat<f64>,
    /// C, which is diagonal for a symmetric A.
    pub gains: Mat<f64>,
}

/// What a pair showed.
#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    /// The largest |z_j'y - y_j'z|, and the size of those two terms.
    pub skew: f64,
    pub size: f64,
    pub is_learnt: bool,
    /// For the first pair after a guess: |W y - x|^2 with the guess and without, x'M x, and x'y.
    pub fit: Option<[f64; 4]>,
}

pub(super) struct Spectral {
    length: usize,
    basis: Vec<Vec<f64>>,
    /// The eigenvalues of the guess, whose vectors lead the basis.
    guessed: Vec<f64>,
    /// The coordinates of z, y and K_s y for each pair, made conjugate and of unit energy.
    pairs: Vec<[Vec<f64>; 3]>,
    /// Orthonormal coordinates of the same z.
    explored: Vec<Vec<f64>>,
    pub pivots: Pivots,
    /// With a guess or with springs, pivots can only lower theta from here.
    pub most_theta: Option<f64>,
    unit: f64,
    is_unsymmetric: bool,
    /// Whether the guess is of another A, and has met no product of this one.
    is_untried: bool,
}

/// Coordinates from before the basis last grew end in zeros.
fn inner(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn subtract(target: &mut [f64], factor: f64, source: &[f64]) {
    target
        .iter_mut()
        .zip(source)
        .for_each(|(entry, part)| *entry -= factor * part);
}

impl Spectral {
    /// For vectors of `length` entries on this rank. `unit` is theta until a pivot is known.
    pub fn new(length: usize, unit: f64, is_unsymmetric: bool) -> Self {
        Self {
            length,
            basis: Vec::new(),
            guessed: Vec::new(),
            pairs: Vec::new(),
            explored: Vec::new(),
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
        let gains = product(
            gained.as_ref(),
            self.matrix(&coordinates, |_| 1.0).transpose(),
        );
        let (mut values, mut vectors) = symmetric_eigen(gains.as_ref())?;
        comm.max(&mut values)?;
        comm.unify(&mut vectors)?;
        let least = guess
            .values
            .iter()
            .fold(theta, |least, value| value.min(least));
        self.guessed = values
            .iter()
            .map(|gain| (theta + gain).max(least))
            .collect();
        self.rotate(&vectors);
        (self.most_theta, self.is_untried) = (Some(theta), width > 0);
        Ok(())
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

    fn columns(&self) -> Vec<&[f64]> {
        self.basis.iter().map(Vec::as_slice).collect()
    }

    fn matrix<V: AsRef<[f64]>>(&self, columns: &[V], factor: impl Fn(usize) -> f64) -> Mat<f64> {
        Mat::from_fn(self.width(), columns.len(), |i, j| {
            columns[j]
                .as_ref()
                .get(i)
                .map_or(0.0, |entry| entry * factor(j))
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

    /// Takes in forces x and their product y, which is known to within `error`.
    pub fn learn(
        &mut self,
        [x, y]: [&[f64]; 2],
        springs: Option<&[f64]>,
        error: f64,
        comm: &mut Communicator,
    ) -> Result<Sample, Error> {
        comm.agree(ensure_room(
            12 * (self.width() + 3).pow(2) * size_of::<f64>(),
            PURPOSE,
        ))?;
        let (mut z, mut y_at, mut stretch) =
            (self.absorb(x, comm)?, self.absorb(y, comm)?, Vec::new());
        if let Some(springs) = springs {
            let forces = comm.agree(collected(
                springs.iter().zip(y).map(|(spring, y)| spring * y),
                PURPOSE,
            ))?;
            stretch = self.absorb(&forces, comm)?;
        }
        [&mut z, &mut y_at, &mut stretch]
            .into_iter()
            .for_each(|v| v.resize(self.width(), 0.0));
        let (mut y, theta) = (y_at, self.theta());
        let mut sample = Sample {
            fit: std::mem::take(&mut self.is_untried).then(|| self.fit(&z, &y)),
            ..Sample::default()
        };
        // The shift keeps M positive definite where A is singular.
        let shift = SPECTRAL_SHIFT * theta.min(self.unit);
        subtract(&mut y, -shift, &z);
        subtract(&mut z, -1.0, &stretch);
        let (length, size) = (inner(&z, &z).sqrt(), inner(&y, &y).sqrt());
        for [old_z, old_y, _] in &self.pairs {
            let (old_length, old_size) = (inner(old_z, old_z).sqrt(), inner(old_y, old_y).sqrt());
            let skew = (inner(old_z, &y) - inner(old_y, &z)).abs() / old_length
                - ERROR_BOUND_MARGIN * error;
            let both = size + (old_size / old_length).max(theta) * length;
            if skew * sample.size.max(f64::MIN_POSITIVE) >= sample.skew * both {
                (sample.skew, sample.size) = (skew.max(0.0), both);
            }
        }
        let mut new = z.clone();
        for earlier in self.explored.iter().chain(&self.explored) {
            let along = inner(earlier, &new);
            subtract(&mut new, along, earlier);
        }
        let orthogonal = inner(&new, &new).sqrt();
        let noise = error
            + if self.is_unsymmetric {
                0.0
            } else {
                sample.skew
            };
        if orthogonal <= SPECTRAL_IN_SPAN * length
            || (error > 0.0 && noise > NOISY * theta * orthogonal)
        {
            return Ok(sample);
        }
        self.pivots.largest = self.pivots.largest.max(size / length);
        let mut pair = [z, y, stretch];
        for earlier in self.pairs.iter().chain(&self.pairs) {
            let along = inner(&earlier[1], &pair[0]);
            pair.iter_mut()
                .zip(earlier)
                .for_each(|(v, old)| subtract(v, along, old));
        }
        let [z, y, _] = &mut pair;
        let (energy, square) = (inner(z, y), inner(z, z));
        check_sign(
            energy / square,
            self.pivots.largest,
            MAX_GROWTH * noise / orthogonal,
        )?;
        // A negative energy is noise in a null direction.
        let least = energy.abs().max(shift * square);
        subtract(y, (energy - least) / square, z);
        if springs.is_none() && energy > NULL_PIVOT * shift * square {
            self.pivots.push(energy / orthogonal.powi(2));
        }
        pair.iter_mut().for_each(|v| scale(v, least.sqrt().recip()));
        scale(&mut new, orthogonal.recip());
        self.pairs.push(pair);
        self.explored.push(new);
        Ok(Sample {
            is_learnt: true,
            ..sample
        })
    }

    fn fit(&self, x: &[f64], y: &[f64]) -> [f64; 4] {
        let theta = self.theta();
        let terms = x.iter().zip(y).enumerate().map(|(i, (x, y))| {
            let value = self.guessed.get(i).copied().unwrap_or(theta);
            [
                (y / value - x).powi(2),
                (y / theta - x).powi(2),
                value * x * x,
                x * y,
            ]
        });
        terms.fold([0.0; 4], |sums, terms| {
            [0, 1, 2, 3].map(|j| sums[j] + terms[j])
        })
    }

    fn pair_matrices(&self) -> [Mat<f64>; 3] {
        [0, 1, 2].map(|which| {
            self.matrix(
                &self
                    .pairs
                    .iter()
                    .map(|pair| &pair[which])
                    .collect::<Vec<_>>(),
                |_| 1.0,
            )
        })
    }

    /// U'W U.
    fn stiffness(&self, theta: f64) -> Mat<f64> {
        let [z, y, stretch] = self.pair_matrices();
        let energies = inverse(product(z.transpose(), y.as_ref()).as_ref());
        let weights = product(z.as_ref(), energies.transpose());
        let projector = Mat::<f64>::identity(self.width(), self.width())
            - product(weights.as_ref(), y.transpose());
        let weighted = Mat::from_fn(self.width(), self.width(), |i, j| {
            projector[(i, j)] / self.guessed.get(j).unwrap_or(&theta)
        });
        let mixed = product(weights.as_ref(), stretch.transpose());
        let stretched = product(
            weights.as_ref(),
            product(y.transpose(), stretch.as_ref()).as_ref(),
        );
        product(weighted.as_ref(), projector.transpose())
            + product((z + stretched).as_ref(), weights.transpose())
            - &mixed
            - mixed.transpose()
    }

    /// The model, with a negative stiffness turned positive so that its contact problem is convex.
    pub fn shape(
        &self,
        theta: f64,
        has_springs: bool,
        comm: &mut Communicator,
    ) -> Result<Shape, Error> {
        let stiffness = self.stiffness(theta);
        let (mut values, mut vectors) =
            symmetric_eigen(((&stiffness + stiffness.transpose()) * 0.5).as_ref())?;
        comm.max(&mut values)?;
        comm.unify(&mut vectors)?;
        let softest = if has_springs {
            SOFTEST_WITH_SPRINGS
        } else {
            f64::EPSILON
        } / theta.min(self.unit).max(theta * f64::from(has_springs));
        let softest = softest.min(
            1.0 / theta.max(self.pivots.largest) * if has_springs { f64::INFINITY } else { 1e-3 },
        );
        values
            .iter_mut()
            .for_each(|value| *value = value.abs().max(softest).recip());
        let mut order: Vec<usize> = (0..values.len())
            .filter(|&j| self.is_unsymmetric || (values[j] / theta - 1.0).abs() > LEAST_GAIN)
            .collect();
        order.sort_by(|&i, &j| values[j].total_cmp(&values[i]));
        let vectors = Mat::from_fn(self.width(), order.len(), |i, j| vectors[(i, order[j])]);
        let values: Vec<f64> = order.iter().map(|&j| values[j]).collect();
        let gain = |value: f64| {
            (value - theta)
                .abs()
                .max(LEAST_GAIN * theta)
                .copysign(value - theta)
        };
        let mut gains = Mat::from_fn(values.len(), values.len(), |i, j| {
            f64::from(i == j) * gain(values[i])
        });
        if self.is_unsymmetric {
            let skew = product(
                vectors.transpose(),
                product(
                    ((&stiffness - stiffness.transpose()) * 0.5).as_ref(),
                    vectors.as_ref(),
                )
                .as_ref(),
            );
            gains = inverse(
                Mat::from_fn(values.len(), values.len(), |i, j| {
                    if i == j {
                        values[i].recip()
                    } else {
                        skew[(i, j)]
                    }
                })
                .as_ref(),
            );
            (0..values.len()).for_each(|i| gains[(i, i)] = gain(gains[(i, i)]));
            comm.unify(&mut gains)?;
        }
        Ok(Shape {
            theta,
            values,
            vectors,
            gains,
        })
    }

    /// U V, whole.
    pub fn vectors(&self, shape: &Shape) -> Result<Mat<f64>, Error> {
        let mut vectors = tall_zeros(self.length, shape.values.len())?;
        let mut owner = (self, &mut vectors);
        recombine(
            &mut owner,
            (self.length, shape.vectors.as_ref()),
            |owner, j| &owner.0.basis[j],
            |owner, j, rows, new| owner.1.col_as_slice_mut(j)[rows].copy_from_slice(new),
        );
        Ok(vectors)
    }

    /// The squared size of what the pairs do not explain of M step.
    pub fn unexplained(
        &self,
        shape: &Shape,
        step: &[f64],
        comm: &mut Communicator,
    ) -> Result<f64, Error> {
        let (along, square) = self.project(step, comm)?;
        let weights: Vec<f64> = (0..shape.values.len())
            .map(|j| inner(shape.vectors.col_as_slice(j), &along))
            .collect();
        let mut motion = times(&shape.vectors, &times(&shape.gains, &weights));
        add_scaled(&mut motion, shape.theta, &along);
        for [z, y, _] in self.pairs.iter().chain(&self.pairs) {
            let known = inner(z, &motion);
            subtract(&mut motion, known, y);
        }
        let outside = (square - inner(&along, &along)).max(0.0);
        Ok(comm.maxima([inner(&motion, &motion) + shape.theta.powi(2) * outside])?[0])
    }

    /// Makes the `count` modes that differ most from theta the guess, and drops the pairs.
    pub fn compress(
        &mut self,
        theta: f64,
        count: usize,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let has_springs = self
            .pairs
            .iter()
            .any(|pair| pair[2].iter().any(|&entry| entry != 0.0));
        let shape = self.shape(theta, has_springs, comm)?;
        let distance = |j: usize| (shape.values[j] / theta).max(theta / shape.values[j]);
        let mut order: Vec<usize> = (0..shape.values.len()).collect();
        order.sort_by(|&i, &j| distance(j).total_cmp(&distance(i)));
        order.truncate(count);
        self.rotate(&Mat::from_fn(self.width(), order.len(), |i, j| {
            shape.vectors[(i, order[j])]
        }));
        self.guessed = order.iter().map(|&j| shape.values[j]).collect();
        (self.pairs, self.explored, self.most_theta) = (Vec::new(), Vec::new(), Some(theta));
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

    fn rotate(&mut self, weights: &Mat<f64>) {
        recombine(
            &mut self.basis,
            (self.length, weights.as_ref()),
            |basis, j| &basis[j],
            |basis, j, rows, new| basis[j][rows].copy_from_slice(new),
        );
        self.basis.truncate(weights.ncols());
    }
}

/// Whether a guess helps with this A, by `Sample::fit`: it predicts the forces far better than
/// theta alone, or as well where both do, and their energy about right.
pub(super) fn is_related([with, without, expected, energy]: [f64; 4], has_springs: bool) -> bool {
    // With springs the energy may have either sign.
    with <= RELATED * without
        && (has_springs
            || (expected / energy).max(energy / expected) <= OVERSHOOT / 3.0 && energy > 0.0)
}

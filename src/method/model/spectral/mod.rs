//! The block BFGS update in an orthonormal basis U of all the vectors that it involves, from a first
//! guess M0. `update.rs` has the formulas.

mod update;

use super::pivots::Pivots;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::{product, symmetric_eigen, tall_zeros, times};
use crate::linear::tall::{add_combination, inner_products, recombine};
use crate::linear::vector::{add_scaled, dot, scale};
use crate::method::diagnosis::operator::check_sign;
use crate::method::model::pair::{
    IN_SPAN, INHERITED_ERROR, LEAST_SHIFT, MAX_GROWTH, NOISY, OVERSHOOT, RELATED,
};
use crate::method::rounding::{ERROR_BOUND_MARGIN, NULL_EIGENVALUE};
use crate::storage::{collected, ensure_room};
use faer::Mat;
use update::Energies;

/// A spectral model converges fast, so its step may be the last at this many times the usual length.
pub(crate) const LOOK_AHEAD: f64 = 20.0;
/// A mode this near to theta is left out.
pub(crate) const LEAST_GAIN: f64 = 1e-4;
/// The least stiffness of a model with springs, which a loose body would bring to zero.
const SOFTEST_WITH_SPRINGS: f64 = 1e-8;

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
    /// The largest |s_j'y - y_j's|, and the size of those two terms.
    pub skew: f64,
    pub size: f64,
    pub is_learnt: bool,
    /// For the first pair after a guess: |W y - x|^2 with the guess and without, x'M x, and x'y.
    pub fit: Option<[f64; 4]>,
}

/// The coordinates of a direction s, which is orthonormal to the others, and of its y and K_s y.
struct Explored {
    vectors: [Vec<f64>; 3],
    /// Of y.
    size: f64,
    error_bound: f64,
}

pub(super) struct Spectral {
    length: usize,
    basis: Vec<Vec<f64>>,
    /// The eigenvalues of the guess, whose vectors lead the basis.
    guessed: Vec<f64>,
    pairs: Vec<Explored>,
    /// Of those pairs.
    energies: Energies,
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
        let mut pair = [self.absorb(x, comm)?, self.absorb(y, comm)?, Vec::new()];
        if let Some(springs) = springs {
            let forces = collected(springs.iter().zip(y).map(|(spring, y)| spring * y), PURPOSE);
            pair[2] = self.absorb(&comm.agree(forces)?, comm)?;
        }
        pair.iter_mut().for_each(|v| v.resize(self.width(), 0.0));
        let fit = std::mem::take(&mut self.is_untried).then(|| self.fit(&pair[0], &pair[1]));
        let [s, y, stretch] = &mut pair;
        subtract(s, -1.0, stretch);
        let (length, size) = (inner(s, s).sqrt(), inner(y, y).sqrt());
        let mut sample = Sample {
            fit,
            ..self.compare(s, y, error)
        };

        // An earlier pair with a large error spoils all later ones that have a part along it. The
        // new pair may then take its place.
        let spoilt =
            |pair: &Explored, s: &[f64]| (inner(&pair.vectors[0], s) * pair.error_bound).abs();
        let harmless = error + f64::EPSILON * size + IN_SPAN * self.theta() * length;
        let worst = (0..self.pairs.len())
            .max_by(|&i, &j| {
                spoilt(&self.pairs[i], &pair[0]).total_cmp(&spoilt(&self.pairs[j], &pair[0]))
            })
            .filter(|&i| spoilt(&self.pairs[i], &pair[0]) > harmless);
        let new_part = |replaced| {
            Some((
                self.new_part(pair.clone(), [error, sample.skew], replaced)?,
                replaced,
            ))
        };
        let Some((new, replaced)) = new_part(None).or_else(|| new_part(Some(worst?))) else {
            return Ok(sample);
        };
        if let Some(index) = replaced {
            self.pairs.remove(index);
        }
        self.pivots.largest = self.pivots.largest.max(size / length);
        self.pairs.push(new);
        let [s, y, _] = self.pair_matrices();
        self.energies = Energies::new(&s, &y, self.null_curvature(), self.is_unsymmetric)?;
        let [lowest, pivot] = comm.maxima([
            self.energies.lowest,
            self.energies.last_pivot().unwrap_or(0.0),
        ])?;
        let error_bound = self
            .pairs
            .iter()
            .fold(0.0, |most, pair| pair.error_bound.max(most));
        check_sign(
            lowest,
            self.pivots.largest,
            ERROR_BOUND_MARGIN * error_bound,
        )?;
        if springs.is_none() && pivot > 0.0 {
            self.pivots.push(pivot, error_bound);
        }
        sample.is_learnt = true;
        Ok(sample)
    }

    /// What a pair adds to the earlier ones, but for the one that it may replace. `None` if that is
    /// nothing, or lost in its errors.
    fn new_part(
        &self,
        mut pair: [Vec<f64>; 3],
        [error, skew]: [f64; 2],
        replaced: Option<usize>,
    ) -> Option<Explored> {
        let lengths = |pair: &[Vec<f64>; 3]| [0, 1].map(|j| inner(&pair[j], &pair[j]).sqrt());
        let [length, size] = lengths(&pair);
        let mut squared_error = (error + f64::EPSILON * size).powi(2);
        let others = self
            .pairs
            .iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != replaced);
        for (_, earlier) in others.clone().chain(others) {
            let along = inner(&earlier.vectors[0], &pair[0]);
            pair.iter_mut()
                .zip(&earlier.vectors)
                .for_each(|(v, old)| subtract(v, along, old));
            squared_error += (along * earlier.error_bound).powi(2);
        }
        let ([orthogonal, new_size], noise) = (lengths(&pair), squared_error.sqrt().max(skew));
        // Cancellation must leave a product that still tells something.
        let is_plain = error == 0.0 && orthogonal > 0.5 * length;
        let least = self.theta() * orthogonal;
        let is_telling = is_plain || noise <= NOISY * new_size.min(MAX_GROWTH * least).max(least);
        (orthogonal > IN_SPAN * length && is_telling).then(|| {
            pair.iter_mut().for_each(|v| scale(v, orthogonal.recip()));
            Explored {
                vectors: pair,
                size: new_size / orthogonal,
                error_bound: noise / orthogonal,
            }
        })
    }

    /// What a check taught served for the last small steps, but long ones would magnify its error.
    pub fn drop_inexact(&mut self) -> Result<(), Error> {
        let (count, limit) = (self.pairs.len(), INHERITED_ERROR * self.theta());
        self.pairs.retain(|pair| pair.error_bound <= limit);
        if self.pairs.len() < count {
            let [s, y, _] = self.pair_matrices();
            self.energies = match self.has_pairs() {
                true => Energies::new(&s, &y, self.null_curvature(), self.is_unsymmetric)?,
                false => Energies::default(),
            };
        }
        Ok(())
    }

    /// Tests a pair against the earlier ones, beyond the errors that are known.
    fn compare(&self, s: &[f64], y: &[f64], error: f64) -> Sample {
        let (length, size) = (inner(s, s).sqrt(), inner(y, y).sqrt());
        // Two directions near the null space of A must not be compared by their own sizes.
        let mut sizes: Vec<f64> = self.pairs.iter().map(|pair| pair.size).collect();
        sizes.sort_by(f64::total_cmp);
        let usual = sizes.get(3 * sizes.len() / 4).copied().unwrap_or(0.0);
        let samples = self
            .pairs
            .iter()
            .filter(|_| !self.is_unsymmetric)
            .map(|pair| {
                let [old_s, old_y, _] = &pair.vectors;
                let skew = (inner(old_s, y) - inner(old_y, s)).abs()
                    - ERROR_BOUND_MARGIN * (error + length * pair.error_bound);
                Sample {
                    skew: skew.max(0.0),
                    size: size + length * pair.size.max(usual),
                    ..Sample::default()
                }
            });
        samples
            .max_by(|a, b| (a.skew * b.size).total_cmp(&(b.skew * a.size)))
            .unwrap_or_default()
    }

    /// The coordinates of the forces and the product that belong to s's explored part.
    pub fn known_part(&self, s: &[f64], comm: &mut Communicator) -> Result<[Vec<f64>; 2], Error> {
        let (s, _) = self.project(s, comm)?;
        let [mut x, mut y] = [(); 2].map(|()| vec![0.0; self.width()]);
        for [old_s, old_y, stretch] in self.pairs.iter().map(|pair| &pair.vectors) {
            let along = inner(old_s, &s);
            subtract(&mut x, -along, old_s);
            subtract(&mut x, along, stretch);
            subtract(&mut y, -along, old_y);
        }
        Ok([x, y])
    }

    /// target += factor * U coordinates
    pub fn add_to(&self, target: &mut [f64], factor: f64, coordinates: &[f64]) {
        let weights: Vec<f64> = coordinates.iter().map(|entry| factor * entry).collect();
        add_combination(&self.columns()[..weights.len()], &weights, target);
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
                    .map(|pair| &pair.vectors[which])
                    .collect::<Vec<_>>(),
                |_| 1.0,
            )
        })
    }

    pub fn shape(&self, theta: f64, comm: &mut Communicator) -> Result<Shape, Error> {
        let guess: Vec<f64> = (0..self.width())
            .map(|j| *self.guessed.get(j).unwrap_or(&theta))
            .collect();
        let has_springs = self
            .pairs
            .iter()
            .any(|pair| pair.vectors[2].iter().any(|&entry| entry != 0.0));
        let (mut values, mut vectors, mut skew) = match has_springs {
            true => update::with_springs(
                &guess,
                self.pair_matrices(),
                &self.energies,
                SOFTEST_WITH_SPRINGS / theta,
            )?,
            false => update::without_springs(
                &guess,
                self.pair_matrices(),
                &self.energies,
                self.null_curvature(),
            )?,
        };
        comm.max(&mut values)?;
        comm.unify(&mut vectors)?;
        debug_assert!(
            self.is_unsymmetric || values.iter().all(|&value| value > 0.0),
            "the model is positive definite"
        );
        let mut order: Vec<usize> = (0..values.len())
            .filter(|&j| self.is_unsymmetric || (values[j] / theta - 1.0).abs() > LEAST_GAIN)
            .collect();
        order.sort_by(|&i, &j| values[j].total_cmp(&values[i]));
        if self.is_unsymmetric {
            comm.unify(&mut skew)?;
        }
        let gain = |value: f64| {
            (value - theta)
                .abs()
                .max(LEAST_GAIN * theta)
                .copysign(value - theta)
        };
        let gains = Mat::from_fn(order.len(), order.len(), |i, j| match i == j {
            true => gain(values[order[i]]),
            false if self.is_unsymmetric => skew[(order[i], order[j])],
            false => 0.0,
        });
        Ok(Shape {
            theta,
            values: order.iter().map(|&j| values[j]).collect(),
            vectors: Mat::from_fn(self.width(), order.len(), |i, j| vectors[(i, order[j])]),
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
        let weights: Vec<f64> = (0..shape.values.len())
            .map(|j| inner(shape.vectors.col_as_slice(j), &along))
            .collect();
        let mut motion = times(&shape.vectors, &times(&shape.gains, &weights));
        add_scaled(&mut motion, shape.theta, &along);
        let along_s: Vec<f64> = self
            .pairs
            .iter()
            .map(|pair| inner(&pair.vectors[0], &motion))
            .collect();
        for (pair, known) in self.pairs.iter().zip(self.energies.solve(&along_s)) {
            subtract(&mut motion, known, &pair.vectors[1]);
        }
        let outside = (square - inner(&along, &along)).max(0.0);
        let null = weights
            .iter()
            .zip(&shape.values)
            .filter(|(_, value)| **value <= 3.0 * self.null_curvature());
        let in_range = (square - null.map(|(weight, _)| weight * weight).sum::<f64>()).max(0.0);
        comm.maxima([
            inner(&motion, &motion) + shape.theta.powi(2) * outside,
            in_range,
        ])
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
        self.rotate(&Mat::from_fn(self.width(), order.len(), |i, j| {
            shape.vectors[(i, order[j])]
        }));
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

/// Whether a guess helps with this A, by `Sample::fit`: it predicts the forces far better than
/// theta alone, or as well where both do, and their energy about right.
pub(super) fn is_related([with, without, expected, energy]: [f64; 4], has_springs: bool) -> bool {
    // With springs the energy may have either sign.
    with <= RELATED * without
        && (has_springs
            || (expected / energy).max(energy / expected) <= OVERSHOOT / 3.0 && energy > 0.0)
}

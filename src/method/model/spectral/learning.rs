//! How a spectral model takes in a new pair, and what that pair shows.

use super::{Explored, PURPOSE, Spectral, inner, subtract, update::Energies};
use crate::error::Error;
use crate::linear::{communicator::Communicator, vector::scale};
use crate::method::diagnosis::operator::not_monotone;
use crate::method::model::pair::{
    IN_SPAN, INHERITED_ERROR, MAX_GROWTH, NOISY, OVERSHOOT, RELATED, usual_size,
};
use crate::method::stop::residual::relative;
use crate::method::{diagnosis::operator::check_sign, rounding::ERROR_BOUND_MARGIN};
use crate::storage::{collected, ensure_room};

/// What a pair showed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    /// The largest |s_j'y - y_j's|, and the size of those two terms.
    skew: f64,
    size: f64,
    pub is_learnt: bool,
    /// For the first pair after a guess: |W y - x|^2 with the guess and without, x'M x, and x'y.
    fit: Option<[f64; 4]>,
}

impl Sample {
    /// Joins that of another part.
    pub fn add(&mut self, other: Self) {
        self.skew += other.skew;
        self.size += other.size;
        self.is_learnt |= other.is_learnt;
        if let Some(fit) = other.fit {
            self.fit = Some([0, 1, 2, 3].map(|j| fit[j] + self.fit.map_or(0.0, |sums| sums[j])));
        }
    }

    pub fn asymmetry(&self) -> f64 {
        relative(self.skew, self.size)
    }

    /// Whether a guess helps with this A: it predicts the forces far better than theta alone, and their
    /// energy about right. With springs the energy may have either sign.
    pub fn is_related(&self, has_springs: bool) -> bool {
        self.fit.is_none_or(|[with, without, expected, energy]| {
            let is_about_right =
                (expected / energy).max(energy / expected) <= OVERSHOOT / 3.0 && energy > 0.0;
            with <= RELATED * without && (has_springs || is_about_right)
        })
    }
}

impl Spectral {
    /// Takes in forces x and their product y, which is known to within `error`.
    pub fn learn(
        &mut self,
        [x, y]: [&[f64]; 2],
        springs: Option<&[f64]>,
        error: f64,
        comm: &mut Communicator,
    ) -> Result<Sample, Error> {
        let bytes = 12 * (self.width() + 3).pow(2) * size_of::<f64>();
        comm.agree(ensure_room(bytes, PURPOSE))?;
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
        let mut sample = self.compare(s, y, error);
        sample.fit = fit;

        // An earlier pair with a large error spoils all later ones that have a part along it. The
        // new pair may then take its place.
        let spoilt = |i: usize| {
            let earlier = &self.pairs[i];
            (inner(&earlier.vectors[0], &pair[0]) * earlier.error_bound).abs()
        };
        let harmless = error + f64::EPSILON * size + IN_SPAN * self.theta() * length;
        let worst = (0..self.pairs.len())
            .max_by(|&i, &j| spoilt(i).total_cmp(&spoilt(j)))
            .filter(|&i| spoilt(i) > harmless);
        let new_part = |replaced| {
            let new = self.new_part(pair.clone(), [error, sample.skew], replaced)?;
            Some((new, replaced))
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
        let pivot = self.energies.last_pivot().unwrap_or(0.0);
        let [lowest, pivot] = comm.maxima([self.energies.lowest, pivot])?;
        let bounds = self.pairs.iter().map(|pair| pair.error_bound);
        let error_bound = bounds.fold(0.0, |most, bound| bound.max(most));
        let margin = ERROR_BOUND_MARGIN * error_bound;
        let sign = check_sign(lowest, self.pivots.largest, margin);
        sign.map_err(|error| {
            if self.is_unsymmetric {
                not_monotone("")
            } else {
                error
            }
        })?;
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
        let all = self.pairs.iter().enumerate();
        let others = all.filter(|(index, _)| Some(*index) != replaced);
        for (_, earlier) in others.clone().chain(others) {
            let along = inner(&earlier.vectors[0], &pair[0]);
            for (v, old) in pair.iter_mut().zip(&earlier.vectors) {
                subtract(v, along, old);
            }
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
        let usual = usual_size(self.pairs.iter().map(|pair| pair.size).collect());
        let tested = self.pairs.iter().filter(|_| !self.is_unsymmetric);
        let samples = tested.map(|pair| {
            let [old_s, old_y, _] = &pair.vectors;
            let skew = (inner(old_s, y) - inner(old_y, s)).abs()
                - ERROR_BOUND_MARGIN * (error + length * pair.error_bound);
            Sample {
                skew: skew.max(0.0),
                size: size + length * pair.size.max(usual),
                ..Sample::default()
            }
        });
        let by_asymmetry = |a: &Sample, b: &Sample| (a.skew * b.size).total_cmp(&(b.skew * a.size));
        samples.max_by(by_asymmetry).unwrap_or_default()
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

    fn fit(&self, x: &[f64], y: &[f64]) -> [f64; 4] {
        let theta = self.theta();
        let mut sums = [0.0; 4];
        for (i, (x, y)) in x.iter().zip(y).enumerate() {
            let value = self.guessed.get(i).copied().unwrap_or(theta);
            sums[0] += (y / value - x).powi(2);
            sums[1] += (y / theta - x).powi(2);
            sums[2] += value * x * x;
            sums[3] += x * y;
        }
        sums
    }
}

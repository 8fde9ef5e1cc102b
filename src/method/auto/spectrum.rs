//! What the products so far say of A's curvature, in the scaled unknowns.

use super::metric::Metric;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::Llt;
use crate::linear::directions::Directions;
use crate::method::gauge::TRUSTED;

/// The model's least curvature, relative to theta.
const LEAST_SHIFT: f64 = 1e-10;

/// A shift of this share of the largest curvature is more than rounding can call for.
const INDEFINITE: f64 = 5e-4;

/// Fewer pivots could all belong to a few huge eigenvalues, as of bodies on soft springs.
const SETTLING: usize = 14;

#[derive(Default)]
pub(super) struct Spectrum {
    /// The curvature that each of the latest directions had beyond the earlier ones.
    pivots: Vec<f64>,
    /// How many pivots there have been.
    count: usize,
    /// The least of them all.
    lowest: Option<f64>,
    /// The curvature along a random vector, where no diagonal gives the units.
    pub mean: Option<f64>,
    /// The largest s'A s.
    largest: f64,
    /// What Y'S needs added to be positive definite, where rounding or noise spoil it.
    repair: f64,
    /// The largest asymmetry that the products have shown.
    pub asymmetry: f64,
    /// Whether the last pivot came from a step so small that it tells the curvature of what
    /// error is left. An earlier one may belong to A's few largest eigenvalues.
    pub is_settled: bool,
    /// Whether the host's diagonal matched the pivots when they settled. Far smaller ones that
    /// come later belong to the null space of a singular A.
    is_vouched: bool,
    /// Whether the last pivot was far below those before it.
    has_fallen: bool,
}

impl Spectrum {
    /// The model's curvature outside the span. Pivots fall fast at first, so it runs ahead.
    pub fn theta(&self) -> f64 {
        match self.count {
            0 => self.mean.unwrap_or(1.0),
            count => self.least().max(0.1 * self.median()) / (1.0 + 30.0 / (count * count) as f64),
        }
    }

    fn least(&self) -> f64 {
        self.pivots
            .iter()
            .rev()
            .take(3)
            .fold(f64::INFINITY, |least, &pivot| least.min(pivot))
    }

    fn most(&self) -> f64 {
        self.pivots.iter().fold(0.0, |most, &pivot| pivot.max(most))
    }

    fn median(&self) -> f64 {
        let mut sorted = self.pivots.clone();
        sorted.sort_by(f64::total_cmp);
        sorted
            .get(sorted.len().saturating_sub(1) / 2)
            .copied()
            .unwrap_or(1.0)
    }

    /// A's typical curvature for the residual, and whether that may still be far too large,
    /// which would let a wrong answer pass. Pivots run high at first, and always when few
    /// directions are kept, so in doubt the host's diagonal stands.
    pub fn typical(&self, has_diagonal: bool) -> (f64, bool) {
        let Some(lowest) = self.lowest else {
            return (self.theta(), !has_diagonal);
        };
        let cautious = lowest.max(0.01 * self.least());

        match has_diagonal {
            false => (cautious, !self.is_settled),
            true if self.is_vouched => (1.0, false),
            true if self.most() < *TRUSTED.start() => (self.least(), !self.is_settled),
            true if lowest <= *TRUSTED.end() => {
                (1.0, self.least() < *TRUSTED.start() && !self.is_settled)
            }
            true if self.is_settled => (cautious, false),
            true => (1.0, true),
        }
    }

    pub fn shift(&self) -> f64 {
        self.repair.max(LEAST_SHIFT * self.theta())
    }

    /// Whether errors in the products have called for a shift that distorts the model.
    pub fn is_spoilt(&self) -> bool {
        self.repair > 0.1 * self.theta()
    }

    /// How far the largest curvature stands above theta.
    pub fn spread(&self) -> f64 {
        (self.largest / self.theta()).max(1.0)
    }

    pub fn largest(&self) -> f64 {
        self.largest
    }

    pub fn set_mean(&mut self, mean: f64) {
        (self.mean, self.largest) = (Some(mean), mean);
    }

    /// How many curvatures have been measured.
    pub fn count(&self) -> usize {
        self.count
    }

    /// After a step whose new part was this `share` of the forces, taken with `old_theta`.
    pub fn note_step(&mut self, share: f64, old_theta: f64, has_diagonal: bool) {
        // After a fall in curvature, the step should have been that much longer.
        let stretch = (old_theta / self.least()).max(1.0);
        let is_short = share * stretch <= if self.count >= SETTLING { 1e-3 } else { 1e-13 };
        self.is_settled = !self.has_fallen && (self.is_settled || is_short);
        let is_matched = TRUSTED.contains(&self.median());
        self.is_vouched |= has_diagonal && self.is_settled && is_matched;
    }

    /// Takes in the newest direction.
    pub fn learn(
        &mut self,
        directions: &Directions,
        comm: &mut Communicator,
    ) -> Result<Option<Metric>, Error> {
        let last = directions.len() - 1;
        self.has_fallen = false;
        self.largest = self.largest.max(directions.energy[(last, last)].abs());
        let Some((metric, pivot)) = self.factor(directions, comm)? else {
            return Ok(None);
        };
        // A direction in A's null space says nothing of the others.
        let null = if self.is_vouched { 1e-6 } else { 0.0 };
        if pivot > self.repair.max(1e-13 * self.largest).max(null)
            && !self.is_shift_alone(pivot, directions, &metric, comm)?
        {
            self.has_fallen = pivot < 0.1 * self.least().min(self.theta());
            self.count += 1;
            self.lowest = Some(self.lowest.map_or(pivot, |lowest| lowest.min(pivot)));
            self.pivots.push(pivot);
            if self.pivots.len() > 5 {
                self.pivots.remove(0);
            }
        }
        Ok(Some(metric))
    }

    /// A null vector's pivot is the shift times its squared length, and falls with the shift.
    fn is_shift_alone(
        &self,
        pivot: f64,
        directions: &Directions,
        metric: &Metric,
        comm: &mut Communicator,
    ) -> Result<bool, Error> {
        if pivot > 1e7 * self.shift() || self.repair > LEAST_SHIFT * self.theta() {
            return Ok(false);
        }
        let lighter = Llt::new(directions.shifted_energy(0.01 * self.shift()));
        comm.any(
            lighter.is_none_or(|lighter| lighter.last_pivot() < 0.1 * metric.energy.last_pivot()),
        )
    }

    /// The factors and the last direction's pivot; `None` if the directions have become dependent.
    pub fn factor(
        &mut self,
        directions: &Directions,
        comm: &mut Communicator,
    ) -> Result<Option<(Metric, f64)>, Error> {
        let gram = Llt::new(directions.gram.clone());
        let mut energy = Llt::new(directions.shifted_energy(self.shift()));
        loop {
            let both = gram.as_ref().zip(energy.as_ref());
            let pivot = both.map_or(0.0, |(gram, energy)| {
                energy.last_pivot() / gram.last_pivot()
            });
            let [is_dependent, is_indefinite, pivot] = comm.maxima([
                f64::from(gram.is_none()),
                f64::from(energy.is_none()),
                pivot,
            ])?;
            if is_dependent > 0.0 || is_indefinite == 0.0 {
                let both = gram.zip(energy).filter(|_| is_dependent == 0.0);
                return Ok(
                    both.map(|(gram, energy)| (Metric { gram, energy }, pivot - self.shift()))
                );
            }
            let tried = 4.0 * self.shift().max(1e-15 * self.largest);
            let excused =
                (INDEFINITE + 200.0 * self.asymmetry) * self.largest + 1e4 * directions.doubt();
            if tried > excused {
                return Err(Error::BadOperator(
                    "A is indefinite: v'A v < 0 for some v. Check the sign of the product, and \
                     that K is positive definite"
                        .into(),
                ));
            }
            // Twice a shift that works leaves the factor well away from singular.
            self.repair = 2.0 * tried;
            energy = Llt::new(directions.shifted_energy(tried))
                .and_then(|_| Llt::new(directions.shifted_energy(self.repair)));
        }
    }
}

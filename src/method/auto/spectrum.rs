//! What the products so far say of A's curvature, in the scaled unknowns.

use crate::error::Error;
use crate::linear::dense::Llt;
use crate::linear::directions::{Directions, Overlaps};
use crate::linear::team::Team;

/// The model's least curvature, relative to theta.
const LEAST_SHIFT: f64 = 1e-10;

#[derive(Default)]
pub(super) struct Spectrum {
    /// The curvature that each of the latest directions had beyond the earlier ones.
    pivots: Vec<f64>,
    /// How many pivots there have been.
    count: usize,
    /// The largest s'A s.
    largest: f64,
    /// What Y'S needs added to be positive definite, where rounding or noise spoil it.
    repair: f64,
    /// The largest asymmetry that the products have shown.
    pub asymmetry: f64,
    /// Whether the last pivot came from a step so small that it tells the curvature of what
    /// error is left. An earlier one may belong to A's few largest eigenvalues.
    pub is_settled: bool,
}

/// Factors of S'S and of the shifted Y'S.
pub(super) struct Metric {
    pub gram: Llt,
    pub energy: Llt,
}

impl Metric {
    /// The length of a vector's part outside the span of the directions.
    pub fn novelty(&self, overlaps: &Overlaps) -> f64 {
        let inside = self.gram.inverse_form(overlaps.with_s.clone());
        (overlaps.square - inside).max(0.0).sqrt()
    }
}

impl Spectrum {
    /// The model's curvature outside the span. Pivots fall fast at first, so it runs ahead.
    pub fn theta(&self) -> f64 {
        match self.count {
            0 => 1.0,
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

    fn median(&self) -> f64 {
        let mut sorted = self.pivots.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[(sorted.len() - 1) / 2]
    }

    /// A's typical curvature for the residual. In doubt it stays near the host's diagonal.
    pub fn typical(&self, has_diagonal: bool) -> f64 {
        match (self.count, has_diagonal) {
            (0, _) => 1.0,
            (_, false) => self.least(),
            _ if self.least() > 1.0 => self.least(),
            _ => self
                .pivots
                .iter()
                .fold(0.0, |most, &pivot| pivot.max(most))
                .min(1.0),
        }
    }

    pub fn shift(&self) -> f64 {
        self.repair.max(LEAST_SHIFT * self.theta())
    }

    /// How far the largest curvature stands above theta.
    pub fn spread(&self) -> f64 {
        (self.largest / self.theta()).max(1.0)
    }

    pub fn largest(&self) -> f64 {
        self.largest
    }

    /// Takes in the newest direction.
    pub fn learn(&mut self, directions: &Directions, team: &mut Team) -> Result<(), Error> {
        let last = directions.len() - 1;
        self.largest = self.largest.max(directions.energy[(last, last)].abs());
        let Some(metric) = self.factor(directions, team)? else {
            return Ok(());
        };
        let pivot = metric.energy.last_pivot() / metric.gram.last_pivot() - self.shift();
        let [pivot] = team.maxima([pivot])?;
        // A direction in A's null space says nothing of the others.
        if pivot > self.repair.max(1e-13 * self.largest) {
            self.count += 1;
            self.pivots.push(pivot);
            if self.pivots.len() > 5 {
                self.pivots.remove(0);
            }
        }
        Ok(())
    }

    /// `None` if the directions have become dependent.
    pub fn factor(
        &mut self,
        directions: &Directions,
        team: &mut Team,
    ) -> Result<Option<Metric>, Error> {
        let gram = Llt::new(directions.gram.clone());
        let mut energy = Llt::new(directions.shifted_energy(self.shift()));
        loop {
            let [is_dependent, is_indefinite] =
                team.maxima([f64::from(gram.is_none()), f64::from(energy.is_none())])?;
            if is_dependent > 0.0 || is_indefinite == 0.0 {
                let metric = gram.zip(energy).filter(|_| is_dependent == 0.0);
                return Ok(metric.map(|(gram, energy)| Metric { gram, energy }));
            }
            let tried = 4.0 * self.shift().max(1e-15 * self.largest);
            if !(..=(1e-4 + 30.0 * self.asymmetry) * self.largest).contains(&(tried / 8.0)) {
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

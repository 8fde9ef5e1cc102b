//! The factors of S'S and Y'S, which give lengths and energies from inner products alone.

use super::directions::{Directions, InnerProducts};
use crate::error::Error;
use crate::linear::{communicator::Communicator, dense::Llt, vector::dot};
use crate::method::model::pair::{LEAST_SHIFT, MAX_GROWTH};
use crate::method::model::pivots::Pivots;
use crate::method::rounding::{ERROR_BOUND_MARGIN, NULL_EIGENVALUE};
use crate::method::{diagnosis::operator::check_sign, subproblem::dual_newton::Norms};

pub(super) struct Factors {
    pub gram: Llt,
    /// Of Y'S + shift S'S.
    pub energy: Llt,
    pub theta: f64,
}

/// With the last direction's pivot.
pub(super) type Factored = (Factors, f64);

/// Where a vector lies, relative to the span of the directions.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The length of its component orthogonal to the span.
    pub orthogonal: f64,
    /// The length of the weights that take it to that component.
    pub weight: f64,
    /// The part of v'A v that the span accounts for.
    pub energy: f64,
}

/// What Y'S needs added to be positive definite, where rounding, noise or a singular A spoil it.
#[derive(Default)]
pub(super) struct Shift {
    pub repair: f64,
}

impl Shift {
    pub fn at(&self, theta: f64) -> f64 {
        self.repair.max(LEAST_SHIFT * theta)
    }

    /// The factors and the last direction's pivot; `None` if the directions have become dependent.
    pub fn factor(
        &mut self,
        directions: &Directions,
        pivots: &Pivots,
        asymmetry: f64,
        comm: &mut Communicator,
    ) -> Result<Option<Factored>, Error> {
        let (gram, theta) = (Llt::new(directions.gram.clone()), pivots.theta());
        let mut energy = Llt::new(directions.shifted_energy(self.at(theta)));
        loop {
            let both = gram.as_ref().zip(energy.as_ref());
            let pivot = both.map_or(0.0, |(gram, energy)| {
                energy.last_pivot() / gram.last_pivot()
            });
            let failed = [gram.is_none(), energy.is_none()].map(f64::from);
            let [is_dependent, is_indefinite, pivot] =
                comm.maxima([failed[0], failed[1], pivot])?;
            if is_dependent > 0.0 || is_indefinite == 0.0 {
                let both = gram.zip(energy).filter(|_| is_dependent == 0.0);
                let factors = both.map(|(gram, energy)| Factors {
                    gram,
                    energy,
                    theta,
                });
                return Ok(factors.map(|factors| (factors, pivot - self.at(theta))));
            }
            let tried = 4.0 * self.at(theta).max(4.0 * f64::EPSILON * pivots.largest);
            let error = MAX_GROWTH * asymmetry * pivots.largest
                + ERROR_BOUND_MARGIN * MAX_GROWTH * directions.error_bound();
            check_sign(-tried, pivots.largest, error)?;
            // Twice a shift that works leaves the factor well away from singular.
            self.repair = 2.0 * tried;
            energy = Llt::new(directions.shifted_energy(tried))
                .and_then(|_| Llt::new(directions.shifted_energy(self.repair)));
        }
    }

    /// Whether the last direction lies in A's null space, and so says nothing of the others.
    /// Its pivot is then the shift times its squared length, and falls with the shift.
    pub fn is_null(
        &self,
        (factors, pivot): (&Factors, f64),
        directions: &Directions,
        largest: f64,
        comm: &mut Communicator,
    ) -> Result<bool, Error> {
        let shift = self.at(factors.theta);
        if pivot <= self.repair.max(NULL_EIGENVALUE * largest) {
            return Ok(true);
        }
        if pivot > MAX_GROWTH.powi(3) * shift || self.repair > LEAST_SHIFT * factors.theta {
            return Ok(false);
        }
        let lighter = Llt::new(directions.shifted_energy(0.01 * shift));
        let falls = |lighter: Llt| lighter.last_pivot() < 0.1 * factors.energy.last_pivot();
        comm.any(lighter.is_none_or(falls))
    }
}

impl Factors {
    pub fn place(&self, v: &InnerProducts, comm: &mut Communicator) -> Result<Place, Error> {
        let weights = self.gram.solve(v.with_s.clone());
        let [orthogonal, weight, energy] = comm.maxima([
            (v.square - dot(&weights, &v.with_s)).max(0.0).sqrt(),
            (v.square + dot(&weights, &weights)).sqrt(),
            self.energy.inverse_form(v.with_y.clone()),
        ])?;
        Ok(Place {
            orthogonal,
            weight,
            energy,
        })
    }
}

impl Norms for Factors {
    fn squared_mismatch(&self, defect: &[f64]) -> f64 {
        let parts = InnerProducts::new(defect, 0.0);
        self.gram.inverse_form(parts.with_s) + self.energy.inverse_form(parts.with_y) / self.theta
    }

    fn unexplored(&self, inner_products: &[f64], square: f64) -> f64 {
        let with_s = InnerProducts::new(inner_products, square).with_s;
        (square - self.gram.inverse_form(with_s)).max(0.0).sqrt()
    }
}

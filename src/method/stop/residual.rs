//! The residual, and the factor on the diagonal in it.

use crate::error::Error;
use crate::linear::{communicator::Communicator, vector::dot};
use crate::problem::residual::{Point, Problem};

/// Where A's curvature is below this, the host's diagonal is too large to stand alone in the residual.
pub(crate) const LEAST_USUAL_CURVATURE: f64 = 0.02;
/// A's least curvature lies above this only if the diagonal is too small.
pub(crate) const MOST_USUAL_CURVATURE: f64 = 1000.0;
/// Beyond this curvature, the residual with the host's diagonal would be lost in rounding.
const FAR_TOO_SMALL: f64 = 1e7;

/// The residual with the diagonal multiplied by `factor`, and its r0.
#[derive(Clone, Copy)]
struct Reading {
    factor: f64,
    first_error: f64,
    /// |x| where r0 was measured.
    first_size: f64,
}

pub(crate) struct ResidualScale {
    /// The point at which r0 is measured: the feasible one nearest to zero.
    pub start: Point,
    /// With springs that point has forces, which r0 must not fall below.
    has_springs: bool,
    /// The residual is the largest of these.
    readings: Vec<Reading>,
    /// The error in A x - b that made a residual of 1, at the point last measured.
    pub unit: f64,
    /// |x| and |A x| at that point.
    pub size: f64,
    pub product_size: f64,
    /// Whether all contacts were open there, so that r0 stands in for |x|.
    pub is_unloaded: bool,
    tolerance: f64,
}

impl ResidualScale {
    pub fn new(start: Point, has_springs: bool, tolerance: f64) -> Self {
        Self {
            start,
            has_springs,
            readings: Vec::new(),
            unit: 0.0,
            size: 0.0,
            product_size: 0.0,
            is_unloaded: false,
            tolerance,
        }
    }

    /// Adopts A's curvature relative to the diagonal. Returns whether the measure changed.
    pub fn calibrate(
        &mut self,
        curvature: f64,
        has_diagonal: bool,
        problem: &Problem,
        comm: &mut Communicator,
    ) -> Result<bool, Error> {
        let factors: &[f64] = match has_diagonal {
            true if (LEAST_USUAL_CURVATURE..=MOST_USUAL_CURVATURE).contains(&curvature) => &[1.0],
            // The host's own measure can still be met, so a converged answer meets both.
            true if curvature < FAR_TOO_SMALL => &[curvature, 1.0],
            _ => &[curvature],
        };
        let is_near = self.readings.len() == factors.len()
            && (self.factor() == factors[0]
                || (factors[0] != 1.0 && (0.5..=1.5).contains(&(self.factor() / factors[0]))));
        if is_near {
            return Ok(false);
        }
        self.readings.clear();
        for &factor in factors {
            let (error, first_size) = problem.error_and_size(&self.start, factor, comm)?;
            let first_error = match self.has_springs {
                true => error.max(first_size),
                false => error,
            };
            self.readings.push(Reading {
                factor,
                first_error,
                first_size,
            });
        }
        Ok(true)
    }

    /// The factor on the diagonal.
    pub fn factor(&self) -> f64 {
        self.readings[0].factor
    }

    /// r0, in the units of the scaled forces.
    pub fn first_error(&self) -> f64 {
        self.readings[0].first_error
    }

    /// The residual that an error in forces of this size amounts to.
    pub fn relative(&self, error: f64, size: f64) -> f64 {
        relative(error, divisor(size, self.first_error()))
    }

    pub fn residual(
        &mut self,
        problem: &Problem,
        point: &Point,
        comm: &mut Communicator,
    ) -> Result<f64, Error> {
        let mut largest = 0.0_f64;
        for reading in self.readings.iter().rev() {
            let [error, size, product_size] = problem.lengths(point, reading.factor, comm)?;
            // P(v) = 0. Through springs, x = 0 is reached only to within their own forces.
            self.is_unloaded = self.has_springs && error == size;
            let size = if self.is_unloaded {
                reading.first_error
            } else {
                size
            };
            let divisor = divisor(size, reading.first_error);
            // Under a diagonal that is far too large, r0 can be lost in the rounding of x.
            if reading.factor > self.factor()
                && f64::EPSILON * size > 0.1 * reading.first_error * self.tolerance
            {
                continue;
            }
            // Forces that have run away swallow the gradient, and x - P(v) rounds to zero.
            // So do multipliers, whose rounding could press a sliding body until it sticks.
            let motion = 0.1 * dot(&point.multipliers, &point.multipliers).sqrt() / reading.factor;
            let lost = f64::EPSILON * (size - reading.first_size).max(motion);
            largest = largest.max(relative(if lost > error { lost } else { error }, divisor));
            (self.unit, self.size, self.product_size) =
                (divisor * reading.factor, size, product_size);
        }
        Ok(largest)
    }
}

/// clamp(|x|, 1e-6 r0, r0), by which r(x) is divided.
fn divisor(size: f64, first_error: f64) -> f64 {
    size.max(1e-6 * first_error).min(first_error)
}

/// With a divisor of zero only an exact solution passes, and NaN never does.
pub(crate) fn relative(error: f64, divisor: f64) -> f64 {
    match error / divisor {
        _ if error == 0.0 => 0.0,
        ratio if ratio.is_nan() => f64::INFINITY,
        ratio => ratio,
    }
}

//! The measure of convergence: the residual, and the rule for rescaling the diagonal in it.

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::dot;
use crate::problem::residual::{Point, Problem, divisor, relative};

/// A's typical curvature, relative to the host's diagonal, for which that diagonal stands.
pub(super) const TRUSTED: std::ops::RangeInclusive<f64> = 0.02..=1000.0;

/// Beyond this curvature, the host's diagonal is surely wrong, and its measure needlessly hard.
const FAR_TOO_SMALL: f64 = 1e7;

/// The residual with the diagonal multiplied by `factor`, and its r0.
#[derive(Clone, Copy)]
struct Reading {
    factor: f64,
    first_error: f64,
    /// |x| where r0 was measured.
    first_size: f64,
}

pub(super) struct Gauge {
    /// The feasible point nearest to zero.
    pub start: Point,
    /// The residual is the largest of these.
    readings: Vec<Reading>,
    /// The error in A x - b that made a residual of 1, at the point last measured.
    pub unit: f64,
    /// |x| at that point.
    pub size: f64,
    tolerance: f64,
}

impl Gauge {
    pub fn new(start: Point, tolerance: f64) -> Self {
        Self {
            start,
            readings: Vec::new(),
            unit: 0.0,
            size: 0.0,
            tolerance,
        }
    }

    /// Adopts an estimate of A's typical curvature. Returns whether the measure changed.
    pub fn calibrate(
        &mut self,
        curvature: f64,
        has_diagonal: bool,
        problem: &Problem,
        comm: &mut Communicator,
    ) -> Result<bool, Error> {
        let factors: &[f64] = match has_diagonal {
            true if TRUSTED.contains(&curvature) => &[1.0],
            // The host's own measure can still be met, so a converged answer meets both.
            true if curvature < FAR_TOO_SMALL => &[curvature, 1.0],
            _ => &[curvature],
        };
        let is_near = self.readings.len() == factors.len()
            && (self.readings[0].factor == factors[0]
                || (factors[0] != 1.0 && (0.5..=1.5).contains(&(self.factor() / factors[0]))));
        if is_near {
            return Ok(false);
        }
        self.readings.clear();
        for &factor in factors {
            let (first_error, first_size) = error_and_size(problem, &self.start, factor, comm)?;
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

    pub fn residual(
        &mut self,
        problem: &Problem,
        point: &Point,
        comm: &mut Communicator,
    ) -> Result<f64, Error> {
        let mut largest = 0.0_f64;
        for reading in self.readings.iter().rev() {
            let (error, size) = error_and_size(problem, point, reading.factor, comm)?;
            let divisor = divisor(size, reading.first_error);
            // Under a diagonal that is far too large, r0 can be lost in the rounding of x.
            if reading.factor > self.factor()
                && f64::EPSILON * size > 0.1 * reading.first_error * self.tolerance
            {
                continue;
            }
            // Forces that have run away swallow the gradient, and x - P(y) rounds to zero.
            let lost = f64::EPSILON * (size - reading.first_size);
            largest = largest.max(relative(if lost > error { lost } else { error }, divisor));
            (self.unit, self.size) = (divisor * reading.factor, size);
        }
        Ok(largest)
    }
}

/// r(x), with the distance from the plane of the equalities, and |x|.
pub(super) fn error_and_size(
    problem: &Problem,
    point: &Point,
    factor: f64,
    comm: &mut Communicator,
) -> Result<(f64, f64), Error> {
    let mut sums = problem.residual_sums(point, 1.0 / factor).to_vec();
    sums.extend(problem.rows.iter().map(|row| dot(row, &point.x)));
    comm.sum(&mut sums)?;
    let misses = sums[2..].iter().zip(&problem.totals);
    let off_plane: f64 = misses.map(|(sum, total)| (sum - total).powi(2)).sum();
    Ok(((sums[0] + off_plane).sqrt(), sums[1].sqrt()))
}

/// e - Q x.
pub(super) fn misses(
    problem: &Problem,
    x: &[f64],
    comm: &mut Communicator,
) -> Result<Vec<f64>, Error> {
    let mut sums: Vec<f64> = problem.rows.iter().map(|row| dot(row, x)).collect();
    comm.sum(&mut sums)?;
    Ok(problem
        .totals
        .iter()
        .zip(sums)
        .map(|(total, sum)| total - sum)
        .collect())
}

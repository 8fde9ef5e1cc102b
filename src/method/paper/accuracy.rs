//! Why a method does not get on: an inexact product, or rounding.

use super::run::Run;
use crate::error::Status;
use crate::linear::vector::{add_scaled, dot};
use crate::method::diagnosis::operator::inexact;
use crate::method::halt::Halt;
use crate::problem::residual::Point;

/// A product whose error is within so many roundings of |A| |x| counts as exact.
const ROUNDINGS: f64 = 1e3;

pub(super) fn stalled(reason: &str) -> Halt {
    Halt::Short(Status::Stalled, reason.into())
}

impl Run<'_, '_> {
    /// The point's residual, as far as rounding lets it be known: forces so large that the
    /// gradient is lost in their last digit must not pass for exact.
    pub fn estimate(&self, point: &Point) -> f64 {
        let step = 1.0 / self.session.criterion.scale.factor();
        let [error, size, _] = self
            .session
            .problem
            .residual_sums(point, step)
            .map(f64::sqrt);
        self.as_residual(error + f64::EPSILON * size, size)
    }

    /// The residual that an error in forces of this size amounts to.
    fn as_residual(&self, error: f64, size: f64) -> f64 {
        self.session.criterion.scale.relative(error, size)
    }

    /// The residual that the rounding of x alone can hide.
    fn resolution(&self, point: &Point) -> f64 {
        let size = dot(&point.x, &point.x).sqrt();
        self.as_residual(f64::EPSILON * size, size)
    }

    /// Ends a solve whose forces have outgrown the loads by all the digits of a double.
    pub fn check_bounded(&self, point: &Point) -> Result<(), Halt> {
        match self.resolution(point) < 1e-2 {
            true => Ok(()),
            false => Err(stalled("the forces grow without bound")),
        }
    }

    /// Ends the solve if the product's error alone explains the point's residual. Takes three
    /// products, and leaves a fresh one in the point.
    pub async fn check_accuracy(&mut self, point: &mut Point) -> Result<(), Halt> {
        let (mut part, mut error) = (
            self.session.problem.origin()?,
            self.session.problem.vector()?,
        );
        self.session.multiply(&point.x, &mut point.ax).await?;
        error.copy_from_slice(&point.ax);
        // An iterative solve with K repeats its own error, but not for x split in two.
        for sign in [0.5, -0.5] {
            self.session.oracle.fill_with_noise(&mut part.x, 0);
            for (share, x) in part.x.iter_mut().zip(&point.x) {
                *share = (0.5 + sign * *share) * x;
            }
            self.session.multiply(&part.x, &mut part.ax).await?;
            add_scaled(&mut error, -1.0, &part.ax);
        }
        let (error, size) = (dot(&error, &error).sqrt(), dot(&point.x, &point.x).sqrt());
        let reach = self.as_residual(error / self.session.criterion.scale.factor(), size);
        if reach + self.resolution(point)
            < (0.2 * self.estimate(point)).max(self.session.tolerance())
        {
            return Ok(());
        }
        if self.stopping.inner_tolerance.is_none() {
            // The best point so far may owe its residual to errors that have piled up in A x.
            self.verify(point).await?;
        }
        if error <= ROUNDINGS * f64::EPSILON * self.largest * size {
            return Err(stalled("rounding errors are the limit"));
        }
        Err(inexact(reach))
    }
}

/// Counts the steps since a quantity last fell to half.
pub(super) struct Halving {
    pub mark: f64,
    pub idle: u64,
}

impl Halving {
    pub const START: Self = Self {
        mark: f64::INFINITY,
        idle: 0,
    };

    pub fn note(&mut self, value: f64) {
        self.idle += 1;
        if value < 0.5 * self.mark {
            *self = Self {
                mark: value,
                idle: 0,
            };
        }
    }
}

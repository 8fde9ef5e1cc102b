//! Why a method does not get on: an inexact product, rounding, or a problem with no solution.

use super::run::Run;
use crate::error::{Error, Status};
use crate::linear::vector::{add_scaled, dot};
use crate::method::session::Halt;
use crate::problem::residual::{Point, relative_residual};
use crate::problem::{blocks, blocks_mut};

/// A product whose error is within so many roundings of |A| |x| counts as exact.
const ROUNDINGS: f64 = 1e3;

/// Curvature below this share of the typical one is none.
const FLAT: f64 = 1e-13;

pub(super) fn stalled(reason: &str) -> Halt {
    Halt::Short(Status::Stalled, reason.into())
}

impl Run<'_, '_> {
    /// The residual that the rounding of x alone can hide.
    pub fn resolution(&self, point: &Point) -> f64 {
        let size = dot(&point.x, &point.x).sqrt();
        relative_residual(f64::EPSILON * size, size, self.session.gauge.first_error())
    }

    /// Ends a solve whose forces have outgrown the loads by all the digits of a double.
    pub fn check_bounded(&self, point: &Point) -> Result<(), Halt> {
        match self.resolution(point) < 1e-2 {
            true => Ok(()),
            false => Err(stalled("the forces grow without bound")),
        }
    }

    /// Ends the solve if the product's error alone gives a residual of `level`. Takes three
    /// products, and leaves a fresh one in the point.
    pub async fn check_accuracy(&mut self, point: &mut Point, level: f64) -> Result<(), Halt> {
        let (mut part, mut error) = (
            self.session.problem.origin()?,
            self.session.problem.vector()?,
        );
        self.session.multiply(&point.x, &mut point.ax).await?;
        error.copy_from_slice(&point.ax);
        // An iterative solve with K repeats its own error, but not for x split in two.
        for sign in [0.5, -0.5] {
            self.fill_with_noise(&mut part.x);
            for (share, x) in part.x.iter_mut().zip(&point.x) {
                *share = (0.5 + sign * *share) * x;
            }
            self.session.multiply(&part.x, &mut part.ax).await?;
            add_scaled(&mut error, -1.0, &part.ax);
        }
        let (error, size) = (dot(&error, &error).sqrt(), dot(&point.x, &point.x).sqrt());
        let gauge = &self.session.gauge;
        let reach = relative_residual(error / gauge.factor(), size, gauge.first_error());
        if reach + self.resolution(point) < level {
            return Ok(());
        }
        if error <= ROUNDINGS * f64::EPSILON * self.largest * size {
            return Err(stalled("rounding errors are the limit"));
        }
        let reason = format!(
            "the product's accuracy is the limit: its error alone gives a residual near {reach:.0e}"
        );
        Err(Halt::Short(Status::InexactProduct, reason))
    }

    /// Turns a stall into "no solution" where the way that the forces went proves it.
    pub async fn explain(&mut self, ending: Result<(), Halt>, last: &Point) -> Result<(), Halt> {
        if !matches!(ending, Err(Halt::Short(Status::Stalled, _))) {
            return ending;
        }
        // The part of the last forces that could grow for ever within the constraints.
        let mut ray = self.session.problem.origin()?;
        let laws = self.session.problem.laws.iter().zip(blocks(&last.x));
        for (ray, (law, x)) in blocks_mut(&mut ray.x).iter_mut().zip(laws) {
            let is_tied = law.lower == f64::NEG_INFINITY;
            ray[0] = if is_tied {
                x[0]
            } else {
                (x[0] - law.lower.max(0.0)).max(0.0)
            };
            if law.cohesion == f64::INFINITY {
                ray[1..].copy_from_slice(&x[1..]);
            }
        }
        let work = dot(&ray.x, &self.session.problem.b);
        if !(work > 0.0 && dot(&ray.x, &ray.x).is_finite()) {
            return ending;
        }
        let (square, _) = self.multiply(&ray.x, &mut ray.ax).await?;
        let curvature = dot(&ray.x, &ray.ax);
        // Near a solution the two are of one size.
        if curvature > FLAT * self.typical * square || curvature > 1e-3 * work {
            return ending;
        }
        let slot = (0..ray.x.len()).max_by(|&i, &j| ray.x[i].abs().total_cmp(&ray.x[j].abs()));
        let job = &self.session.job;
        Err(Halt::Failed(Error::NoSolution(format!(
            "the problem is unbounded: b drives forces that A does not resist, most of all at {}",
            job.contacts
                .shape
                .describe(slot.unwrap_or(0), job.settings.base())
        ))))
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

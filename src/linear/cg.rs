//! Preconditioned conjugate gradients for M x = f, a step at a time.
//!
//! The caller owns the loop, so it can await each product, stop by a rule of its own, cut a step
//! short, and update x and A x alike:
//!
//! ```text
//! cg.residual = f - M x
//! cg.restart(precondition, comm)
//! while cg.norm() > goal {
//!     cg.image = M cg.direction
//!     length = cg.best_length(cg.curvature(comm)), or stop if there is none
//!     x += length * cg.direction
//!     cg.advance(length, precondition, comm)
//! }
//! ```
//!
//! An iteration takes two reductions and allocates nothing.

use super::communicator::Communicator;
use super::vector::{add_scaled, dot};
use crate::error::Error;
use crate::storage::filled;

/// Writes z = P^-1 r, given r and z.
pub(crate) trait Precondition:
    FnOnce(&[f64], &mut [f64], &mut Communicator) -> Result<(), Error>
{
}
impl<F: FnOnce(&[f64], &mut [f64], &mut Communicator) -> Result<(), Error>> Precondition for F {}

pub(crate) struct Cg {
    /// r = f - M x. The caller sets it before `restart`.
    pub residual: Vec<f64>,
    /// p, the next vector to multiply.
    pub direction: Vec<f64>,
    /// The caller puts M p here; `advance` then uses it as work space.
    pub image: Vec<f64>,
    /// r' P^-1 r.
    fit: f64,
    /// r' r.
    square: f64,
}

impl Cg {
    /// This can fail on one rank alone: pass it through `Communicator::agree`.
    pub fn new(length: usize) -> Result<Self, Error> {
        let vector = || filled(length, 0.0, "the vectors of CG");
        Ok(Self {
            residual: vector()?,
            direction: vector()?,
            image: vector()?,
            fit: 0.0,
            square: 0.0,
        })
    }

    /// Starts a new sequence of directions from `residual`.
    pub fn restart(
        &mut self,
        precondition: impl Precondition,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        self.measure(precondition, comm)?;
        self.direction.copy_from_slice(&self.image);
        Ok(())
    }

    /// |r|.
    pub fn norm(&self) -> f64 {
        self.square.sqrt()
    }

    /// r' P^-1 r.
    pub fn fit(&self) -> f64 {
        self.fit
    }

    /// p' M p.
    pub fn curvature(&self, comm: &mut Communicator) -> Result<f64, Error> {
        Ok(comm.sums([dot(&self.direction, &self.image)])?[0])
    }

    /// The step along p that minimises the energy, unless the curvature is not positive.
    pub fn best_length(&self, curvature: f64) -> Option<f64> {
        Some(self.fit / curvature).filter(|length| curvature > 0.0 && length.is_finite())
    }

    /// Updates r for the caller's step along p, and finds the next direction.
    pub fn advance(
        &mut self,
        length: f64,
        precondition: impl Precondition,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        add_scaled(&mut self.residual, -length, &self.image);
        let last_fit = self.fit;
        self.measure(precondition, comm)?;
        let kept = self.fit / last_fit;
        for (direction, preconditioned) in self.direction.iter_mut().zip(&self.image) {
            *direction = preconditioned + kept * *direction;
        }
        Ok(())
    }

    /// Leaves P^-1 r in `image`.
    fn measure(
        &mut self,
        precondition: impl Precondition,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let residual = &self.residual;
        precondition(residual, &mut self.image, comm)?;
        [self.fit, self.square] =
            comm.sums([dot(residual, &self.image), dot(residual, residual)])?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// M = S (I + u u') S and P = S^2 leave two distinct eigenvalues, whatever S is.
    #[test]
    fn takes_one_step_for_each_distinct_eigenvalue() {
        let scales = [1.0, 30.0, 0.02, 7.0, 500.0];
        let multiply = |v: &[f64], mv: &mut [f64]| {
            let along = dot(&scales, v);
            (0..5).for_each(|i| mv[i] = scales[i] * (scales[i] * v[i] + along));
        };
        let precondition = |r: &[f64], z: &mut [f64], _: &mut Communicator| {
            (0..5).for_each(|i| z[i] = r[i] / (scales[i] * scales[i]));
            Ok(())
        };
        let (planted, mut x) = ([3.0, -1.0, 40.0, 0.5, 0.01], [0.0; 5]);
        let (mut cg, mut comm) = (Cg::new(5).unwrap(), Communicator::default());
        multiply(&planted, &mut cg.residual);
        cg.restart(precondition, &mut comm).unwrap();
        for _ in 0..2 {
            multiply(&cg.direction, &mut cg.image);
            let length = cg.best_length(cg.curvature(&mut comm).unwrap()).unwrap();
            add_scaled(&mut x, length, &cg.direction);
            cg.advance(length, precondition, &mut comm).unwrap();
        }
        assert!((0..5).all(|i| (x[i] / planted[i] - 1.0).abs() < 1e-10));
        assert_eq!(comm.reductions, 5);
        assert_eq!(cg.best_length(-1.0), None);
    }
}

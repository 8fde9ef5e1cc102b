//! The linear systems of the interior point and of Newton's method.

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::problem::BlockMatrix;

/// A, or a model of it, that can be solved with for no product. With a block-diagonal J:
///
/// ```text
/// (I - J) dx + J (A dx - Q' dalpha) / tau = c        Q dx = imbalance
/// ```
///
/// J is the derivative of the contact law's projection, or the barrier's counterpart of it.
pub(crate) trait System {
    /// tau, the typical curvature of A.
    fn curvature(&self) -> f64;

    fn multiply(&mut self, v: &[f64], av: &mut [f64], comm: &mut Communicator)
    -> Result<(), Error>;

    fn factor(&mut self, jacobians: &[BlockMatrix], comm: &mut Communicator) -> Result<(), Error>;

    /// Turns c into dx and `imbalance` into dalpha. A singular system leaves them not finite.
    fn solve(
        &mut self,
        c: &mut [f64],
        imbalance: &mut [f64],
        comm: &mut Communicator,
    ) -> Result<(), Error>;
}

//! How far given forces and gaps are from the contact law, for the host's own Newton loop.

use super::Solver;
use crate::error::Error;
use crate::linear::vector::add_weighted;
use crate::problem::blocks;
use crate::problem::contacts::{Domain, check};
use crate::problem::rows::contact_squares;
use crate::problem::scaling::Scaling;
use crate::storage::{collected, filled};

impl Solver {
    /// |x - P(x - h / D)|, which is a force. h has each contact's gap, and minus its slip in this
    /// step. It takes no product; all ranks of a distributed solve must call it.
    pub fn get_law_residual(&mut self, x: &[f64], h: &[f64]) -> Result<f64, Error> {
        self.abandon();
        let units = self
            .model()
            .map(|model| contact_squares(&model.b, self.contacts.shape))
            .transpose();
        let prepared = self
            .prepare_law_residual(x, h)
            .and_then(|prepared| Ok((prepared, units?)));
        let (shape, comm) = (self.contacts.shape, &mut self.belongings.hooks.comm);
        let counts = (comm.reductions, comm.reduced_values);
        let ((diagonal, gradient), units) = comm.agree(prepared)?;
        let scaling = Scaling::new(shape, Some(&diagonal), units.as_deref(), comm)?;
        let square = || {
            let (mut forces, laws) = (
                filled(shape.slots(), 0.0, "a work vector")?,
                scaling.laws(&self.contacts)?,
            );
            scaling.forces_from_host(x, &mut forces);
            let gradient = scaling.diagonal_from_host(&gradient, 1)?;
            let term = |block: usize| {
                let (x, gradient) = (blocks(&forces)[block], blocks(&gradient)[block]);
                let projected = laws[block].project([0, 1, 2].map(|j| x[j] - gradient[j]));
                (0..3)
                    .map(|j| ((x[j] - projected[j]) * scaling.factors[3 * block + j]).powi(2))
                    .sum::<f64>()
            };
            Ok((0..laws.len()).map(term).sum())
        };
        let square = comm.agree(square())?;
        let [square] = comm.sums([square])?;
        (comm.reductions, comm.reduced_values) = counts;
        Ok(square.sqrt())
    }

    /// The diagonal, from the operator or else the last solve, and the gradient.
    fn prepare_law_residual(
        &mut self,
        x: &[f64],
        h: &[f64],
    ) -> Result<(Vec<f64>, Vec<f64>), Error> {
        let (shape, base) = (self.contacts.shape, self.settings.base());
        check("x", x, shape.unknowns(), Domain::Finite, base)?;
        check("h", h, shape.unknowns(), Domain::Finite, base)?;
        let given = self
            .operator
            .as_mut()
            .map_or(Ok(None), |operator| operator.diagonal(shape.unknowns()))?;
        let diagonal = match (
            self.contact_diagonal(given, self.model().is_some())?,
            &self.last,
        ) {
            (Some(diagonal), _) => diagonal,
            (None, Some(last)) => last.diagonal(shape)?,
            (None, None) => {
                let missing = "the law's residual needs a diagonal: set a model or an operator with one, or solve first";
                return Err(Error::InvalidState(missing.into()));
            }
        };
        let mut gradient = collected(h.iter().copied(), "a work vector")?;
        self.compliance
            .iter()
            .for_each(|compliance| add_weighted(&mut gradient, 1.0, compliance, x));
        Ok((diagonal, gradient))
    }
}

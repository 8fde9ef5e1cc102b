//! The check of a host's operator.

use super::Solver;
use crate::error::Error;
use crate::operator::check_prober::Prober;
use crate::operator::check_report::{GivenDiagonal, OperatorReport};
use crate::problem::contacts::{Domain, check};

impl Solver {
    /// Tests the operator in at most 13 products, and reports in words. The last solve's results
    /// stay. All ranks of a distributed solve must call it, and get the same findings.
    pub fn check_operator(&mut self) -> Result<OperatorReport, Error> {
        self.abandon();
        let (shape, base) = (self.contacts.shape, self.settings.base());
        let comm = &mut self.belongings.hooks.comm;
        let counts = (comm.reductions, comm.reduced_values);
        let missing = || Error::InvalidState("there is no operator to check".into());
        let operator = comm.agree(self.operator.as_mut().ok_or_else(missing))?;
        let diagonal = comm.agree(operator.diagonal(shape.unknowns()))?;
        let refusal = diagonal.as_ref().and_then(|entries| {
            let domain = Domain::FiniteNonNegative;
            check("diagonal", entries, shape.unknowns(), domain, base).err()
        });
        let flags = [refusal.is_some(), diagonal.is_some()].map(f64::from);
        let given = match (comm.maxima(flags)?, refusal) {
            (_, Some(Error::InvalidArgument(reason))) => GivenDiagonal::Refused(reason),
            ([1.0, _], _) => GivenDiagonal::Refused("Another rank's is not valid".into()),
            ([_, 1.0], _) => GivenDiagonal::Usable,
            _ => GivenDiagonal::Missing,
        };
        let diagonal = diagonal.filter(|_| matches!(given, GivenDiagonal::Usable));
        let mut product = |x: &mut [f64], y: &mut [f64]| operator.multiply(x, y);
        let measures = Prober::new(&mut product, comm, (shape, base), diagonal.as_deref())
            .and_then(Prober::measure);
        (comm.reductions, comm.reduced_values) = counts;
        Ok(measures?.report(given, self.settings.tolerance, self.settings.symmetric != 0))
    }
}

//! A solve with a model: f and h go in, forces and displacements come out.

use super::{Operator, Solver};
use crate::error::{Error, Status, refuse};
use crate::linear::vector::dot;
use crate::method::job::{Equalities, Job};
use crate::operator::model::Model;
use crate::problem::contacts::{Domain, check, check_length};
use crate::storage::{filled, reserved};
use std::sync::Arc;

impl Solver {
    /// Finds the forces x and displacements u under the load f, with B u <= h along the normals.
    /// It solves with K once for f, and once for each product.
    pub fn solve_model(
        &mut self,
        f: &[f64],
        h: Option<&[f64]>,
        x: &mut [f64],
        u: Option<&mut [f64]>,
    ) -> Result<Status, Error> {
        let mut model = match self.operator.take() {
            Some(Operator::Model(model)) => model,
            other => {
                self.operator = other;
                let missing = "there is no model: set one before solving with it";
                return Err(self.fail_model_solve(Error::InvalidState(missing.into())));
            }
        };
        let checked = self.check_model_arguments(&model, f, h, x, u.as_deref());
        let job = self
            .agree_to_solve(checked)
            .and_then(|b| self.model_job(&mut model, f, h, x, b));
        let status = self.drive(job, x, |v, av| model.multiply(v, av));
        if let (Some(outcome), Some(u)) = (&self.outcome, u) {
            model.displacements(&outcome.multipliers, u);
        }
        self.operator = Some(Operator::Model(model));
        status
    }

    /// Like `fail_solve`, where the other ranks are in `solve_model`.
    pub(crate) fn fail_model_solve(&mut self, error: Error) -> Error {
        let agreed = self.agree_to_solve::<()>(Err(error.clone()));
        self.fail_solve(agreed.err().unwrap_or(error))
    }

    /// Returns room for b.
    fn check_model_arguments(
        &self,
        model: &Model,
        f: &[f64],
        h: Option<&[f64]>,
        x: &[f64],
        u: Option<&[f64]>,
    ) -> Result<Vec<f64>, Error> {
        if model.modes.as_ref().map(Arc::as_ptr) != self.rigid_modes.as_ref().map(Arc::as_ptr) {
            let stale = "the rigid-body modes were set after the model: set the model again";
            return Err(Error::InvalidState(stale.into()));
        }
        let (dofs, unknowns, base) = (model.dofs(), self.unknowns(), self.settings.base());
        check("f", f, dofs, Domain::Finite, base)?;
        h.map_or(Ok(()), |h| check("h", h, unknowns, Domain::Finite, base))?;
        u.map_or(Ok(()), |u| check_length("u", u.len(), dofs))?;
        check_length("x", x.len(), unknowns)?;
        filled(unknowns, 0.0, "b")
    }

    /// A distributed solve with K is collective, so no rank may enter it unless all do.
    fn agree_to_solve<T>(&mut self, checked: Result<T, Error>) -> Result<T, Error> {
        self.abandon();
        let comm = &mut self.belongings.hooks.comm;
        let refusal = self.refusal.take().filter(|_| comm.is_distributed());
        let checked = comm.agree(refusal.map_or(checked, Err))?;
        let modes = self.rigid_modes.as_ref().map_or(0, |modes| modes.count) as f64;
        let [most, fewest] = comm.maxima([modes, -modes])?;
        if most != -fewest {
            refuse!("the ranks differ in the number of rigid-body modes");
        }
        Ok(checked)
    }

    fn model_job(
        &mut self,
        model: &mut Model,
        f: &[f64],
        h: Option<&[f64]>,
        x: &[f64],
        mut b: Vec<f64>,
    ) -> Result<Job, Error> {
        let formed = model.right_side(f, h, &mut b);
        let mut equalities = self.equalities.clone();
        if let Some(modes) = &model.modes {
            // Equilibrium: R' (f - B' x) = 0. The host's own equalities follow.
            let (host, comm) = (self.equalities.as_deref(), &mut self.belongings.hooks.comm);
            let host_totals = host.map_or(&[][..], |host| &host.e);
            let mut e = comm.agree(reserved(modes.count + host_totals.len(), "the equalities"))?;
            e.extend(modes.iter().map(|mode| dot(mode, f)));
            comm.sum(&mut e)?;
            e.extend_from_slice(host_totals);
            let g = modes.equilibrium_rows(&model.b, host.map(|host| &host.g))?;
            equalities = Some(Arc::new(Equalities { g, e }));
        }
        formed?;
        Ok(Job {
            equalities,
            ..self.job(&b, x, model.diagonal()?)?
        })
    }
}

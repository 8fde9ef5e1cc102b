//! The way in from a finite element model: B, K and f go in, forces and displacements come out.

use super::{Operator, Solver};
use crate::error::{Error, Status, refuse};
use crate::linear::vector::dot;
use crate::method::job::{Equalities, Job};
use crate::operator::matrix::Matrix;
use crate::operator::model::{Model, Stiffness, StiffnessSolve};
use crate::operator::model_factor::StiffnessFactor;
use crate::operator::model_modes::RigidModes;
use crate::problem::contacts::{Domain, check, check_length};
use crate::storage::{filled, reserved};
use std::sync::Arc;

impl Solver {
    /// Gives A = B K^-1 B' by B, which has a row for each unknown, and by a solve with K.
    /// With rigid-body modes, `solve` may apply any symmetric generalized inverse.
    pub fn set_model(
        &mut self,
        b: &Matrix,
        stiffness_diagonal: Option<&[f64]>,
        solve: StiffnessSolve,
    ) -> Result<(), Error> {
        self.change(|solver| {
            solver.check_contact_matrix(b)?;
            if let Some(diagonal) = stiffness_diagonal {
                let (domain, base) = (Domain::FiniteNonNegative, solver.settings.base());
                check("stiffness_diagonal", diagonal, b.columns(), domain, base)?;
            }
            solver.install_model(b, Stiffness::Host(solve), stiffness_diagonal)
        })
    }

    /// Gives A = B K^-1 B' by B and K, and factors K on as many threads as "threads" allows.
    pub fn set_model_matrix(&mut self, b: &Matrix, k: &Matrix) -> Result<(), Error> {
        self.change(|solver| {
            solver.check_contact_matrix(b)?;
            let (rows, columns, dofs) = (k.rows(), k.columns(), b.columns());
            if rows != dofs || columns != dofs {
                refuse!("k is {rows} x {columns}, but b has {dofs} columns");
            }
            let (modes, threads) = (solver.rigid_modes.as_deref(), solver.settings.threads);
            let diagonal = k.diagonal()?;
            let factor = StiffnessFactor::new(k, &diagonal, b, modes, threads as usize)?;
            let (hooks, entries) = (&mut solver.belongings.hooks, factor.entries());
            hooks.write(format_args!("factored K: {dofs} dofs, {entries} entries"));
            solver.install_model(b, Stiffness::Factor(Box::new(factor)), Some(&diagonal))
        })
    }

    /// Gives `count` motions R with K R = 0, one after another, to the model that is set next.
    /// A count of 0 removes them.
    pub fn set_rigid_modes(
        &mut self,
        dofs: usize,
        count: usize,
        modes: &[f64],
    ) -> Result<(), Error> {
        self.change(|solver| {
            let (length, base) = (dofs.saturating_mul(count), solver.settings.base());
            check("modes", modes, length, Domain::Finite, base)?;
            let modes = (count > 0).then(|| RigidModes::new(dofs, count, modes));
            solver.rigid_modes = modes.transpose()?.map(Arc::new);
            Ok(())
        })
    }

    /// The length of f and u; 0 without a model.
    pub fn dofs(&self) -> usize {
        match &self.operator {
            Some(Operator::Model(model)) => model.dofs(),
            _ => 0,
        }
    }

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

    fn check_contact_matrix(&self, b: &Matrix) -> Result<(), Error> {
        let (rows, dofs, unknowns) = (b.rows(), b.columns(), self.unknowns());
        if rows != unknowns {
            refuse!("b has {rows} rows, but must have one for each of the {unknowns} unknowns");
        }
        match &self.rigid_modes {
            Some(modes) if modes.dofs != dofs => refuse!(
                "b has {dofs} columns, but the rigid-body modes have {} dofs",
                modes.dofs
            ),
            _ => Ok(()),
        }
    }

    fn install_model(
        &mut self,
        b: &Matrix,
        stiffness: Stiffness,
        stiffness_diagonal: Option<&[f64]>,
    ) -> Result<(), Error> {
        let model = Model::new(b, stiffness, stiffness_diagonal, self.rigid_modes.clone())?;
        self.forget_operator();
        self.operator = Some(Operator::Model(model));
        Ok(())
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
        let team = &mut self.belongings.hooks.team;
        let refusal = self.refusal.take().filter(|_| team.is_distributed());
        let checked = team.agree(refusal.map_or(checked, Err))?;
        let modes = self.rigid_modes.as_ref().map_or(0, |modes| modes.count) as f64;
        let [most, fewest] = team.maxima([modes, -modes])?;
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
            let (host, team) = (self.equalities.as_deref(), &mut self.belongings.hooks.team);
            let host_totals = host.map_or(&[][..], |host| &host.e);
            let mut e = team.agree(reserved(modes.count + host_totals.len(), "the equalities"))?;
            e.extend(modes.iter().map(|mode| dot(mode, f)));
            team.sum(&mut e)?;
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

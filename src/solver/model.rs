//! The way in from a finite element model: B, K and the rigid-body modes.

use super::{Operator, Solver};
use crate::error::{Error, refuse};
use crate::operator::matrix::Matrix;
use crate::operator::model::{Model, Stiffness, StiffnessSolve};
use crate::operator::model_factor::StiffnessFactor;
use crate::operator::model_modes::RigidModes;
use crate::problem::contacts::{Domain, check};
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
}

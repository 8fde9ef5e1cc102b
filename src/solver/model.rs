//! The way in from a finite element model: B, K, the bodies and their rigid-body modes.

use super::{Operator, Solver};
use crate::error::{Error, refuse};
use crate::matrix::Matrix;
use crate::operator::model::{Model, Stiffness, StiffnessSolve, stiffness};
use crate::problem::bodies::Bodies;
use crate::problem::contacts::{Domain, check, check_length};
use crate::problem::shape::MAX_UNKNOWNS;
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
            if let Some(dofs) = solver
                .bodies
                .as_ref()
                .map(|bodies| bodies.of.len())
                .filter(|&dofs| dofs != b.columns())
            {
                refuse!(
                    "b has {} columns, but the bodies have {dofs} dofs",
                    b.columns()
                );
            }
            let freedoms = if solver.contacts.shape.dimension == 2 {
                3
            } else {
                6
            };
            let modes = solver
                .rigid_modes
                .as_deref()
                .filter(|_| solver.bodies.is_none());
            let by_modes = modes
                .map(|modes| Bodies::from_modes(modes, freedoms))
                .transpose()?;
            let bodies = solver.bodies.clone().or(by_modes.map(Arc::new));
            let model = Model::new(
                b,
                Stiffness::Host(solve),
                stiffness_diagonal,
                solver.rigid_modes.clone(),
                bodies,
            )?;
            solver.install(Operator::Model(Box::new(model)));
            Ok(())
        })
    }

    /// Gives A = B K^-1 B' by B and K, and factors K on as many threads as "threads" allows.
    /// It finds the rigid-body modes, and adds springs at the contacts if K needs them.
    pub fn set_model_matrix(&mut self, b: &Matrix, k: &Matrix) -> Result<(), Error> {
        self.change(|solver| {
            solver.check_contact_matrix(b)?;
            let (rows, columns, dofs) = (k.rows(), k.columns(), b.columns());
            if rows != dofs || columns != dofs {
                refuse!("k is {rows} x {columns}, but b has {dofs} columns");
            }
            let suggested = solver
                .last
                .as_ref()
                .map(|last| last.springs(solver.contacts.shape))
                .transpose()?;
            let (modes, threads) = (solver.rigid_modes.clone(), solver.settings.threads as usize);
            let (factor, springs) = stiffness::factor(
                (b, k),
                modes.as_deref(),
                (
                    solver.contacts.shape,
                    solver.compliance.as_deref().map(Vec::as_slice),
                ),
                suggested.as_deref(),
                &mut solver.precedent,
                threads,
            )?;
            let hooks = &mut solver.belongings.hooks;
            hooks.write(format_args!(
                "factored K: {dofs} dofs, {} entries",
                factor.entries()
            ));
            if springs.is_some() {
                hooks.write(format_args!(
                    "K needs the support of its contacts, and has springs there"
                ));
            }
            if factor.modes.rows() > 0 || factor.bodies.dofs.count() > 1 {
                let (bodies, modes, found) = (
                    factor.bodies.dofs.count(),
                    factor.modes.rows(),
                    factor.found,
                );
                hooks.write(format_args!(
                    "bodies: {bodies}; rigid-body modes: {modes}, of which found here: {found}"
                ));
            }
            let model = Model::new(
                b,
                Stiffness::Factor(k.clone(), Box::new(factor), springs),
                Some(&k.diagonal()?),
                modes,
                None,
            )?;
            solver.install(Operator::Model(Box::new(model)));
            Ok(())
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
            let list = |put: &mut dyn FnMut(usize, usize, f64)| {
                modes
                    .iter()
                    .enumerate()
                    .for_each(|(place, &value)| put(place / dofs, place % dofs, value))
            };
            solver.rigid_modes = (count > 0)
                .then(|| Matrix::listed(count, dofs, list))
                .transpose()?
                .map(Arc::new);
            Ok(())
        })
    }

    /// The same by a sparse matrix, with a row for each mode. `None` removes them.
    pub fn set_rigid_modes_matrix(&mut self, modes: Option<&Matrix>) {
        self.abandon();
        self.rigid_modes = modes
            .filter(|modes| modes.rows() > 0)
            .cloned()
            .map(Arc::new);
    }

    /// Says, for the model that is set next, that K couples no two dofs with different labels.
    pub fn set_bodies(&mut self, labels: Option<&[i64]>) -> Result<(), Error> {
        self.change(|solver| {
            if labels.is_some_and(|labels| labels.len() > MAX_UNKNOWNS) {
                refuse!("dofs passes the limit of {MAX_UNKNOWNS}");
            }
            solver.bodies = labels.map(Bodies::from_labels).transpose()?.map(Arc::new);
            Ok(())
        })
    }

    /// The length of f and u; 0 without a model.
    pub fn dofs(&self) -> usize {
        self.model().map_or(0, Model::dofs)
    }

    /// B'x, with the present model's B: the forces on the obstacle, dof by dof.
    pub fn get_nodal_forces(&self, x: &[f64], forces: &mut [f64]) -> Result<(), Error> {
        let missing = || Error::InvalidState("nodal forces need B: set a model first".into());
        let model = self.model().ok_or_else(missing)?;
        check(
            "x",
            x,
            self.unknowns(),
            Domain::Finite,
            self.settings.base(),
        )?;
        check_length("forces", forces.len(), model.dofs())?;
        model.b.multiply_transposed(x, forces);
        Ok(())
    }

    pub(super) fn model(&self) -> Option<&Model> {
        match &self.operator {
            Some(Operator::Model(model)) => Some(model),
            _ => None,
        }
    }

    fn check_contact_matrix(&self, b: &Matrix) -> Result<(), Error> {
        let (rows, dofs, unknowns) = (b.rows(), b.columns(), self.unknowns());
        if rows != unknowns {
            refuse!("b has {rows} rows, but must have one for each of the {unknowns} unknowns");
        }
        match &self.rigid_modes {
            Some(modes) if modes.columns() != dofs => refuse!(
                "b has {dofs} columns, but the rigid-body modes have {} dofs",
                modes.columns()
            ),
            _ => Ok(()),
        }
    }
}

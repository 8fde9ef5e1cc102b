//! A solve with a model: f and h go in, forces and displacements come out.

use super::operator::copied;
use super::{Operator, Solver};
use crate::error::{Error, Status, refuse};
use crate::linear::vector::add_scaled;
use crate::matrix::Matrix;
use crate::method::job::{Job, Outcome, State};
use crate::operator::model::{LEAST_ENERGY, Model, stiffness};
use crate::problem::contacts::{Domain, check, check_length};
use crate::problem::equalities::Equalities;
use crate::storage::{collected, filled};
use std::sync::Arc;

/// The relative error of a rigid mode that we have computed.
const MODE_ERROR: f64 = 1e-9;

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
        let mut operator = self.operator.take();
        let outcome = match &mut operator {
            Some(operator @ Operator::Model(_)) => self.solve_with(operator, (f, h), x, u),
            _ => {
                let missing = "there is no model: set one before solving with it";
                Err(self.fail_model_solve(Error::InvalidState(missing.into())))
            }
        };
        self.operator = operator;
        Ok(self.finish(outcome?, x))
    }

    fn solve_with(
        &mut self,
        operator: &mut Operator,
        (f, h): (&[f64], Option<&[f64]>),
        x: &[f64],
        u: Option<&mut [f64]>,
    ) -> Result<Outcome, Error> {
        let model = operator.as_model()?;
        let checked = model
            .allow_for(self.springs())
            .and_then(|()| self.check_model_arguments(model, f, h, x, u.as_deref()));
        let job = self
            .agree_to_solve(checked)
            .and_then(|room| self.model_job(operator, (f, h), x, room));
        let (mut outcome, displacements) = self.solve_and_check(operator, job, Some(f))?;
        let (model, is_distributed) = (
            operator.as_model()?,
            self.belongings.hooks.comm.is_distributed(),
        );
        let checked = self
            .check_stable(model, &outcome)
            .and_then(|()| model.host_multipliers(&mut outcome.multipliers, is_distributed));
        self.belongings.hooks.comm.agree(checked)?;
        if let Some(u) = u {
            u.copy_from_slice(&displacements);
        }
        Ok(outcome)
    }

    /// Our springs must not hide that the body would buckle. Friction counts as holding.
    fn check_stable(&mut self, model: &Model, outcome: &Outcome) -> Result<(), Error> {
        let Some((k, springs)) = model
            .matrix()
            .zip(model.own_springs())
            .filter(|_| outcome.status == Status::Converged)
        else {
            return Ok(());
        };
        let shape = self.contacts.shape;
        let mut is_held = filled(shape.unknowns(), true, "the held rows")?;
        for (contact, (law, &state)) in self.contacts.laws.iter().zip(&outcome.states).enumerate() {
            let has_friction = law.slip_bound(outcome.x[shape.index(contact, 0)]) > 0.0;
            is_held[shape.index(contact, 0)] = state != State::Open;
            (1..shape.dimension).for_each(|j| is_held[shape.index(contact, j)] = has_friction);
        }
        stiffness::check_stable(
            (&model.b, k),
            springs,
            (shape, &is_held),
            &mut self.precedent,
            self.settings.threads as usize,
        )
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
        if model.given_modes.as_ref().map(Arc::as_ptr) != self.rigid_modes.as_ref().map(Arc::as_ptr)
        {
            let stale = "the rigid-body modes were set after the model: set the model again";
            return Err(Error::InvalidState(stale.into()));
        }
        if self.belongings.hooks.comm.is_distributed()
            && model.factor().is_some_and(|factor| factor.found > 0)
        {
            let reason = "k is singular, and ranks cannot share the modes that one finds: set all rigid-body modes";
            return Err(Error::Unsupported(reason.into()));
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
        let modes = self.rigid_modes.as_ref().map_or(0, |modes| modes.rows()) as f64;
        let [most, fewest] = comm.maxima([modes, -modes])?;
        if most != -fewest {
            refuse!("the ranks differ in the number of rigid-body modes");
        }
        Ok(checked)
    }

    fn model_job(
        &mut self,
        operator: &mut Operator,
        (f, h): (&[f64], Option<&[f64]>),
        x: &[f64],
        mut motion: Vec<f64>,
    ) -> Result<Job, Error> {
        let model = operator.as_model()?;
        let formed = model.free_motion(f, &mut motion);
        let equalities = self.with_equilibrium(model, f)?;
        let is_regular = self.check_regular(model, f);
        formed.and(is_regular)?;
        let mut b = collected(motion.iter().copied(), "b")?;
        h.iter().for_each(|h| add_scaled(&mut b, -1.0, h));
        let mut displacement = filled(
            model
                .interface
                .as_ref()
                .map_or(0, |interface| interface.dofs.len()),
            0.0,
            "b",
        )?;
        model.gather(&model.free_displacement, &mut displacement);
        let mut springs = copied(model.own_springs())?;
        let job = self.job_with(operator, &b, x)?;
        springs
            .iter_mut()
            .zip(&job.springs)
            .for_each(|(own, host)| add_scaled(own, 1.0, host));
        Ok(Job {
            equalities,
            springs: springs.or(job.springs),
            gaps: Some(copied(h)?.map_or_else(|| filled(b.len(), 0.0, "h"), Ok)?),
            free_motion: Some(motion),
            free_displacement: Some(displacement),
            ..job
        })
    }

    /// A host's solve with a singular K gives a motion as large as rounding lets it be, of either sign.
    fn check_regular(&mut self, model: &Model, f: &[f64]) -> Result<(), Error> {
        let contact_dofs = model
            .interface
            .iter()
            .flat_map(|interface| interface.dofs.iter().zip(&interface.roots));
        let motions = contact_dofs
            .map(|(&dof, root)| ((model.free_displacement[dof as usize] * root).abs(), dof));
        let (motion, dof) = motions
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default();
        let [load] = self.belongings.hooks.comm.sums([model.scaled_load(f)])?;
        match motion * LEAST_ENERGY > load {
            true => Err(Error::BadOperator(format!(
                "K is singular to rounding: the load moves dof {} freely. A body that only contact holds \
                 needs all of its rigid-body modes",
                dof as usize + model.b.index_base()
            ))),
            false => Ok(()),
        }
    }

    /// R' (f - B' x) = 0, and then the host's own equalities.
    fn with_equilibrium(
        &mut self,
        model: &Model,
        f: &[f64],
    ) -> Result<Option<Arc<Equalities>>, Error> {
        let comm = &mut self.belongings.hooks.comm;
        let Some(modes) = model.modes(comm.is_distributed()) else {
            return Ok(self.equalities.clone());
        };
        let (count, host) = (modes.rows(), self.equalities.as_deref());
        let mut e = comm.agree(filled(
            count + host.map_or(0, |host| host.e.len()),
            0.0,
            "the equalities",
        ))?;
        modes.multiply(f, &mut e);
        comm.sum(&mut e[..count])?;
        host.iter()
            .for_each(|host| e[count..].copy_from_slice(&host.e));
        let rows = modes.times(&model.b.transposed(|_, _| 1.0)?)?;
        let g = Matrix::listed(e.len(), model.b.rows(), |put| {
            rows.entries()
                .for_each(|(row, column, value)| put(row, column, value));
            host.iter()
                .flat_map(|host| host.g.entries())
                .for_each(|(row, column, value)| put(count + row, column, value));
        })?;
        let (mut mode_dofs, mut load) = (Vec::new(), 0.0);
        if let Some(factor) = model.factor().filter(|_| !comm.is_distributed()) {
            let moved_most = |mode| {
                modes
                    .row(mode)
                    .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
                    .map_or(0, |entry| entry.0)
            };
            mode_dofs = collected(
                (0..count).map(|mode| moved_most(mode) + factor.index_base),
                "the equalities",
            )?;
            load = f
                .iter()
                .zip(&factor.roots)
                .map(|(f, root)| (f / root).powi(2))
                .sum::<f64>()
                .sqrt();
        }
        Ok(Some(Arc::new(Equalities {
            g,
            e,
            mode_dofs,
            mode_errors: [MODE_ERROR, 10.0 * MODE_ERROR * load],
        })))
    }
}

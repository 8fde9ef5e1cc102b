//! A = B K^-1 B' and b = B K^-1 f - h, from a finite element model (the paper's section 6.2).

mod factor;
mod modes;
pub(crate) mod stiffness;

use std::sync::Arc;

use super::springs::take_from_stiffnesses;
use crate::error::{Error, entry};
use crate::matrix::Matrix;
use crate::problem::bodies::Bodies;
use crate::problem::interface::Interface;
use crate::storage::{collected, filled};
use factor::StiffnessFactor;
pub(crate) use modes::LEAST_ENERGY;

const PURPOSE: &str = "the model's vectors";

/// Writes u = K^-1 f, given f and u; a failure carries the host's code.
pub type StiffnessSolve = Box<dyn FnMut(&[f64], &mut [f64]) -> Result<(), i32> + Send>;

pub(crate) enum Stiffness {
    /// The host's callback.
    Host(StiffnessSolve),
    /// K, its factor, and the springs that the factor includes if K needed any.
    Factor(Matrix, Box<StiffnessFactor>, Option<Vec<f64>>),
}

pub(crate) struct Model {
    pub b: Matrix,
    /// The paper's approximation of diag(A).
    pub diagonal: Option<Vec<f64>>,
    pub interface: Option<Arc<Interface>>,
    /// The host's modes, a row each, that were in force when the model was set.
    pub given_modes: Option<Arc<Matrix>>,
    pub stiffness: Stiffness,
    /// As it was given, and whether springs had to be taken out of it.
    pub stiffness_diagonal: Option<Vec<f64>>,
    is_unsprung: bool,
    bodies: Option<Arc<Bodies>>,
    load: Vec<f64>,
    /// K^-1 f
    pub free_displacement: Vec<f64>,
    /// K^-1 B' x of the last product. Our own factor gives it only where B reads it.
    pub response: Vec<f64>,
}

impl Model {
    /// Our own factor knows the bodies better than `bodies` can.
    pub fn new(
        b: &Matrix,
        stiffness: Stiffness,
        diagonal: Option<&[f64]>,
        given_modes: Option<Arc<Matrix>>,
        bodies: Option<Arc<Bodies>>,
    ) -> Result<Self, Error> {
        let mut model = Self {
            b: b.clone(),
            diagonal: None,
            interface: None,
            given_modes,
            stiffness,
            stiffness_diagonal: diagonal
                .map(|entries| collected(entries.iter().copied(), PURPOSE))
                .transpose()?,
            is_unsprung: false,
            bodies,
            load: filled(b.columns(), 0.0, PURPOSE)?,
            free_displacement: filled(b.columns(), 0.0, PURPOSE)?,
            response: filled(b.columns(), 0.0, PURPOSE)?,
        };
        model.scale_by(None)?;
        Ok(model)
    }

    /// Leaves the host's springs out of the diagonal and the interface, if they are in diag(K).
    pub fn allow_for(&mut self, springs: Option<&[f64]>) -> Result<(), Error> {
        let both = self.stiffness_diagonal.as_deref().zip(springs);
        match both.map_or(Ok(None), |(diagonal, springs)| {
            take_from_stiffnesses(diagonal, &self.b, springs)
        })? {
            None if !self.is_unsprung => Ok(()),
            unsprung => self.scale_by(unsprung.as_deref()),
        }
    }

    fn scale_by(&mut self, unsprung: Option<&[f64]>) -> Result<(), Error> {
        if let Some(stiffness) = unsprung.or(self.stiffness_diagonal.as_deref()) {
            let bodies = self
                .factor()
                .map(|factor| &factor.bodies)
                .or(self.bodies.as_deref());
            let (interface, diagonal) = Interface::with_diagonal(&self.b, stiffness, bodies)?;
            (self.interface, self.diagonal, self.is_unsprung) =
                (interface.map(Arc::new), Some(diagonal), unsprung.is_some());
        }
        Ok(())
    }

    pub fn dofs(&self) -> usize {
        self.b.columns()
    }

    pub fn factor(&self) -> Option<&StiffnessFactor> {
        match &self.stiffness {
            Stiffness::Factor(_, factor, _) => Some(factor),
            Stiffness::Host(_) => None,
        }
    }

    /// K, if the host gave it.
    pub fn matrix(&self) -> Option<&Matrix> {
        match &self.stiffness {
            Stiffness::Factor(k, ..) => Some(k),
            Stiffness::Host(_) => None,
        }
    }

    pub fn own_springs(&self) -> Option<&[f64]> {
        match &self.stiffness {
            Stiffness::Factor(.., springs) => springs.as_deref(),
            Stiffness::Host(_) => None,
        }
    }

    /// The modes of the equations of equilibrium. Ranks can share only those that the host numbered.
    pub fn modes(&self, is_distributed: bool) -> Option<&Matrix> {
        let own = self
            .factor()
            .filter(|_| !is_distributed)
            .map(|factor| &factor.modes);
        own.or(self.given_modes.as_deref())
            .filter(|modes| modes.rows() > 0)
    }

    /// y = B K^-1 B' x
    pub fn multiply(&mut self, x: &[f64], y: &mut [f64]) -> Result<(), Error> {
        self.b.multiply_transposed(x, &mut self.load);
        match &self.stiffness {
            Stiffness::Factor(_, factor, _) => {
                self.response.copy_from_slice(&self.load);
                factor.solve_at_contacts(&mut self.response)?;
            }
            Stiffness::Host(_) => self.solve_everywhere()?,
        }
        self.b.multiply(&self.response, y);
        Ok(())
    }

    /// The scaled displacements of the contact dofs, from those of all dofs.
    pub fn gather(&self, displacements: &[f64], scaled: &mut [f64]) {
        let contact_dofs = self
            .interface
            .iter()
            .flat_map(|interface| interface.dofs.iter().zip(&interface.roots));
        scaled
            .iter_mut()
            .zip(contact_dofs)
            .for_each(|(entry, (&dof, root))| *entry = root * displacements[dof as usize]);
    }

    /// The sum of a load's sizes, with K scaled to a unit diagonal. A dof with no stiffness has no scale.
    pub fn scaled_load(&self, f: &[f64]) -> f64 {
        let term = |(&f, &stiffness): (&f64, &f64)| {
            if f == 0.0 {
                0.0
            } else {
                f.abs() / stiffness.sqrt()
            }
        };
        f.iter()
            .zip(self.stiffness_diagonal.iter().flatten())
            .map(term)
            .sum()
    }

    /// Starts a solve: writes B K^-1 f.
    pub fn free_motion(&mut self, f: &[f64], motion: &mut [f64]) -> Result<(), Error> {
        // A copy, since a host's solver may work in its right-hand side.
        self.load.copy_from_slice(f);
        self.solve_everywhere()?;
        std::mem::swap(&mut self.free_displacement, &mut self.response);
        self.response.fill(0.0);
        self.load.fill(0.0);
        self.b.multiply(&self.free_displacement, motion);
        Ok(())
    }

    /// After a solve, whose last product was of its forces x: u = K^-1 (f - B' x) + R alpha. Without
    /// a load, it is needed only where B reads it.
    pub fn displacements(
        &mut self,
        alpha: &[f64],
        has_load: bool,
        is_distributed: bool,
    ) -> Result<Vec<f64>, Error> {
        if has_load && self.factor().is_some() {
            self.solve_everywhere()?;
        }
        let mut u = self.rigid_motion(alpha, is_distributed)?;
        for ((u, free), response) in u
            .iter_mut()
            .zip(&self.free_displacement)
            .zip(&self.response)
        {
            *u += if has_load { free - response } else { -response };
        }
        Ok(u)
    }

    /// Starts a solve with b in place of a load. It may end without a product.
    pub fn unload(&mut self) {
        self.response.fill(0.0);
    }

    /// Replaces the leading multipliers, which are those of `modes`, by those of the host's modes.
    pub fn host_multipliers(
        &self,
        alpha: &mut Vec<f64>,
        is_distributed: bool,
    ) -> Result<(), Error> {
        if let Some(factor) = self.factor().filter(|_| !is_distributed) {
            let amounts = match &self.given_modes {
                Some(given) => modes::amounts(given, &self.rigid_motion(alpha, false)?)?,
                None => Vec::new(),
            };
            alpha.splice(..factor.modes.rows(), amounts);
        }
        Ok(())
    }

    fn rigid_motion(&self, alpha: &[f64], is_distributed: bool) -> Result<Vec<f64>, Error> {
        let mut motion = filled(self.dofs(), 0.0, PURPOSE)?;
        if let Some(modes) = self.modes(is_distributed) {
            modes.multiply_transposed(alpha, &mut motion);
        }
        Ok(motion)
    }

    /// response = K^-1 load
    fn solve_everywhere(&mut self) -> Result<(), Error> {
        match &mut self.stiffness {
            Stiffness::Factor(_, factor, _) => {
                self.response.copy_from_slice(&self.load);
                factor.solve(&mut self.response)?;
            }
            Stiffness::Host(solve) => {
                self.response.fill(0.0);
                solve(&self.load, &mut self.response).map_err(|code| {
                    Error::CallbackFailed(format!("the solve with K returned {code}"))
                })?;
            }
        }
        match self.response.iter().position(|value| !value.is_finite()) {
            None => Ok(()),
            Some(dof) => Err(Error::CallbackFailed(format!(
                "the solve with K gave {} = {}",
                entry("displacement", dof, self.b.index_base()),
                self.response[dof]
            ))),
        }
    }
}

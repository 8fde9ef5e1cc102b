//! A = B K^-1 B' and b = B K^-1 f - h, from a finite element model (the paper's section 6.2).

use std::sync::Arc;

use super::matrix::Matrix;
use super::model_factor::StiffnessFactor;
use super::model_modes::RigidModes;
use crate::error::Error;
use crate::linear::vector::add_scaled;
use crate::problem::contacts::entry;
use crate::storage::{collected, filled};

pub(super) const PURPOSE: &str = "the model's vectors";

/// Writes u = K^-1 f, given f and u; a failure carries the host's code.
pub type StiffnessSolve = Box<dyn FnMut(&[f64], &mut [f64]) -> Result<(), i32> + Send>;

pub(crate) enum Stiffness {
    /// The host's callback.
    Host(StiffnessSolve),
    Factor(Box<StiffnessFactor>),
}

pub(crate) struct Model {
    pub b: Matrix,
    diagonal: Option<Vec<f64>>,
    /// The modes that were in force when the model was set.
    pub modes: Option<Arc<RigidModes>>,
    stiffness: Stiffness,
    load: Vec<f64>,
    /// K^-1 f
    free_displacement: Vec<f64>,
    /// K^-1 B' x of the last product. Our own factor gives it only where B reads it.
    response: Vec<f64>,
}

impl Model {
    pub fn new(
        b: &Matrix,
        stiffness: Stiffness,
        stiffness_diagonal: Option<&[f64]>,
        modes: Option<Arc<RigidModes>>,
    ) -> Result<Self, Error> {
        let diagonal = stiffness_diagonal.map(|stiffness| {
            // A zero is how some codes mark a fixed dof.
            let term = |(dof, value): (usize, &f64)| match stiffness[dof] {
                0.0 => 0.0,
                stiffness => value / stiffness * value,
            };
            let rows = b.csr().outer_iterator();
            collected(rows.map(|row| row.iter().map(term).sum()), PURPOSE)
        });
        Ok(Self {
            b: b.clone(),
            diagonal: diagonal.transpose()?,
            modes,
            stiffness,
            load: filled(b.columns(), 0.0, PURPOSE)?,
            free_displacement: filled(b.columns(), 0.0, PURPOSE)?,
            response: filled(b.columns(), 0.0, PURPOSE)?,
        })
    }

    pub fn dofs(&self) -> usize {
        self.b.columns()
    }

    /// The paper's approximation of diag(A): that of B diag(K)^-1 B'.
    pub fn diagonal(&self) -> Result<Option<Vec<f64>>, Error> {
        let copy = |entries: &Vec<f64>| collected(entries.iter().copied(), PURPOSE);
        self.diagonal.as_ref().map(copy).transpose()
    }

    /// y = B K^-1 B' x
    pub fn multiply(&mut self, x: &[f64], y: &mut [f64]) -> Result<(), Error> {
        self.b.multiply_transposed(x, &mut self.load);
        match &mut self.stiffness {
            Stiffness::Factor(factor) => factor.solve_at_contacts(&self.load, &mut self.response),
            Stiffness::Host(_) => self.solve_everywhere()?,
        }
        self.b.multiply(&self.response, y);
        Ok(())
    }

    /// Starts a solve: writes b = B K^-1 f - h.
    pub fn right_side(&mut self, f: &[f64], h: Option<&[f64]>, b: &mut [f64]) -> Result<(), Error> {
        // A copy, since a host's solver may work in its right-hand side.
        self.load.copy_from_slice(f);
        self.solve_everywhere()?;
        std::mem::swap(&mut self.free_displacement, &mut self.response);
        self.response.fill(0.0);
        self.load.fill(0.0);
        self.b.multiply(&self.free_displacement, b);
        if let Some(h) = h {
            add_scaled(b, -1.0, h);
        }
        Ok(())
    }

    /// Ends a solve, whose last product was of its forces x: u = K^-1 (f - B' x) + R alpha.
    pub fn displacements(&mut self, alpha: &[f64], u: &mut [f64]) {
        if let Stiffness::Factor(factor) = &mut self.stiffness {
            factor.solve(&self.load, &mut self.response);
        }
        u.copy_from_slice(&self.free_displacement);
        add_scaled(u, -1.0, &self.response);
        for (mode, &motion) in self.modes.iter().flat_map(|modes| modes.iter()).zip(alpha) {
            add_scaled(u, motion, mode);
        }
    }

    /// response = K^-1 load
    fn solve_everywhere(&mut self) -> Result<(), Error> {
        match &mut self.stiffness {
            Stiffness::Factor(factor) => factor.solve(&self.load, &mut self.response),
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

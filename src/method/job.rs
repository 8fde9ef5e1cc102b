//! What a solve takes from the host and what it gives back, in the host's layout and units.

use super::settings::Settings;
use crate::error::{Error, Status};
use crate::matrix::Matrix;
use crate::problem::contacts::Contacts;
use crate::problem::equalities::Equalities;
use crate::problem::interface::Interface;
use crate::storage::collected;
use std::sync::Arc;

pub(crate) struct Job {
    pub contacts: Arc<Contacts>,
    pub equalities: Option<Arc<Equalities>>,
    pub settings: Settings,
    pub b: Vec<f64>,
    /// What tells this rank from the others; zero on one process.
    pub salt: u64,
    /// The warm start.
    pub start: Option<Vec<f64>>,
    /// With the compliance.
    pub diagonal: Option<Vec<f64>>,
    /// From a model: for each row, its contact's squared size in B.
    pub units: Option<Vec<f64>>,
    /// A itself, where the host has assembled it.
    pub matrix: Option<Matrix>,
    pub springs: Option<Vec<f64>>,
    pub compliance: Option<Arc<Vec<f64>>>,
    /// From a model with B and diag(K).
    pub interface: Option<Arc<Interface>>,
    /// From a model with its load: B K^-1 f, which is b without the gaps.
    pub free_motion: Option<Vec<f64>>,
    /// And K^-1 f in the interface's scaling, if there is an interface.
    pub free_displacement: Option<Vec<f64>>,
    /// And h.
    pub gaps: Option<Vec<f64>>,
    /// The products, iterations and factorizations of earlier rounds of this solve.
    pub spent: [u64; 3],
}

impl Job {
    pub fn new(contacts: Arc<Contacts>, settings: Settings, b: Vec<f64>) -> Self {
        Self {
            contacts,
            equalities: None,
            settings,
            b,
            salt: 0,
            start: None,
            diagonal: None,
            units: None,
            matrix: None,
            springs: None,
            compliance: None,
            interface: None,
            free_motion: None,
            free_displacement: None,
            gaps: None,
            spent: [0; 3],
        }
    }

    /// A copy for another round, without the warm start.
    pub fn duplicate(&self) -> Result<Self, Error> {
        let copy = |values: &Vec<f64>| collected(values.iter().copied(), "a copy of the problem");
        let copied = |values: &Option<Vec<f64>>| values.as_ref().map(copy).transpose();
        Ok(Self {
            equalities: self.equalities.clone(),
            diagonal: copied(&self.diagonal)?,
            units: copied(&self.units)?,
            matrix: self.matrix.clone(),
            springs: copied(&self.springs)?,
            compliance: self.compliance.clone(),
            interface: self.interface.clone(),
            free_motion: copied(&self.free_motion)?,
            free_displacement: copied(&self.free_displacement)?,
            gaps: copied(&self.gaps)?,
            ..Self::new(self.contacts.clone(), self.settings, copy(&self.b)?)
        })
    }

    /// Whether A, or B and diag(K), put a bound on the error. Products alone give an estimate.
    pub fn bounds_the_error(&self) -> bool {
        self.interface.is_some() || self.matrix.is_some() && self.springs.is_none()
    }
}

/// What a contact does at the solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// Its normal force is at the lower bound.
    Open = 0,
    /// It is closed, and friction holds.
    Stick = 1,
    /// It is closed, and its friction force is at the slip bound.
    Slip = 2,
}

pub(crate) struct Outcome {
    pub status: Status,
    /// Why the solve did not converge; empty if it did.
    pub message: String,
    pub x: Vec<f64>,
    /// b - A x + G' alpha: minus the gap, and the slip.
    pub motion: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub states: Vec<State>,
    /// How many contacts of all ranks are in each state.
    pub census: [u64; 3],
    pub residual: f64,
    pub error_estimate: f64,
    pub is_error_bounded: bool,
    /// The diagonal that the residual used, by unknown.
    pub diagonal: Vec<f64>,
    pub objective: f64,
    pub iterations: u64,
    pub factorizations: u64,
}

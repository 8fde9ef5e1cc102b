//! What a solve takes from the host and what it gives back, in the host's layout and units.

use super::settings::Settings;
use crate::error::Status;
use crate::operator::matrix::Matrix;
use crate::problem::contacts::Contacts;
use std::sync::Arc;

/// G x = e.
pub(crate) struct Equalities {
    pub g: Matrix,
    pub e: Vec<f64>,
}

pub(crate) struct Job {
    pub contacts: Arc<Contacts>,
    pub equalities: Option<Arc<Equalities>>,
    pub settings: Settings,
    pub b: Vec<f64>,
    /// The warm start.
    pub start: Option<Vec<f64>>,
    pub diagonal: Option<Vec<f64>>,
    /// A itself, where the host has assembled it.
    pub matrix: Option<Matrix>,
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
    pub objective: f64,
    pub iterations: u64,
    pub factorizations: u64,
}

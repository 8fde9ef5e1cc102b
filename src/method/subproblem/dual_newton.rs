//! Solves the contact problem of the low-rank model by semismooth Newton steps.
//!
//! The model is theta I plus a low-rank term, so given p = C Z'(x - current), each contact's
//! force is a projection: x(p) = P(current - gradient / theta - Z p). That leaves the small
//! system Phi(p) = C^-1 p - Z'(x(p) - current) = 0. Every x(p) is feasible, with exact zeros.

use super::Accuracy;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense;
use crate::linear::tall::PANEL_ROWS;
use crate::linear::vector::{add_scaled, dot, set_difference, set_each};
use crate::method::newton_system::active_set::{PanelRule, Pass};
use crate::method::newton_system::low_rank::LowRank;
use crate::problem::residual::Point;
use std::ops::Range;

/// The change in a contact's derivative that Newton's method ignores while it converges well. Each
/// update costs a pass over that contact's part of the model.
const JACOBIAN_SLACK: f64 = 0.2;
/// The most passes over the directions before the interior point takes over.
const MOST_SWEEPS: usize = 30;
/// The line search takes no shorter step: the law's kinks would stop it for good.
const SHORTEST_NEWTON_STEP: f64 = 1.0 / 32.0;
/// A low-rank model is solved once its error is this share of the step.
const MODEL_ACCURACY: f64 = 1e-3;
/// If the proximal term on the multipliers carries this share of the step, the equalities are not met.
const ADRIFT: f64 = 1e-5;

/// Lengths of vectors, from their inner products with the model's columns alone.
pub(crate) trait Norms {
    /// The squared error, in the model's energy over theta, that a defect of Phi stands for.
    fn squared_mismatch(&self, defect: &[f64]) -> f64;

    /// The length of a step's part outside the explored directions, given Z' step and step' step.
    fn unexplored(&self, inner_products: &[f64], square: f64) -> f64;
}

/// x(p), which the model's first output holds. Its second holds the reaction theta (x - v).
pub(super) struct Trial {
    pub weights: Vec<f64>,
    defect: Vec<f64>,
    /// Z' step without the equalities, and step' step, for the step x(p) - current.
    pub inner_products: Vec<f64>,
    pub square: f64,
    unexplored: f64,
    /// How far x(p) is from solving the model, in the model's energy norm.
    mismatch: f64,
    pub is_solved: bool,
}

pub(super) struct DualNewton<'a, 'm> {
    pub model: &'a mut LowRank<'m>,
    pub norms: &'a dyn Norms,
    pub current: &'a Point,
    /// e - Q current.
    pub imbalance: &'a [f64],
    pub panels: &'a [Range<usize>],
    pub accuracy: &'a Accuracy,
    pub is_frugal: bool,
}

impl DualNewton<'_, '_> {
    /// Starts from the active set of the point v = current - reaction / theta.
    pub fn solve(&mut self, reaction: &[f64], comm: &mut Communicator) -> Result<Trial, Error> {
        let (forces, equalities) = (self.current.x.len(), self.model.problem.constraints.len());
        debug_assert_eq!(reaction.len(), forces, "one reaction for each force");
        debug_assert_eq!(
            self.imbalance.len(),
            equalities,
            "one imbalance for each equality"
        );
        let weights = self.predict(reaction, comm)?;
        // Most predictions are good enough, and the next one will bring J up to date.
        let is_lazy = self.is_frugal && !weights.is_empty();
        let mut trial = self.evaluate(weights, (!is_lazy).then_some(JACOBIAN_SLACK), comm)?;
        if is_lazy && !self.is_finished(&trial) {
            trial = self.evaluate(trial.weights, Some(JACOBIAN_SLACK), comm)?;
        }
        let (mut slack, mut sweeps) = (JACOBIAN_SLACK, 1);
        while !self.is_finished(&trial) && sweeps < MOST_SWEEPS {
            self.model.factor_core(&mut [], comm)?;
            let (step, size) = self.correction(&trial, comm)?;
            if !size.is_finite() {
                break;
            }
            let mut length = 1.0;
            let next = loop {
                let mut weights = trial.weights.clone();
                add_scaled(&mut weights, -length, &step);
                let next = self.evaluate(weights, Some(slack), comm)?;
                sweeps += 1;
                // Deuflhard's natural monotonicity test does not depend on the model's scaling.
                let is_closer =
                    next.mismatch < trial.mismatch || self.correction(&next, comm)?.1 < size;
                if is_closer || next.is_solved || length <= SHORTEST_NEWTON_STEP {
                    break next;
                }
                (length, slack) = (0.5 * length, 0.25 * slack);
            };
            let is_slow = next.mismatch > 0.5 * trial.mismatch;
            let is_at_rounding = is_slow && next.is_solved && slack < 0.1 * JACOBIAN_SLACK;
            if is_slow {
                slack *= 0.25;
            }
            trial = next;
            if is_at_rounding {
                break;
            }
        }
        Ok(trial)
    }

    /// An error within the span costs no product, since the next model removes it. Only a step
    /// that may be the last must be free of it.
    fn is_finished(&self, trial: &Trial) -> bool {
        let (accuracy, unexplored) = (self.accuracy, trial.unexplored);
        let goal = match unexplored <= accuracy.closing {
            true => 0.3 * unexplored.max(accuracy.negligible) / accuracy.amplification,
            false => unexplored,
        };
        trial.is_solved && trial.mismatch <= goal
    }

    /// A Newton step with the contact law linearized at the given reaction.
    fn predict(&mut self, reaction: &[f64], comm: &mut Communicator) -> Result<Vec<f64>, Error> {
        if self.model.columns.is_empty() {
            return Ok(Vec::new());
        }
        let (problem, current, step) = (self.model.problem, self.current, self.model.theta.recip());
        let mut sums = self.sweep(&[], Some(JACOBIAN_SLACK), |rows, sum, slopes, _| {
            let (x, old) = (&current.x[rows.clone()], &reaction[rows.clone()]);
            let mut work = [[0.0; PANEL_ROWS]; 2];
            let [v, change] = work.each_mut().map(|work| &mut work[..rows.len()]);
            set_each(v, [x, old], |[x, old]| x - step * old);
            problem.gradients(current, rows.clone(), sum);
            set_difference(change, step, old, sum);
            problem.laws.linearize(rows.start, v, sum, slopes);
            add_scaled(sum, -1.0, x);
            slopes.add_product(change, sum);
        });
        self.model.factor_core(&mut sums, comm)?;
        for (sum, miss) in sums.iter_mut().zip(self.imbalance) {
            *sum -= miss;
        }
        let mut weights = self.model.solve_core(&sums);
        if !weights.iter().all(|weight| weight.is_finite()) {
            weights.fill(0.0);
        }
        comm.max(&mut weights)?;
        Ok(weights)
    }

    fn evaluate(
        &mut self,
        weights: Vec<f64>,
        slack: Option<f64>,
        comm: &mut Communicator,
    ) -> Result<Trial, Error> {
        let width = self.model.columns.len();
        debug_assert_eq!(weights.len(), width, "one weight for each column");
        let (problem, current, theta) = (self.model.problem, self.current, self.model.theta);
        let step = theta.recip();
        let mut sums = self.sweep(&weights, slack, |rows, sum, slopes, [forces, reaction]| {
            let x = &current.x[rows.clone()];
            let v = &mut [0.0; PANEL_ROWS][..rows.len()];
            problem.trials(current, rows.clone(), step, v);
            add_scaled(v, -1.0, sum);
            problem.laws.linearize(rows.start, v, forces, slopes);
            set_difference(reaction, theta, forces, v);
            set_difference(sum, 1.0, forces, x);
        });
        comm.sum(&mut sums)?;
        let (first, softness) = (self.imbalance.len(), problem.softness * theta);
        let mut defect = dense::times(&self.model.base, &weights);
        // The equalities hold without the proximal term, which huge multipliers could exploit.
        defect[..first].copy_from_slice(self.imbalance);
        add_scaled(&mut defect[..first], softness, &weights[..first]);
        add_scaled(&mut defect, -1.0, &sums[..width]);
        let (square, off_plane) = (sums[width], dot(&defect[..first], &defect[..first]));
        // Where no closed contact resists a motion, only the proximal term bounds its multiplier.
        let pulls = (0..first).map(|i| (weights[i] * (self.model.base[(i, i)] - softness)).abs());
        let (size, negligible) = (self.accuracy.size, self.accuracy.negligible);
        let load = size + dot(self.imbalance, self.imbalance).sqrt();
        let is_adrift = pulls.fold(0.0, f64::max) > ADRIFT * square.sqrt().max(negligible)
            || off_plane.sqrt() > 0.1 * load + negligible;
        let mismatch =
            nan_as_infinity((off_plane + self.norms.squared_mismatch(&defect[first..])).sqrt());
        let unexplored = self.norms.unexplored(&sums[first..width], square);
        let [mismatch, is_adrift, unexplored] =
            comm.maxima([mismatch, f64::from(is_adrift), unexplored])?;
        let share_of_step = MODEL_ACCURACY * square.sqrt();
        let enough = unexplored.max(negligible).max(share_of_step);
        Ok(Trial {
            weights,
            defect,
            inner_products: sums[first..width].to_vec(),
            square,
            unexplored,
            mismatch,
            is_solved: mismatch <= enough && mismatch.is_finite() && is_adrift == 0.0,
        })
    }

    /// Minus the Newton step for a trial's defect, and that step's size.
    fn correction(&self, trial: &Trial, comm: &mut Communicator) -> Result<(Vec<f64>, f64), Error> {
        let mut step = self.model.solve_core(&trial.defect);
        let images = dense::times(&self.model.base, &step);
        let terms = (self.imbalance.len()..step.len())
            .map(|i| step[i] * images[i] * self.model.base[(i, i)].signum());
        let stored: f64 = terms.sum();
        let columns = self.model.coupling.chunks(step.len()).zip(&step);
        let moved = columns.map(|(column, weight)| weight * dot(column, &step));
        let size = stored + moved.sum::<f64>().abs();
        step.push(nan_as_infinity(size));
        comm.max(&mut step)?;
        let size = step.pop().unwrap_or(f64::INFINITY);
        Ok((step, size))
    }

    fn sweep(&mut self, weights: &[f64], slack: Option<f64>, rule: impl PanelRule) -> Vec<f64> {
        let model = &mut *self.model;
        let pass = Pass {
            columns: &model.columns,
            panels: self.panels,
            weights,
            slack,
            threads: model.threads,
        };
        let outputs = model.outputs.each_mut().map(|output| &mut **output);
        model.active_set.sweep(&pass, outputs, rule)
    }
}

fn nan_as_infinity(size: f64) -> f64 {
    if size.is_nan() { f64::INFINITY } else { size }
}

#[cfg(test)]
mod tests;

//! Solves the contact problem of the low-rank model by semismooth Newton steps.
//!
//! The model is theta I plus a low-rank term, so given p = C Z'(x - anchor), each contact's
//! force is a projection: x(p) = P(anchor - gradient / theta - Z p). That leaves the small
//! system F(p) = C^-1 p - Z'(x(p) - anchor) = 0. Every x(p) is feasible, with exact zeros.

use super::low_rank::LowRank;
use super::metric::{Metric, Place};
use super::zones::Pass;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense;
use crate::linear::directions::Overlaps;
use crate::linear::vector::{add_scaled, dot};
use crate::problem::residual::Point;
use crate::problem::{blocks, times};
use std::ops::Range;

/// The change in a contact's derivative that Newton's method ignores while it converges well.
const SLACK: f64 = 0.2;
const MAX_SWEEPS: usize = 30;
const MAX_HALVINGS: usize = 5;

/// How well to solve the model.
pub(super) struct Accuracy {
    /// A step whose new part is shorter than this may be the last.
    pub closing: f64,
    /// The factor by which an error within the span can grow in the residual.
    pub amplification: f64,
    /// An error in the forces that does not matter.
    pub negligible: f64,
    /// The anchor's |x|.
    pub size: f64,
}

/// x(p), which the model's first output holds. Its second holds the reaction theta (x - y).
pub(super) struct Trial {
    pub weights: Vec<f64>,
    defect: Vec<f64>,
    /// Of the step x(p) - anchor.
    pub overlaps: Overlaps,
    pub place: Place,
    /// How far x(p) is from solving the model, in the model's energy norm.
    mismatch: f64,
    pub is_solved: bool,
}

pub(super) struct DualNewton<'a, 'm> {
    pub model: &'a mut LowRank<'m>,
    pub metric: &'a Metric,
    pub anchor: &'a Point,
    /// e - Q anchor.
    pub misses: &'a [f64],
    pub panels: &'a [Range<usize>],
    pub accuracy: &'a Accuracy,
}

impl DualNewton<'_, '_> {
    /// Starts from the zones of the point y = anchor - reaction / theta.
    pub fn solve(&mut self, reaction: &[f64], comm: &mut Communicator) -> Result<Trial, Error> {
        let weights = self.predict(reaction, comm)?;
        let mut trial = self.evaluate(weights, SLACK, comm)?;
        let (mut slack, mut sweeps) = (SLACK, 1);
        while (trial.mismatch > self.goal(&trial) || !trial.is_solved) && sweeps < MAX_SWEEPS {
            self.model.factor_core(&mut [], comm)?;
            let (step, size) = self.correction(&trial, comm)?;
            if !size.is_finite() {
                break;
            }
            let mut length = 1.0;
            let next = loop {
                let mut weights = trial.weights.clone();
                add_scaled(&mut weights, -length, &step);
                let next = self.evaluate(weights, slack, comm)?;
                sweeps += 1;
                // Deuflhard's natural monotonicity test does not depend on the model's scaling.
                let is_closer =
                    next.mismatch < trial.mismatch || self.correction(&next, comm)?.1 < size;
                if is_closer || next.is_solved || length <= 0.5_f64.powi(MAX_HALVINGS as i32) {
                    break next;
                }
                (length, slack) = (0.5 * length, 0.25 * slack);
            };
            let is_slow = next.mismatch > 0.5 * trial.mismatch;
            let is_at_rounding = is_slow && next.is_solved && slack < 0.1 * SLACK;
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
    fn goal(&self, trial: &Trial) -> f64 {
        let Accuracy {
            closing,
            amplification,
            negligible,
            ..
        } = *self.accuracy;
        let novelty = trial.place.novelty;
        match novelty <= closing {
            true => 0.3 * novelty.max(negligible) / amplification,
            false => novelty,
        }
    }

    /// A Newton step with the contact law linearized at the given reaction.
    fn predict(&mut self, reaction: &[f64], comm: &mut Communicator) -> Result<Vec<f64>, Error> {
        if self.model.columns.is_empty() {
            return Ok(Vec::new());
        }
        let (problem, anchor, step) = (self.model.problem, self.anchor, self.model.theta.recip());
        let mut sums = self.sweep(&[], SLACK, |block, _, _| {
            let (x, old) = (blocks(&anchor.x)[block], blocks(reaction)[block]);
            let new = problem.gradient(anchor, block);
            let (force, jacobian) =
                problem.laws[block].linearize([0, 1, 2].map(|j| x[j] - step * old[j]));
            let moved = times(&jacobian, [0, 1, 2].map(|j| step * (old[j] - new[j])));
            ([0, 1, 2].map(|j| force[j] - x[j] + moved[j]), jacobian)
        });
        self.model.factor_core(&mut sums, comm)?;
        sums.iter_mut()
            .zip(self.misses)
            .for_each(|(sum, miss)| *sum -= miss);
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
        slack: f64,
        comm: &mut Communicator,
    ) -> Result<Trial, Error> {
        let (problem, anchor, theta) = (self.model.problem, self.anchor, self.model.theta);
        let step = theta.recip();
        let mut sums = self.sweep(&weights, slack, |block, combined, [force, reaction]| {
            let (x, y) = (blocks(&anchor.x)[block], problem.trial(anchor, block, step));
            let y = [0, 1, 2].map(|j| y[j] - combined[j]);
            let (projected, jacobian) = problem.laws[block].linearize(y);
            (*force, *reaction) = (projected, [0, 1, 2].map(|j| theta * (projected[j] - y[j])));
            ([0, 1, 2].map(|j| projected[j] - x[j]), jacobian)
        });
        comm.sum(&mut sums)?;
        let (first, width) = (self.misses.len(), weights.len());
        let mut defect = dense::times(&self.model.base, &weights);
        // The equalities hold without the proximal term, which huge multipliers could exploit.
        defect[..first].copy_from_slice(self.misses);
        add_scaled(&mut defect, -1.0, &sums[..width]);
        let overlaps = Overlaps::new(&sums[first..width], sums[width]);
        let parts = Overlaps::new(&defect[first..], dot(&defect[..first], &defect[..first]));
        // Where no closed contact resists a motion, only the proximal term bounds its multiplier.
        let pulls = (0..first).map(|i| (weights[i] * self.model.base[(i, i)]).abs());
        let load = self.accuracy.size + dot(self.misses, self.misses).sqrt();
        let is_adrift = pulls.fold(0.0, f64::max)
            > 1e-5 * overlaps.square.sqrt().max(self.accuracy.negligible)
            || parts.square.sqrt() > 0.1 * load + self.accuracy.negligible;
        let mismatch = parts.square
            + self.metric.gram.inverse_form(parts.with_s)
            + self.metric.energy.inverse_form(parts.with_y) / theta;
        let mismatch = if mismatch.is_nan() {
            f64::INFINITY
        } else {
            mismatch.sqrt()
        };
        let [novelty, weight, energy] = self.metric.place(&overlaps);
        let [mismatch, is_adrift, place @ ..] =
            comm.maxima([mismatch, f64::from(is_adrift), novelty, weight, energy])?;
        let place = Place::from(place);
        let enough = place
            .novelty
            .max(self.accuracy.negligible)
            .max(1e-3 * overlaps.square.sqrt());
        Ok(Trial {
            weights,
            defect,
            overlaps,
            place,
            mismatch,
            is_solved: mismatch <= enough && mismatch.is_finite() && is_adrift == 0.0,
        })
    }

    /// Minus the Newton step for a trial's defect, and that step's size.
    fn correction(&self, trial: &Trial, comm: &mut Communicator) -> Result<(Vec<f64>, f64), Error> {
        let mut step = self.model.solve_core(&trial.defect);
        let images = dense::times(&self.model.base, &step);
        let terms: Vec<f64> = step
            .iter()
            .zip(images)
            .map(|(entry, image)| entry * image)
            .collect();
        let parts = Overlaps::new(&terms[self.misses.len()..], 0.0);
        let columns = self.model.coupling.chunks(step.len()).zip(&step);
        let moved: f64 = columns
            .map(|(column, weight)| weight * dot(column, &step))
            .sum();
        let size =
            parts.with_y.iter().sum::<f64>() - parts.with_s.iter().sum::<f64>() + moved.abs();
        step.push(if size.is_nan() { f64::INFINITY } else { size });
        comm.max(&mut step)?;
        let size = step.pop().unwrap_or(f64::INFINITY);
        Ok((step, size))
    }

    fn sweep(
        &mut self,
        weights: &[f64],
        slack: f64,
        rule: impl super::zones::BlockRule,
    ) -> Vec<f64> {
        let model = &mut *self.model;
        let pass = Pass {
            columns: &model.columns,
            panels: self.panels,
            weights,
            slack,
            threads: model.threads,
        };
        let outputs = model.outputs.each_mut().map(|output| &mut **output);
        model.zones.sweep(&pass, outputs, rule)
    }
}

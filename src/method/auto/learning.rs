//! The two ways to spend a product on a step, and what each teaches the model.

use super::metric::{Metric, Place};
use super::model_step::Step;
use super::recycle::{Outcome, Run};
use crate::error::Error;
use crate::linear::directions::{Candidate, Overlaps, Pair};
use crate::linear::vector::{dot, scale};
use crate::method::session::Halt;

/// A step is multiplied as it is unless that would raise the directions' condition number past this.
const MAX_GROWTH: f64 = 300.0;

/// Beyond this asymmetry, A is clearly unsymmetric.
const UNSYMMETRIC: f64 = 0.05;

/// A step is not taken if A resists it this many times more than the model thought.
const OVERSHOOT: f64 = 30.0;

/// The first products of a solve are tested against every direction, which shows a changed A.
const THOROUGH_PRODUCTS: u64 = 4;

impl Run<'_, '_> {
    /// Multiplies the step from the anchor to `next`, or the part of it that is new.
    pub async fn explore(
        &mut self,
        mut pair: Pair,
        step: Step,
        metric: &Metric,
    ) -> Result<Outcome, Halt> {
        let Step {
            mut overlaps,
            place,
            ..
        } = step;
        let (length, theta) = (overlaps.square.sqrt(), self.memory.spectrum.theta());
        if !length.is_finite() {
            return Err(super::watch::stalled(self.session));
        }
        if length == 0.0 {
            return self.move_within_span(pair, &[]);
        }
        // Unit length at once spares a pass; `overlaps` follow.
        difference(
            &mut pair.s,
            (&self.next.point.x, &self.anchor.point.x),
            length.recip(),
        );
        overlaps.scale(length.recip());
        let mut weights = self.separate(&mut pair, &mut overlaps, place, metric)?;
        scale(&mut weights, length);
        let new_length = length * overlaps.square.sqrt();
        if new_length <= 1e-13 * length {
            return self.move_within_span(pair, &weights);
        }
        if !weights.is_empty() {
            scale(&mut pair.s, length / new_length);
        }
        self.session.multiply(&pair.s, &mut pair.y).await?;
        for ((ax, old), y) in self
            .next
            .point
            .ax
            .iter_mut()
            .zip(&self.anchor.point.ax)
            .zip(&pair.y)
        {
            *ax = old + new_length * y;
        }
        self.memory
            .directions
            .add_products(&weights, &mut self.next.point.ax);

        let candidate = self.examine(&pair, overlaps)?;
        let usual_asymmetry = self.memory.spectrum.asymmetry;
        if self.has_inherited && candidate.asymmetry > 30.0 * usual_asymmetry.max(1e-9) {
            return Ok(Outcome::Stale);
        }
        refuse_unsymmetric(&candidate)?;
        self.memory.spectrum.asymmetry = usual_asymmetry.max(candidate.asymmetry);
        let expected_energy = place.energy + theta * place.novelty.powi(2);
        let has_overshot = candidate.curvature * new_length.powi(2)
            > OVERSHOOT * expected_energy.max(theta * length * length);
        self.memory.admit(pair, candidate, self.session.comm())?;
        if self.has_inherited && self.memory.spectrum.is_spoilt() {
            return Ok(Outcome::Stale);
        }
        self.memory.spectrum.note_step(
            new_length.min(place.novelty.max(1e-7 * length)) / self.session.gauge.size,
            theta,
            self.session.job.diagonal.is_some(),
        );
        self.calibrate()?;
        Ok(if has_overshot {
            Outcome::Overshot
        } else {
            Outcome::Moved
        })
    }

    /// The step is S `weights`, so its product is known.
    fn move_within_span(&mut self, pair: Pair, weights: &[f64]) -> Result<Outcome, Halt> {
        self.next.point.ax.copy_from_slice(&self.anchor.point.ax);
        self.memory
            .directions
            .add_products(weights, &mut self.next.point.ax);
        self.memory.give_back(pair);
        self.memory.spectrum.is_settled |= self.memory.directions.len() > 0;
        self.calibrate()?;
        Ok(Outcome::Moved)
    }

    /// Multiplies `next` itself. If it is not the answer, the product still extends the model.
    pub async fn check_next(
        &mut self,
        pair: Pair,
        step: Option<Step>,
        metric: &Metric,
    ) -> Result<Outcome, Halt> {
        let residual = self.session.verify(&mut self.next.point).await?;
        let tolerance = self.session.tolerance();
        if residual <= tolerance && !self.session.is_provisional {
            self.memory.give_back(pair);
            return Ok(Outcome::Done);
        }
        if let Some(asymmetry) = self.learn_from_difference(pair, step, metric)? {
            if self.has_inherited && asymmetry > 1e-3 && residual > 100.0 * tolerance {
                return Ok(Outcome::Stale);
            }
            self.speculates = false;
        }
        Ok(Outcome::Moved)
    }

    /// Admits the step from the anchor to `next`, whose product is the difference of theirs.
    /// If cancellation has spoilt that, returns the asymmetry that it showed instead.
    pub fn learn_from_difference(
        &mut self,
        mut pair: Pair,
        step: Option<Step>,
        metric: &Metric,
    ) -> Result<Option<f64>, Error> {
        let (next, anchor, comm) = (&self.next.point, &self.anchor.point, self.session.comm());
        difference(&mut pair.s, (&next.x, &anchor.x), 1.0);
        difference(&mut pair.y, (&next.ax, &anchor.ax), 1.0);
        let size = comm.sums([dot(&next.x, &next.x)])?[0].sqrt();
        // The check has rounded `next`, which matters only to a very short step.
        let (mut overlaps, place) =
            match step.filter(|step| step.overlaps.square.sqrt() > 1e-7 * size) {
                Some(step) => (step.overlaps, step.place),
                None => {
                    let overlaps = self.memory.directions.overlaps(&pair.s, comm)?;
                    let place = comm.maxima(metric.place(&overlaps))?;
                    (overlaps, place.into())
                }
            };
        let mut weights = self.separate(&mut pair, &mut overlaps, place, metric)?;
        scale(&mut weights, -1.0);
        self.memory.directions.add_products(&weights, &mut pair.y);
        let new_length = overlaps.square.sqrt();
        if new_length <= 1e-11 * size {
            self.memory.give_back(pair);
            return Ok(Some(0.0));
        }
        scale(&mut pair.s, new_length.recip());
        scale(&mut pair.y, new_length.recip());
        let mut candidate = self.examine(&pair, overlaps)?;
        let spectrum = &self.memory.spectrum;
        let rounding = 1e-15 * spectrum.largest() * size / new_length;
        candidate.doubt = rounding.max(candidate.asymmetry * candidate.size);
        if candidate.asymmetry > 1e-5 + 3.0 * spectrum.asymmetry
            || rounding > 0.1 * spectrum.theta()
        {
            self.memory.give_back(pair);
            return Ok(Some(candidate.asymmetry));
        }
        self.memory.admit(pair, candidate, self.session.comm())?;
        self.calibrate()?;
        Ok(None)
    }

    fn examine(&mut self, pair: &Pair, overlaps: Overlaps) -> Result<Candidate, Error> {
        let is_thorough =
            self.session.products() <= THOROUGH_PRODUCTS || self.memory.spectrum.asymmetry > 1e-10;
        self.memory
            .directions
            .examine(pair, overlaps, is_thorough, self.session.comm())
    }

    /// Takes the known directions out of s if it lies close to their span, and returns how much
    /// of each, if any. Errors in the products grow by the directions' condition number.
    fn separate(
        &mut self,
        pair: &mut Pair,
        overlaps: &mut Overlaps,
        place: Place,
        metric: &Metric,
    ) -> Result<Vec<f64>, Error> {
        let limit = MAX_GROWTH.min(1e-4 / self.memory.spectrum.asymmetry);
        if place.weight < limit * place.novelty {
            return Ok(Vec::new());
        }
        let (directions, comm) = (&self.memory.directions, self.session.comm());
        directions.orthogonalize(&mut pair.s, overlaps, &metric.gram, comm)
    }
}

fn difference(target: &mut [f64], (to, from): (&[f64], &[f64]), factor: f64) {
    for ((entry, to), from) in target.iter_mut().zip(to).zip(from) {
        *entry = factor * (to - from);
    }
}

fn refuse_unsymmetric(candidate: &Candidate) -> Result<(), Error> {
    if candidate.asymmetry <= UNSYMMETRIC {
        return Ok(());
    }
    Err(Error::BadOperator(format!(
        "A is unsymmetric, or its product is not linear: u'A v and v'A u differ by {:.0}% of the \
         products' size. stickslip_check_operator tells which",
        100.0 * candidate.asymmetry
    )))
}

//! The two ways in which a product extends the directions: as that of a step, or as a difference.

use super::Secant;
use super::directions::{Candidate, InnerProducts};
use super::factors::Place;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{dot, scale, set_difference};
use crate::method::diagnosis::operator::check_symmetry;
use crate::method::model::Lesson;
use crate::method::model::pair::{
    IN_SPAN, INHERITED_ERROR, MAX_GROWTH, NOISY, OVERSHOOT, SURPRISE, USUAL_ASYMMETRY,
};
use crate::method::session::{Pair, Session};
use crate::problem::residual::Point;

/// The first products of a solve are tested against every direction.
const THOROUGH_PRODUCTS: usize = 5;
/// A difference of products with more asymmetry is spoilt by cancellation.
const DIFFERENCE_ASYMMETRY: f64 = 1e-5;

fn missing() -> Error {
    Error::Internal("the model has no step to learn from".into())
}

impl Secant {
    /// Puts the step into the spare pair at unit length, or its new part if it lies close to the
    /// span. False if nothing of it is new; `next` then has its A x.
    pub(super) fn aim_at_new_part(
        &mut self,
        comm: &mut Communicator,
        current: &Point,
        next: &mut Point,
    ) -> Result<bool, Error> {
        let (mut step, place) = self.step.take().ok_or_else(missing)?;
        let (mut pair, length) = (self.spare.pop().ok_or_else(missing)?, step.square.sqrt());
        self.parts = (Vec::new(), 0.0);
        if length > 0.0 {
            set_difference(&mut pair.s, length.recip(), &next.x, &current.x);
            step.scale(length.recip());
            self.parts = (
                self.separate(&mut pair, &mut step, place, comm)?,
                length * step.square.sqrt(),
            );
            scale(&mut self.parts.0, length);
        }
        let is_new = self.parts.1 > IN_SPAN * length;
        if !is_new {
            next.ax.copy_from_slice(&current.ax);
            self.directions.add_products(&self.parts.0, &mut next.ax);
        } else if !self.parts.0.is_empty() {
            scale(&mut pair.s, length / self.parts.1);
        }
        self.spare.push(pair);
        self.step = is_new.then_some((
            step,
            Place {
                weight: length,
                ..place
            },
        ));
        Ok(is_new)
    }

    pub(super) fn learn_new_part(
        &mut self,
        session: &mut Session,
        current: &Point,
        next: &mut Point,
    ) -> Result<Lesson, Error> {
        let ((step, place), pair) = self.step.take().zip(self.spare.pop()).ok_or_else(missing)?;
        let (new_length, theta) = (self.parts.1, self.pivots.theta());
        for ((ax, old), y) in next.ax.iter_mut().zip(&current.ax).zip(&pair.y) {
            *ax = old + new_length * y;
        }
        self.directions.add_products(&self.parts.0, &mut next.ax);

        let candidate = self.examine(&pair, step, session)?;
        if self.has_inherited
            && candidate.asymmetry > SURPRISE * self.shift.asymmetry.max(USUAL_ASYMMETRY)
        {
            return Ok(Lesson::Stale);
        }
        check_symmetry(candidate.asymmetry, String::new)?;
        self.shift.asymmetry = self.shift.asymmetry.max(candidate.asymmetry);
        let expected =
            (place.energy + theta * place.orthogonal.powi(2)).max(theta * place.weight.powi(2));
        let has_overshot = candidate.curvature * new_length.powi(2) > OVERSHOOT * expected;
        self.admit(pair, candidate, session.comm())?;
        Ok(match has_overshot {
            // Errors in the products have called for a shift that distorts the model.
            _ if self.has_inherited && self.shift.repair > NOISY * self.pivots.theta() => {
                Lesson::Stale
            }
            true => Lesson::Overshot,
            false => Lesson::Learnt,
        })
    }

    pub(super) fn learn_from_points(
        &mut self,
        session: &mut Session,
        current: &Point,
        next: &Point,
    ) -> Result<Lesson, Error> {
        let (mut pair, comm) = (self.spare.pop().ok_or_else(missing)?, session.comm());
        set_difference(&mut pair.s, 1.0, &next.x, &current.x);
        set_difference(&mut pair.y, 1.0, &next.ax, &current.ax);
        let size = comm.sums([dot(&next.x, &next.x)])?[0].sqrt();
        // The check has rounded `next`, which matters only to a very short step.
        let (mut step, place) = match self
            .step
            .take()
            .filter(|step| step.0.square > f64::EPSILON * (7.0 * size).powi(2))
        {
            Some(known) => known,
            None => {
                let (factors, step) = (
                    self.take_factors(comm)?,
                    self.directions.inner_products(&pair.s, comm)?,
                );
                let place = self.factors.insert(factors).place(&step, comm)?;
                (step, place)
            }
        };
        let mut weights = self.separate(&mut pair, &mut step, place, comm)?;
        scale(&mut weights, -1.0);
        self.directions.add_products(&weights, &mut pair.y);
        let new_length = step.square.sqrt();
        if new_length <= IN_SPAN * size {
            self.spare.push(pair);
            return Ok(Lesson::Noisy(0.0));
        }
        scale(&mut pair.s, new_length.recip());
        scale(&mut pair.y, new_length.recip());
        let mut candidate = self.examine(&pair, step, session)?;
        let rounding = 4.0 * f64::EPSILON * self.pivots.largest * size / new_length;
        candidate.error_bound = rounding.max(candidate.asymmetry * candidate.size);
        if candidate.asymmetry > DIFFERENCE_ASYMMETRY + 3.0 * self.shift.asymmetry
            || rounding > NOISY * self.pivots.theta()
        {
            self.spare.push(pair);
            return Ok(Lesson::Noisy(candidate.asymmetry));
        }
        self.admit(pair, candidate, session.comm())?;
        Ok(Lesson::Learnt)
    }

    /// Testing a product against every direction takes a pass over them. It is done for the first
    /// few of a solve, which show a changed A, and for all once they have proved inexact.
    fn examine(
        &self,
        pair: &Pair,
        step: InnerProducts,
        session: &mut Session,
    ) -> Result<Candidate, Error> {
        let is_thorough = session.products() <= THOROUGH_PRODUCTS as u64
            || self.shift.asymmetry > 0.1 * USUAL_ASYMMETRY;
        self.directions
            .examine(pair, step, is_thorough, session.comm())
    }

    /// Takes the known directions out of s if it lies close to their span, and returns how much
    /// of each, if any. Errors in the products grow by the directions' condition number.
    fn separate(
        &self,
        pair: &mut Pair,
        step: &mut InnerProducts,
        place: Place,
        comm: &mut Communicator,
    ) -> Result<Vec<f64>, Error> {
        if place.weight < MAX_GROWTH.min(INHERITED_ERROR / self.shift.asymmetry) * place.orthogonal
        {
            return Ok(Vec::new());
        }
        self.directions.orthogonalize(
            &mut pair.s,
            step,
            &self.factors.as_ref().ok_or_else(missing)?.gram,
            comm,
        )
    }

    fn admit(
        &mut self,
        pair: Pair,
        candidate: Candidate,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        self.pivots.largest = self.pivots.largest.max(candidate.curvature.abs());
        self.directions.admit(pair, candidate);
        self.factors = None;
        if let Some((factors, pivot)) = self.shift.factor(&self.directions, &self.pivots, comm)? {
            if !self.shift.is_null(
                (&factors, pivot),
                &self.directions,
                self.pivots.largest,
                comm,
            )? {
                self.pivots.push(pivot, self.directions.error_bound());
            }
            self.factors = Some(factors);
        }
        Ok(())
    }
}

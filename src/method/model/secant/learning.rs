//! The two ways in which a product extends the directions: as that of a step, or as a difference.

use super::directions::{Candidate, InnerProducts};
use super::{Secant, factors::Place};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{dot, scale, set_difference};
use crate::method::model::pair::{
    IN_SPAN, INHERITED_ERROR, Lesson, MAX_GROWTH, NOISY, USUAL_ASYMMETRY,
};
use crate::method::model::{Ends, Points};
use crate::method::{context::Context, halt::Halt, oracle::Pair};

/// The first products of a solve are tested against every direction.
const THOROUGH_PRODUCTS: usize = 5;
/// A difference of products with more asymmetry is spoilt by cancellation.
const DIFFERENCE_ASYMMETRY: f64 = 1e-5;

fn missing() -> Error {
    Error::Internal("the model has no step to learn from".into())
}

impl Secant {
    /// Multiplies the step at unit length, or its new part if it lies close to the span.
    pub async fn explore(
        &mut self,
        context: &mut Context<'_>,
        (current, next): Points<'_>,
    ) -> Result<Lesson, Halt> {
        let ((mut step, place), mut pair) =
            self.step.take().zip(self.spare.pop()).ok_or_else(missing)?;
        let (length, theta) = (step.square.sqrt(), self.pivots.theta());
        // The step is S times `known`, plus `new_length` times the vector that is multiplied.
        let (mut known, mut new_length) = (Vec::new(), 0.0);
        if length > 0.0 {
            set_difference(&mut pair.s, length.recip(), &next.point.x, &current.point.x);
            step.scale(length.recip());
            known = self.separate(&mut pair, &mut step, place, context.comm)?;
            new_length = length * step.square.sqrt();
            scale(&mut known, length);
        }
        self.workspace.was_known = new_length <= IN_SPAN * length;
        if self.workspace.was_known {
            next.point.ax.copy_from_slice(&current.point.ax);
            next.response.copy_from_slice(&current.response);
            self.directions.add_products(&known, &mut next.point.ax);
            self.spare.push(pair);
            return Ok(Lesson::Known);
        }
        if !known.is_empty() {
            scale(&mut pair.s, length / new_length);
        }
        let comm = &mut *context.comm;
        context.oracle.multiply_pair(&mut pair, comm).await?;
        for ((ax, old), y) in next.point.ax.iter_mut().zip(&current.point.ax).zip(&pair.y) {
            *ax = old + new_length * y;
        }
        self.directions.add_products(&known, &mut next.point.ax);

        let candidate = self.examine(&pair, step, context)?;
        let expected =
            (place.energy + theta * place.orthogonal.powi(2)).max(theta * length.powi(2));
        let energies = [candidate.curvature * new_length.powi(2), expected];
        let lesson = self.precedents.test(candidate.asymmetry, energies)?;
        if lesson == Lesson::Stale {
            return Ok(lesson);
        }
        self.admit(pair, candidate, context.comm)?;
        // Errors in old products may have called for a shift that distorts the model.
        let is_distorted =
            self.precedents.are_inherited && self.shift.repair > NOISY * self.pivots.theta();
        Ok(if is_distorted { Lesson::Stale } else { lesson })
    }

    pub fn learn_difference(&mut self, context: &mut Context, ends: Ends) -> Result<Lesson, Error> {
        self.make_room(context)?;
        let (current, next) = (&ends.0.point, &ends.1.point);
        let (mut pair, comm) = (self.spare.pop().ok_or_else(missing)?, &mut *context.comm);
        set_difference(&mut pair.s, 1.0, &next.x, &current.x);
        set_difference(&mut pair.y, 1.0, &next.ax, &current.ax);
        let size = comm.sums([dot(&next.x, &next.x)])?[0].sqrt();
        // The check has rounded `next`, which matters only to a very short step.
        let least = f64::EPSILON * (7.0 * size).powi(2);
        let (mut step, place) = match self.step.take().filter(|step| step.0.square > least) {
            Some(known) => known,
            None => {
                let factors = self.take_factors(comm)?;
                let step = self.directions.inner_products(&pair.s, comm)?;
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
        let mut candidate = self.examine(&pair, step, context)?;
        let rounding = 4.0 * f64::EPSILON * self.pivots.largest * size / new_length;
        candidate.error_bound = rounding.max(candidate.asymmetry * candidate.size);
        if candidate.asymmetry > DIFFERENCE_ASYMMETRY + 3.0 * self.precedents.asymmetry
            || rounding > NOISY * self.pivots.theta()
        {
            self.spare.push(pair);
            return Ok(Lesson::Noisy(candidate.asymmetry));
        }
        self.admit(pair, candidate, context.comm)?;
        Ok(Lesson::Sound)
    }

    /// Testing a product against every direction takes a pass over them. It is done for the first
    /// few of a solve, which show a changed A, and for all once they have proved inexact.
    fn examine(
        &self,
        pair: &Pair,
        step: InnerProducts,
        context: &mut Context,
    ) -> Result<Candidate, Error> {
        let is_thorough = context.oracle.products() <= THOROUGH_PRODUCTS as u64
            || self.precedents.asymmetry > 0.1 * USUAL_ASYMMETRY;
        self.directions
            .examine(pair, step, is_thorough, context.comm)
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
        let growth = MAX_GROWTH.min(INHERITED_ERROR / self.precedents.asymmetry);
        if place.weight < growth * place.orthogonal {
            return Ok(Vec::new());
        }
        let gram = &self.factors.as_ref().ok_or_else(missing)?.gram;
        self.directions.orthogonalize(&mut pair.s, step, gram, comm)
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
        if let Some((factors, pivot)) = self.factor(comm)? {
            let (shift, largest) = (&self.shift, self.pivots.largest);
            if !shift.is_null((&factors, pivot), &self.directions, largest, comm)? {
                self.pivots.push(pivot, self.directions.error_bound());
            }
            self.factors = Some(factors);
        }
        Ok(())
    }
}

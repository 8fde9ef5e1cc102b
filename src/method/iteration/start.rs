//! The two points that the main loop works with, and the first: the last answer, a warm start, or zero.

use super::memory::Memory;
use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::model::Lesson;
use crate::method::session::{Halt, Session};
use crate::method::subproblem::Iterate;
use std::mem::swap;

/// A warm start whose product is this many times the load is dropped.
const WILD_START: f64 = 1e6;

pub(super) struct Points {
    pub current: Iterate,
    /// The model's solution.
    pub next: Iterate,
    /// Whether the last product was of the current point itself.
    pub is_fresh: bool,
    /// The current point's residual, until it is offered as the best. That waits to spare a copy.
    pub unoffered: Option<f64>,
}

impl Points {
    /// The lesson is that of a warm start's product.
    pub async fn start(
        session: &mut Session<'_>,
        memory: &mut Memory,
    ) -> Result<(Self, Lesson), Halt> {
        let mut points = Self {
            current: Iterate::new(session)?,
            next: Iterate::new(session)?,
            is_fresh: false,
            unoffered: None,
        };
        points.current.point.copy_from(session.nearest_to_zero());
        points
            .current
            .response
            .iter_mut()
            .zip(&session.start_response)
            .for_each(|(to, from)| *to = *from);
        points.current.react_to_gradient(&session.problem);
        // Another method may have multiplied the start already.
        let is_multiplied = session.job.start.is_some()
            && session.best.is_latest
            && session.best.measure.residual <= session.tolerance();
        if is_multiplied {
            points.current.point.copy_from(&session.best.point);
            points
                .current
                .response
                .copy_from_slice(&session.channel.open().response);
            points.current.react_to_gradient(&session.problem);
            points.is_fresh = true;
            return Ok((points, Lesson::Learnt));
        }
        if let Some(answer) = last_answer(session, memory, &mut points.next.point.x)? {
            points.current = answer;
            return Ok((points, Lesson::Learnt));
        }
        let is_warm = session.read_warm_start(&mut points.next.point.x);
        let is_new = points.next.point.x != points.current.point.x
            && points.next.point.x.iter().any(|&x| x != 0.0);
        if !(is_warm && session.comm().any(is_new)?) {
            return Ok((points, Lesson::Learnt));
        }
        session.guess_product(&mut points.next.point);
        verify(session, &mut points.next).await?;
        let lesson = memory
            .model
            .learn_difference(session, &points.current, &points.next)?;
        points.next.react_to_gradient(&session.problem);
        if !points.is_next_wild(session)? {
            points.advance(session, true);
        }
        Ok((points, lesson))
    }

    pub fn advance(&mut self, session: &mut Session, is_fresh: bool) {
        // A point with a product of its own has been offered, and must not be displaced.
        if let (Some(residual), false) = (self.unoffered.take(), is_fresh) {
            session.offer_spent(&mut self.current.point, residual);
        }
        swap(&mut self.current, &mut self.next);
        self.is_fresh = is_fresh;
    }

    /// Blends the current point into the best. If that reaches `target`, it becomes the current one.
    pub fn smooth(&mut self, session: &mut Session, target: f64) -> Result<bool, Error> {
        if self.unoffered.take().is_none() {
            return Ok(false);
        }
        session.blend(&self.current.point)?;
        let has_arrived = session.best.measure.residual <= target;
        if has_arrived {
            self.current.point.copy_from(&session.best.point);
        }
        Ok(has_arrived)
    }

    /// Whether the warm start is so large that coming back from it would cost all accuracy.
    fn is_next_wild(&self, session: &mut Session) -> Result<bool, Error> {
        let squares = [&self.next, &self.current].map(|from| dot(&from.point.ax, &from.point.ax));
        let [warm, cold] = session.comm().sums(squares)?.map(f64::sqrt);
        let scale = &session.criterion.scale;
        Ok(warm > WILD_START * (cold + scale.first_error() * scale.factor()))
    }
}

/// Spends a product on the iterate itself, and returns its residual.
pub(super) async fn verify(session: &mut Session<'_>, iterate: &mut Iterate) -> Result<f64, Halt> {
    let residual = session.verify(&mut iterate.point).await?;
    iterate
        .response
        .copy_from_slice(&session.channel.open().response);
    Ok(residual)
}

/// The last solve's answer with its product, if that is the warm start. `work` is overwritten.
fn last_answer(
    session: &mut Session,
    memory: &mut Memory,
    work: &mut [f64],
) -> Result<Option<Iterate>, Error> {
    // With springs, the same product belongs to other forces under another load.
    let answer = memory
        .answer
        .take()
        .filter(|_| memory.has_inherited && session.scaled.springs.is_none());
    let Some(start) = &session.job.start else {
        return Ok(None);
    };
    session.scaling.forces_from_host(start, work);
    let answer = answer.filter(|answer| answer.point.x == work);
    let (false, Some(mut answer)) = (session.comm().any(answer.is_none())?, answer) else {
        return Ok(None);
    };
    answer
        .point
        .multipliers
        .resize(session.problem.constraints.len(), 0.0);
    Ok(Some(answer))
}

//! The two points that the main loop works with, and the first: the last answer, a warm start, or zero.

use super::memory::Memory;
use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::{halt::Halt, model::pair::Lesson, oracle::Stamp, session::Session};
use crate::method::{stop::Measure, subproblem::Iterate};
use crate::problem::{blocks, residual::Problem};
use std::mem::swap;

/// A warm start whose product is this many times the load is dropped.
const WILD_START: f64 = 1e6;

pub(super) struct Points {
    pub current: Iterate,
    /// The model's solution.
    pub next: Iterate,
    /// The product of the current point itself, if it has had one.
    stamp: Stamp,
    /// The current point's residual, until it is offered as the best. That waits to spare a copy.
    unoffered: Option<f64>,
}

impl Points {
    /// How the model's step changes one block of A x.
    pub fn elastic_change(&self, problem: &Problem, block: usize) -> [f64; 3] {
        let [reaction, ax, b] =
            [&self.next.reaction, &self.current.point.ax, &problem.b].map(|v| blocks(v)[block]);
        let rigid = problem
            .constraints
            .combined(&self.next.point.multipliers, block);
        [0, 1, 2].map(|j| reaction[j] - (ax[j] - b[j] - rigid[j]))
    }

    /// The lesson is that of a warm start's product.
    pub async fn start(
        session: &mut Session<'_>,
        memory: &mut Memory,
    ) -> Result<(Self, Lesson), Halt> {
        let context = &mut session.context();
        let mut points = Self {
            current: Iterate::new(context)?,
            next: Iterate::new(context)?,
            stamp: Stamp::default(),
            unoffered: None,
        };
        let (Self { current, next, .. }, best) = (&mut points, session.best());
        // Another method may have multiplied the start already.
        if session.job.start.is_some()
            && session.oracle.is_fresh(best.stamp)
            && best.measure.residual <= session.tolerance()
        {
            current.point.copy_from(&best.point);
            session.oracle.read_response(&mut current.response);
            current.react_to_gradient(&session.problem);
            points.stamp = best.stamp;
            return Ok((points, Lesson::Sound));
        }
        if let Some(answer) = last_answer(session, memory, &mut next.point.x)? {
            points.current = answer;
            return Ok((points, Lesson::Sound));
        }
        points.return_to_start(session);
        let Self { current, next, .. } = &mut points;
        let is_warm = session.read_warm_start(&mut next.point.x);
        let is_new = next.point.x != current.point.x && next.point.x.iter().any(|&x| x != 0.0);
        if !(is_warm && session.comm().any(is_new)?) {
            return Ok((points, Lesson::Sound));
        }
        let problem = &session.problem;
        session.oracle.guess_product(problem, &mut next.point);
        let (_, stamp) = verify(session, next).await?;
        let context = &mut session.context();
        let lesson = memory.model.learn_difference(context, current, next)?;
        next.react_to_gradient(&session.problem);
        if !points.is_next_wild(session)? {
            points.advance(session, stamp);
        }
        Ok((points, lesson))
    }

    /// To the feasible point nearest to zero.
    pub fn return_to_start(&mut self, session: &mut Session) {
        self.offer_current(session);
        self.current.point.copy_from(session.nearest_to_zero());
        self.current
            .response
            .copy_from_slice(session.start_response());
        self.current.react_to_gradient(&session.problem);
        self.stamp = Stamp::default();
    }

    pub fn is_fresh(&self, session: &Session) -> bool {
        session.oracle.is_fresh(self.stamp)
    }

    /// Spends a product on the current point.
    pub async fn verify(&mut self, session: &mut Session<'_>) -> Result<(), Halt> {
        (_, self.stamp) = verify(session, &mut self.current).await?;
        Ok(())
    }

    pub fn accept(&self, session: &mut Session, measure: Measure) {
        let is_accepted = session.accept(&self.current.point, self.stamp, measure);
        debug_assert!(is_accepted, "only a fresh point that passes is the answer");
    }

    /// A fresh point has been offered already.
    pub fn note_residual(&mut self, session: &Session, residual: f64) {
        self.unoffered = (!self.is_fresh(session)).then_some(residual);
    }

    /// The current point may get other entries.
    pub fn offer_current(&mut self, session: &mut Session) {
        if let Some(residual) = self.unoffered.take() {
            session.offer_spent(&mut self.current.point, residual);
        }
    }

    /// Moves to the next point, which may have had a product of its own.
    pub fn advance(&mut self, session: &mut Session, stamp: Stamp) {
        debug_assert!(
            !stamp.is_given() || session.oracle.is_fresh(stamp),
            "the stamp is of the next point"
        );
        // Such a point has been offered, and must not be displaced.
        if !stamp.is_given() {
            self.offer_current(session);
        }
        swap(&mut self.current, &mut self.next);
        (self.stamp, self.unoffered) = (stamp, None);
    }

    /// Blends the current point into the best. If that reaches `target`, it becomes the current one.
    pub fn smooth(&mut self, session: &mut Session, target: f64) -> Result<bool, Error> {
        if self.unoffered.take().is_none() {
            return Ok(false);
        }
        session.blend(&self.current.point)?;
        let has_arrived = session.best().measure.residual <= target;
        if has_arrived {
            self.current.point.copy_from(&session.best().point);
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
pub(super) async fn verify(
    session: &mut Session<'_>,
    iterate: &mut Iterate,
) -> Result<(f64, Stamp), Halt> {
    let verified = session.verify(&mut iterate.point).await?;
    session.oracle.read_response(&mut iterate.response);
    Ok(verified)
}

/// The last solve's answer with its product, if that is the warm start. `work` is overwritten.
fn last_answer(
    session: &mut Session,
    memory: &mut Memory,
    work: &mut [f64],
) -> Result<Option<Iterate>, Error> {
    // With springs, the same product belongs to other forces under another load.
    let is_valid = memory.has_inherited && session.oracle.is_direct();
    let answer = memory.answer.take().filter(|_| is_valid);
    let Some(start) = &session.job.start else {
        return Ok(None);
    };
    session.oracle.scaling().forces_from_host(start, work);
    let answer = answer.filter(|answer| answer.point.x == work);
    let (false, Some(mut answer)) = (session.comm().any(answer.is_none())?, answer) else {
        return Ok(None);
    };
    let equalities = session.problem.constraints.len();
    answer.point.multipliers.resize(equalities, 0.0);
    Ok(Some(answer))
}

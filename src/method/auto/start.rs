//! The first point of the recycling method: the last answer, a warm start, or zero.

use super::diagonal;
use super::recycle::{Outcome, Run};
use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::session::Halt;

impl Run<'_, '_> {
    /// Puts the first point into `next`.
    pub async fn start(&mut self) -> Result<Outcome, Halt> {
        let mut looks_even = self.memory.is_even;
        if self.session.job.diagonal.is_none() && self.memory.spectrum.count() == 0 {
            looks_even |= diagonal::first_probe(self.session, self.memory).await?;
        }
        self.calibrate()?;
        self.anchor.point.copy_from(self.session.nearest_to_zero());
        if self.resume_answer()? {
            return Ok(Outcome::Moved);
        }
        let is_warm = self.session.read_warm_start(&mut self.next.point.x);
        if is_warm
            && self
                .session
                .comm()
                .any(self.next.point.x != self.anchor.point.x)?
        {
            let outcome = self.check_warm_start(looks_even).await?;
            self.next.react_to_gradient(&self.session.problem);
            if outcome != Outcome::Moved || !self.is_wild()? {
                return Ok(outcome);
            }
        }
        self.next.point.copy_from(&self.anchor.point);
        self.next.react_to_gradient(&self.session.problem);
        Ok(Outcome::Moved)
    }

    /// Whether the warm start is the last solve's answer, whose product is known.
    fn resume_answer(&mut self) -> Result<bool, Error> {
        // One that passed at once has taught nothing by which to judge the next.
        let answer = self.memory.answer.take().filter(|_| self.has_inherited);
        let Some(start) = &self.session.job.start else {
            return Ok(false);
        };
        self.session
            .scaling
            .forces_from_host(start, &mut self.next.point.x);
        let answer = answer.filter(|answer| answer.point.x == self.next.point.x);
        let (false, Some(mut answer)) = (self.session.comm().any(answer.is_none())?, answer) else {
            return Ok(false);
        };
        answer
            .point
            .multipliers
            .resize(self.session.problem.rows.len(), 0.0);
        self.next = answer;
        Ok(true)
    }

    async fn check_warm_start(&mut self, looks_even: bool) -> Result<Outcome, Halt> {
        let (pair, metric) = self.memory.prepare(self.session)?;
        if self.has_inherited {
            return self.check_next(pair, None, &metric).await;
        }
        // Nothing vouches for the diagonal's scale yet, so the start must also pass at the
        // curvature that it shows itself.
        let tolerance = self.session.tolerance();
        if self.session.verify(&mut self.next.point).await? <= tolerance && looks_even {
            let (x, ax) = (&self.next.point.x, &self.next.point.ax);
            let [energy, square] = self.session.comm().sums([dot(x, ax), dot(x, x)])?;
            if energy > 0.0 {
                self.session.calibrate(
                    (energy / square).min(self.memory.spectrum.mean.unwrap_or(f64::MAX)),
                )?;
            }
            if self.session.residual(&self.next.point)? <= tolerance {
                self.memory.give_back(pair);
                self.session.is_provisional = false;
                return Ok(Outcome::Done);
            }
        }
        self.learn_from_difference(pair, None, &metric)?;
        self.calibrate()?;
        Ok(Outcome::Moved)
    }

    /// Whether the warm start is so large that coming back from it would cost all accuracy.
    fn is_wild(&mut self) -> Result<bool, Error> {
        let squares = [&self.next, &self.anchor].map(|from| dot(&from.point.ax, &from.point.ax));
        let [warm, cold] = self.session.comm().sums(squares)?.map(f64::sqrt);
        let gauge = &self.session.gauge;
        Ok(warm > 1e6 * (cold + gauge.first_error() * gauge.factor()))
    }
}

//! The main loop on products alone: solve the model, multiply the step, extend the model.

use super::dual_newton::Accuracy;
use super::memory::Memory;
use super::model_step::{Iterate, Step, solve_model};
use super::spectrum::Metric;
use super::watch::{Advice, Watch};
use super::{forming, no_solution};
use crate::error::{Error, Status};
use crate::linear::directions::{Overlaps, Pair};
use crate::linear::vector::{add_scaled, dot, scale};
use crate::method::session::{Halt, Session};
use crate::operator::matrix::Matrix;
use std::mem::swap;

/// A step is multiplied as it is unless that would raise the directions' condition number past this.
const MAX_GROWTH: f64 = 300.0;

/// Beyond this, A is clearly unsymmetric. Public problems reach a tenth of it.
const UNSYMMETRIC: f64 = 0.05;

pub(super) enum Ending {
    Converged,
    /// The products of an earlier solve are not those of today's A.
    Stale,
    /// Progress was so slow that A was formed.
    Formed(Matrix),
}

/// What a product did.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Done,
    Stale,
    /// `next` has its A x.
    Moved,
    /// The step went so far past the answer that it is better not taken.
    Overshot,
}

struct Run<'a, 's> {
    session: &'a mut Session<'s>,
    memory: &'a mut Memory,
    anchor: Iterate,
    next: Iterate,
    watch: Watch,
    /// Whether some directions come from an earlier solve.
    has_inherited: bool,
    /// Whether the difference of two fresh products is exact enough to learn from. Then a step
    /// that may be the last is checked at once, which saves the closing product.
    speculates: bool,
}

pub(super) async fn solve(
    session: &mut Session<'_>,
    kept: &mut Option<Memory>,
) -> Result<Ending, Halt> {
    let memory = Memory::resume(kept, session)?;
    let (problem, team) = session.problem_and_team();
    let (anchor, next) =
        team.agree(Iterate::new(problem).and_then(|first| Ok((first, Iterate::new(problem)?))))?;
    let mut run = Run {
        watch: Watch::new(session)?,
        has_inherited: memory.directions.len() > 0,
        speculates: true,
        session,
        memory,
        anchor,
        next,
    };
    let ending = run.iterate().await?;
    if let Ending::Converged = ending {
        run.memory.answer = Some(run.anchor);
    }
    Ok(ending)
}

impl Run<'_, '_> {
    async fn iterate(&mut self) -> Result<Ending, Halt> {
        let (mut outcome, mut solver) = (self.start().await?, None);
        loop {
            if outcome == Outcome::Stale {
                return Ok(Ending::Stale);
            }
            if outcome != Outcome::Overshot {
                swap(&mut self.anchor, &mut self.next);
            }
            let residual = self.measure()?;
            if let Some(solver) = solver {
                let (count, theta) = (self.memory.directions.len(), self.memory.spectrum.theta());
                let step = format_args!("{solver}, {count} directions, curvature {theta:.2e}");
                self.session.report(residual, step)?;
            }
            if outcome == Outcome::Done {
                return Ok(Ending::Converged);
            }
            if residual <= self.watch.target() && !self.session.is_provisional {
                let fresh = self.session.verify(&mut self.anchor.point).await?;
                if fresh <= self.session.tolerance() {
                    return Ok(Ending::Converged);
                }
                if self.has_inherited {
                    return Ok(Ending::Stale);
                }
                self.speculates = false;
                self.watch.note_failed_check(fresh)?;
            }
            if let Some(a) = self.take_advice(residual).await? {
                return Ok(Ending::Formed(a));
            }

            let (problem, team) = self.session.problem_and_team();
            let pair = self.memory.make_room(problem, team)?;
            let (metric, accuracy) = (self.memory.metric(team)?, self.accuracy());
            let iterates = (&self.anchor, &mut self.next);
            let step = solve_model(self.session, (self.memory, &metric), iterates, &accuracy)?;
            solver = Some(step.solver);
            let may_be_last = step.novelty <= accuracy.closing && self.speculates;
            outcome = match may_be_last && !self.session.is_provisional {
                true => self.check_next(pair, &metric).await?,
                false => self.explore(pair, step, &metric).await?,
            };
        }
    }

    /// Puts the first point into `next`.
    async fn start(&mut self) -> Result<Outcome, Halt> {
        self.calibrate()?;
        self.anchor.point.copy_from(self.session.nearest_to_zero());
        let answer = self.memory.answer.take();
        if let Some(start) = &self.session.job.start {
            self.session
                .scaling
                .forces_from_host(start, &mut self.next.point.x);
            let answer = answer.filter(|answer| answer.point.x == self.next.point.x);
            if let (false, Some(mut answer)) = (self.session.team().any(answer.is_none())?, answer)
            {
                answer
                    .point
                    .multipliers
                    .resize(self.session.problem.rows.len(), 0.0);
                self.next = answer;
                return Ok(Outcome::Moved);
            }
            self.session.read_warm_start(&mut self.next.point.x);
            let is_new = self.next.point.x != self.anchor.point.x;
            if self.session.team().any(is_new)? {
                let (problem, team) = self.session.problem_and_team();
                let pair = self.memory.make_room(problem, team)?;
                let metric = self.memory.metric(team)?;
                let outcome = self.check_next(pair, &metric).await?;
                self.next.react_to_gradient(&self.session.problem);
                if outcome != Outcome::Moved || !self.is_wild()? {
                    return Ok(outcome);
                }
            }
        }
        self.next.point.copy_from(&self.anchor.point);
        self.next.react_to_gradient(&self.session.problem);
        Ok(Outcome::Moved)
    }

    /// Whether the warm start is so large that coming back from it would cost all accuracy.
    fn is_wild(&mut self) -> Result<bool, Error> {
        let squares =
            [&self.next, &self.anchor].map(|iterate| dot(&iterate.point.ax, &iterate.point.ax));
        let [warm, cold] = self.session.team().sums(squares)?.map(f64::sqrt);
        let gauge = &self.session.gauge;
        Ok(warm
            > 1e4
                * (cold + gauge.first_error() * gauge.factor().max(self.memory.spectrum.largest())))
    }

    fn calibrate(&mut self) -> Result<(), Error> {
        let (spectrum, has_diagonal) = (&self.memory.spectrum, self.session.job.diagonal.is_some());
        let typical = spectrum.typical(has_diagonal);
        let stands = spectrum.is_settled || !has_diagonal || typical < 1.0;
        self.session.is_provisional = !has_diagonal && !spectrum.is_settled;
        self.session.calibrate(if stands { typical } else { 1.0 })
    }

    fn measure(&mut self) -> Result<f64, Error> {
        let residual = self.session.residual(&self.anchor.point)?;
        self.session.offer(&self.anchor.point, residual);
        Ok(residual)
    }

    /// The change of the forces that the tolerance stands for.
    fn allowance(&self) -> f64 {
        self.watch.target() * self.session.gauge.unit / self.memory.spectrum.theta()
    }

    fn accuracy(&self) -> Accuracy {
        Accuracy {
            closing: 5.0 * self.allowance(),
            amplification: self.memory.spectrum.spread().sqrt(),
            negligible: 0.1 * self.allowance(),
        }
    }

    fn write_step(&self, step: &mut [f64]) {
        for ((step, to), from) in step
            .iter_mut()
            .zip(&self.next.point.x)
            .zip(&self.anchor.point.x)
        {
            *step = to - from;
        }
    }

    /// Multiplies the step, or the part of it that is new, and learns from that.
    async fn explore(
        &mut self,
        mut pair: Pair,
        step: Step,
        metric: &Metric,
    ) -> Result<Outcome, Halt> {
        self.write_step(&mut pair.s);
        self.next.point.ax.copy_from_slice(&self.anchor.point.ax);
        let Step {
            mut overlaps,
            novelty,
            ..
        } = step;
        let (length, theta) = (overlaps.square.sqrt(), self.memory.spectrum.theta());
        let gauge = &self.session.gauge;
        if self
            .watch
            .is_running_away(length * theta / (gauge.first_error() * gauge.factor()))
        {
            no_solution::check_unbounded(self.session, &pair.s, theta).await?;
        }
        if let Some(weights) = self.separate(&mut pair, &mut overlaps, novelty, metric)? {
            self.memory
                .directions
                .add_products(&weights, &mut self.next.point.ax);
        }
        let new_length = overlaps.square.sqrt();
        if !(new_length > 1e-13 * length) {
            self.memory.give_back(pair);
            self.memory.spectrum.is_settled |= self.memory.directions.len() > 0;
            self.calibrate()?;
            return Ok(Outcome::Moved);
        }
        scale(&mut pair.s, new_length.recip());
        self.session.multiply(&pair.s, &mut pair.y).await?;
        add_scaled(&mut self.next.point.ax, new_length, &pair.y);

        let expected = self.model_curvature(&overlaps, metric)?;
        let candidate = self
            .memory
            .directions
            .examine(&pair, overlaps, self.session.team())?;
        if self.has_inherited
            && candidate.asymmetry > 30.0 * self.memory.spectrum.asymmetry.max(1e-9)
        {
            return Ok(Outcome::Stale);
        }
        if candidate.asymmetry > UNSYMMETRIC {
            return Err(Error::BadOperator(format!(
                "A is unsymmetric, or its product is not linear: u'A v and v'A u differ by {:.0}% \
                 of the products' size. stickslip_check_operator tells which",
                100.0 * candidate.asymmetry
            ))
            .into());
        }
        let energies = [
            new_length.powi(2) * candidate.curvature,
            length.powi(2) * theta,
        ];
        let has_overshot =
            candidate.curvature > 30.0 * expected && energies[0] > 30.0 * energies[1];
        self.memory.admit(pair, candidate, self.session.team())?;
        let gauge = &self.session.gauge;
        let forces = gauge.unit / gauge.factor();
        let spectrum = &mut self.memory.spectrum;
        spectrum.is_settled |= novelty * theta.min(spectrum.theta())
            <= 1e-3 * forces * spectrum.theta()
            && spectrum.theta() > 0.1 * theta;
        self.calibrate()?;
        Ok(if has_overshot {
            Outcome::Overshot
        } else {
            Outcome::Moved
        })
    }

    /// What the model takes for the curvature along a vector, at most.
    fn model_curvature(&mut self, overlaps: &Overlaps, metric: &Metric) -> Result<f64, Error> {
        let known = metric.energy.inverse_form(overlaps.with_y.clone()) / overlaps.square;
        Ok(self.session.team().maxima([known])?[0] + self.memory.spectrum.theta())
    }

    /// Takes the known directions out of s if it lies close to their span, and returns how much
    /// of each. Errors in the products grow by the directions' condition number.
    fn separate(
        &mut self,
        pair: &mut Pair,
        overlaps: &mut Overlaps,
        novelty: f64,
        metric: &Metric,
    ) -> Result<Option<Vec<f64>>, Error> {
        let weights = metric.gram.solve(overlaps.with_s.clone());
        let limit = MAX_GROWTH.min(1e-4 / self.memory.spectrum.asymmetry);
        let is_close = (overlaps.square + dot(&weights, &weights)).sqrt() >= limit * novelty;
        let team = self.session.team();
        if !team.any(is_close)? {
            return Ok(None);
        }
        self.memory
            .directions
            .orthogonalize(&mut pair.s, overlaps, &metric.gram, team)
            .map(Some)
    }

    /// Multiplies `next` itself. If it is not the answer, the product still extends the model.
    async fn check_next(&mut self, mut pair: Pair, metric: &Metric) -> Result<Outcome, Halt> {
        let residual = self.session.verify(&mut self.next.point).await?;
        let tolerance = self.session.tolerance();
        if residual <= tolerance && !self.session.is_provisional && self.memory.directions.len() > 0
        {
            self.memory.give_back(pair);
            return Ok(Outcome::Done);
        }
        self.write_step(&mut pair.s);
        pair.y.copy_from_slice(&self.next.point.ax);
        add_scaled(&mut pair.y, -1.0, &self.anchor.point.ax);
        let mut overlaps = self
            .memory
            .directions
            .overlaps(&pair.s, self.session.team())?;
        let (length, novelty) = (overlaps.square.sqrt(), metric.novelty(&overlaps));
        if let Some(mut weights) = self.separate(&mut pair, &mut overlaps, novelty, metric)? {
            scale(&mut weights, -1.0);
            self.memory.directions.add_products(&weights, &mut pair.y);
        }
        let new_length = overlaps.square.sqrt();
        if new_length > 1e-9 * length {
            scale(&mut pair.s, new_length.recip());
            scale(&mut pair.y, new_length.recip());
            let candidate = self
                .memory
                .directions
                .examine(&pair, overlaps, self.session.team())?;
            if candidate.asymmetry <= 1e-5 + 3.0 * self.memory.spectrum.asymmetry {
                self.memory.admit(pair, candidate, self.session.team())?;
                self.calibrate()?;
                let is_done = self.session.residual(&self.next.point)? <= tolerance
                    && !self.session.is_provisional;
                return Ok(if is_done {
                    Outcome::Done
                } else {
                    Outcome::Moved
                });
            }
        }
        self.memory.give_back(pair);
        self.speculates = false;
        let is_far_off =
            self.has_inherited && residual > 100.0 * tolerance && new_length > 1e-9 * length;
        Ok(if is_far_off {
            Outcome::Stale
        } else {
            Outcome::Moved
        })
    }

    /// Returns A if it was formed.
    async fn take_advice(&mut self, residual: f64) -> Result<Option<Matrix>, Halt> {
        let advice = self.watch.advise(residual, self.memory.spectrum.spread());
        if advice == Advice::Lighten {
            self.memory.capacity = self.memory.capacity.min(8);
        }
        if matches!(advice, Advice::Form | Advice::GiveUp) && self.watch.try_forming() {
            if let Some(a) = forming::form(self.session).await? {
                return Ok(Some(a));
            }
        }
        match advice {
            Advice::GiveUp => Err(Halt::Short(
                Status::Stalled,
                "the residual has stopped falling".into(),
            )),
            _ => Ok(None),
        }
    }
}

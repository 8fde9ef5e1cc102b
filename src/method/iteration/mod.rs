//! The default method on products alone: solve the model, multiply the step, extend the model.
//! `decide.rs` makes each choice, and the loop here obeys it.

mod decide;
mod diagonal;
mod forming;
mod judge;
pub(super) mod memory;
mod planted_error;
mod points;
mod probes;
mod progress;
mod redundancy;

use super::diagnosis::operator::{inexact, stalled};
use super::model::pair::{COUPLED, Lesson};
use super::subproblem::Solver;
use super::{diagnosis::unbounded, halt::Halt};
use super::{model::step::Step, oracle::Stamp, session::Session, stop::least_curvature::Floor};
use crate::linear::vector::set_difference;
use crate::matrix::Matrix;
use decide::{Action, Course, Facts, decide, is_creeping_in, passes, steer};
use judge::{Judge, Verdict};
use memory::Memory;
use points::{Points, verify};
use progress::Progress;
use std::mem::take;

pub(super) enum Ending {
    Converged,
    /// The products of an earlier solve are not those of today's A.
    Stale,
    /// Their errors have added up until the model is of no use, not even as a guess.
    Spoilt,
    /// The host gave no diagonal or a poor one, and A needs this one.
    Uneven(Vec<f64>),
    /// Progress was so slow that A was formed.
    Formed(Matrix),
    /// The same with springs, where the model holds it.
    Completed,
}

struct Iteration<'a, 's> {
    session: &'a mut Session<'s>,
    memory: &'a mut Memory,
    points: Points,
    judge: Judge,
    progress: Progress,
    /// How many model problems in a row have had no solution, if that is a reason to give up.
    failed_models: Option<usize>,
    /// What found the current point, until its iteration has been reported.
    unreported: Option<Solver>,
}

/// The current point as judged, and the model's step from it.
struct Assessment {
    step: Step,
    verdict: Verdict,
    /// If the point has just failed a check.
    strikes: Option<usize>,
}

/// With `gives_up_soon`, it stalls as soon as the model's problem seems to have no solution.
pub(super) async fn solve(
    session: &mut Session<'_>,
    memory: &mut Memory,
    gives_up_soon: bool,
    may_form: bool,
) -> Result<Ending, Halt> {
    let (points, lesson) = Points::start(session, memory).await?;
    let mut iteration = Iteration {
        progress: Progress::new(session, may_form),
        session,
        memory,
        points,
        judge: Judge::new(),
        failed_models: gives_up_soon.then_some(0),
        unreported: None,
    };
    let ending = iteration.run(lesson).await;
    let mut points = iteration.points;
    if let Ok(Ending::Converged) = ending {
        memory.answer = Some(points.current);
    } else {
        points.offer_current(session);
    }
    ending
}

impl Iteration<'_, '_> {
    /// `first_lesson` is that of a warm start's product.
    async fn run(&mut self, first_lesson: Lesson) -> Result<Ending, Halt> {
        if let Some(ending) = self.heed(first_lesson).await? {
            return Ok(ending);
        }
        let mut now = self.assess(false)?;
        loop {
            let ending = match decide(&self.facts_of(&now)) {
                Action::Accept if self.rule_out_conflict().await? => None,
                Action::Accept => {
                    self.points.accept(self.session, now.verdict.measure);
                    Some(Ending::Converged)
                }
                Action::Outdate => Some(Ending::Stale),
                Action::Stall => return Err(stalled(self.session)),
                Action::BlameProducts => return Err(inexact(self.progress.least_failed_level)),
                Action::BlameRounding => return Err(inexact(now.verdict.measure.level())),
                // These two end the run, or else leave the point and the model as they are.
                Action::FormMatrix => self.form_matrix().await?,
                Action::LookAtDiagonal => self.look_at_diagonal().await?,
                Action::MakeModelSturdy => {
                    self.memory.model.make_sturdy(&mut self.session.context())?;
                    now = self.assess(false)?;
                    None
                }
                Action::Probe => {
                    let search = self.judge.search;
                    self.memory.complete_evidence(self.session, search).await?;
                    now = self.assess(false)?;
                    None
                }
                Action::Verify => {
                    self.points.verify(self.session).await?;
                    now = self.assess(true)?;
                    None
                }
                Action::Step => {
                    if let Some(ending) = self.move_on(now).await? {
                        return Ok(ending);
                    }
                    now = self.assess(false)?;
                    None
                }
            };
            if let Some(ending) = ending {
                return Ok(ending);
            }
        }
    }

    /// Solves the model, and judges the current point. `is_check` says that the point seemed to have
    /// converged, and has been multiplied for that reason.
    fn assess(&mut self, is_check: bool) -> Result<Assessment, Halt> {
        let (session, memory) = (&mut *self.session, &mut *self.memory);
        let (points, judge, progress) = (&mut self.points, &mut self.judge, &mut self.progress);
        let (reading, is_idle) = (judge.read(session, memory, points)?, progress.is_idle());
        points.note_residual(session, reading.residual);
        let accuracy = judge.accuracy(session, memory, reading, progress.target);
        let (context, Points { current, next, .. }) = (&mut session.context(), &mut *points);
        let step = memory.model.solve(context, current, next, &accuracy)?;
        judge.observe(session, memory, reading, &step, is_idle)?;
        judge.measure_displacement(session, points)?;
        let verdict = judge.estimate(session, (memory, points), (reading, &step), is_idle)?;
        judge.remember(&step, &verdict);
        if let Some(count) = &mut self.failed_models {
            let has_failed = step.solver == Solver::Failed;
            *count = if has_failed { *count + 1 } else { 0 };
        }
        let seen = memory.model.curvatures();
        if let Some(solver) = self.unreported.take() {
            let (name, count, theta) = (solver.name(), seen.directions, seen.theta);
            let account = format_args!("{name}; directions {count}, theta {theta:.2e}");
            session.report(verdict.measure, account)?;
        }
        if is_check {
            session.criterion.note(verdict.measure);
        }
        let is_failed_check =
            is_check && !passes(verdict.measure, verdict.floor, session.tolerance());
        let strikes = is_failed_check
            .then(|| progress.note_failed_check(verdict.measure.level(), session.tolerance()));
        Ok(Assessment {
            step,
            verdict,
            strikes,
        })
    }

    fn facts_of(&self, now: &Assessment) -> Facts {
        let verdict = &now.verdict;
        let is_near = verdict.is_near || now.step.may_be_last;
        let is_test_near = is_near && verdict.floor == Floor::Untested;
        Facts {
            measure: verdict.measure,
            floor: verdict.floor,
            tolerance: self.session.tolerance(),
            target: self.progress.target,
            rounding: verdict.rounding,
            is_fresh: self.points.is_fresh(self.session),
            is_near,
            is_at_rounding: verdict.is_at_rounding,
            is_idle: self.progress.is_idle(),
            strikes: now.strikes,
            failed_models: self.failed_models.unwrap_or(0),
            has_inherited: self.memory.has_inherited,
            is_model_sturdy: self.memory.model.is_sturdy(),
            is_diagonal_due: diagonal::is_due(self.memory, is_test_near),
            may_form: self.progress.may_form,
            products: self.session.oracle.products() as usize,
            unknowns: self.session.problem.all_unknowns,
        }
    }

    /// Fails if contacts contradict each other. Returns whether finding out has taken products.
    async fn rule_out_conflict(&mut self) -> Result<bool, Halt> {
        let coupling = self.session.problem.coupling.as_ref();
        let is_redundant = coupling.is_some_and(|coupling| coupling.interface.is_redundant);
        if !(take(&mut self.progress.may_conflict) && self.session.comm().any(is_redundant)?) {
            return Ok(false);
        }
        let (mut step, Points { current, next, .. }) =
            (self.session.context().new_vector()?, &self.points);
        set_difference(&mut step, 1.0, &next.point.x, &current.point.x);
        if unbounded::is_conflict(self.session, &mut step)? {
            unbounded::check(self.session, &step).await?;
        }
        Ok(!self.points.is_fresh(self.session))
    }

    async fn look_at_diagonal(&mut self) -> Result<Option<Ending>, Halt> {
        let diagonal = diagonal::improve(self.session, self.memory).await?;
        Ok(diagonal.map(Ending::Uneven))
    }

    /// It is tried once at most.
    async fn form_matrix(&mut self) -> Result<Option<Ending>, Halt> {
        if !take(&mut self.progress.may_form) {
            return Ok(None);
        }
        let context = &mut self.session.context();
        Ok(match context.oracle.is_direct() {
            true => forming::form(context).await?.map(Ending::Formed),
            false => forming::complete(context, &mut self.memory.model)
                .await?
                .then_some(Ending::Completed),
        })
    }

    /// Goes to another point, unless the run should end.
    async fn move_on(&mut self, now: Assessment) -> Result<Option<Ending>, Halt> {
        let Assessment { step, verdict, .. } = now;
        let seen = self.memory.model.curvatures();
        let scale = &self.session.criterion.scale;
        let growth = scale.size / scale.first_error();
        if self.progress.is_running_away(growth) {
            unbounded::check(self.session, &self.points.current.point.x).await?;
        }
        let spread = seen.largest / seen.theta;
        match steer(&self.progress.record(self.session, &verdict, spread)) {
            Course::GoOn => {}
            Course::Lighten => self.memory.model.lighten(),
            Course::Return => {
                self.progress.may_return = false;
                self.points.return_to_start(self.session);
                return Ok(None);
            }
            Course::GiveUp if self.memory.has_inherited => return Ok(Some(Ending::Spoilt)),
            course @ (Course::Form | Course::GiveUp) => match self.form_matrix().await? {
                None if course == Course::GiveUp => return Err(stalled(self.session)),
                None => {}
                formed => return Ok(formed),
            },
        }
        let (target, speculates) = (self.progress.target, self.progress.speculates);
        let wants_smoothing = self.progress.may_smooth && self.progress.is_slow;
        let smooths = wants_smoothing && is_creeping_in(verdict.measure, target);
        if smooths && self.points.smooth(self.session, target)? {
            self.progress.may_smooth = false;
            return self.points.verify(self.session).await.map(|()| None);
        }
        if !step.length.is_finite() {
            return Err(stalled(self.session));
        }
        let solver = *self.unreported.insert(step.solver);
        let can_pass = matches!(verdict.floor, Floor::Known(_) | Floor::Exhausted);
        let lesson = match step.may_be_last && can_pass && speculates && !smooths {
            true => self.take_last_step().await?,
            false => self.take_step(step).await?,
        };
        self.progress.note_step(solver, lesson);
        self.heed(lesson).await
    }

    /// Spends a product on the step, and moves to its end unless that speaks against it.
    async fn take_step(&mut self, step: Step) -> Result<Lesson, Halt> {
        let Points { current, next, .. } = &mut self.points;
        let (context, model) = (&mut self.session.context(), &mut self.memory.model);
        let lesson = model.explore(context, step, current, next).await?;
        if let Lesson::Sound | Lesson::Known = lesson {
            self.points.advance(self.session, Stamp::default());
        }
        Ok(lesson)
    }

    /// Multiplies the step's end itself, which saves the closing product if that is the answer.
    async fn take_last_step(&mut self) -> Result<Lesson, Halt> {
        let Points { current, next, .. } = &mut self.points;
        let (residual, stamp) = verify(self.session, next).await?;
        let context = &mut self.session.context();
        let lesson = self.memory.model.learn_difference(context, current, next)?;
        self.points.advance(self.session, stamp);
        let is_contradicted = matches!(lesson, Lesson::Noisy(asymmetry) if asymmetry > COUPLED);
        let is_stale =
            self.memory.has_inherited && is_contradicted && residual > self.session.tolerance();
        Ok(if is_stale { Lesson::Stale } else { lesson })
    }

    async fn heed(&mut self, lesson: Lesson) -> Result<Option<Ending>, Halt> {
        match lesson {
            Lesson::Sound | Lesson::Known | Lesson::Overshot => {}
            Lesson::Noisy(_) => self.progress.speculates = false,
            Lesson::Stale => return Ok(Some(Ending::Stale)),
            Lesson::Unrelated | Lesson::Coupled => {
                let may_split = lesson != Lesson::Coupled;
                self.memory.forget(self.session, may_split).await?;
                self.judge.search = Default::default();
            }
        }
        Ok(None)
    }
}

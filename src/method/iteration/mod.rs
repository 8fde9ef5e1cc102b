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
use super::diagnosis::unbounded;
use super::halt::Halt;
use super::model::pair::{COUPLED, Lesson};
use super::model::step::Step;
use super::oracle::Stamp;
use super::session::Session;
use super::stop::least_curvature::Floor;
use super::subproblem::Solver;
use crate::matrix::Matrix;
use decide::{Action, Course, Facts, decide, is_creeping_in, passes, steer};
use judge::{Judge, Verdict};
use memory::Memory;
use points::{Points, verify};
use progress::Progress;

pub(super) enum Ending {
    Converged,
    /// The products of an earlier solve are not those of today's A.
    Stale,
    /// The host gave no diagonal or a poor one, and A needs this one.
    Uneven(Vec<f64>),
    /// Progress was so slow that A was formed.
    Formed(Matrix),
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
) -> Result<Ending, Halt> {
    let (points, lesson) = Points::start(session, memory).await?;
    let mut iteration = Iteration {
        progress: Progress::new(session),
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
            let action = decide(&self.facts_of(&now));
            let ending = match action {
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
                Action::LookAtDiagonal => diagonal::improve(self.session, self.memory)
                    .await?
                    .map(Ending::Uneven),
                Action::MakeModelSturdy => {
                    self.memory.model.make_sturdy(&mut self.session.context())?;
                    now = self.assess(false)?;
                    None
                }
                Action::Probe => {
                    self.memory
                        .complete_evidence(self.session, self.judge.search)
                        .await?;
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
        let Self {
            session,
            memory,
            points,
            judge,
            progress,
            ..
        } = self;
        let (reading, is_idle) = (judge.read(session, memory, points)?, progress.is_idle());
        points.note_residual(session, reading.residual);
        let accuracy = judge.accuracy(session, memory, reading, progress.target);
        let step = memory.model.solve(
            &mut session.context(),
            &points.current,
            &mut points.next,
            &accuracy,
        )?;
        judge.observe(session, memory, reading, &step, is_idle)?;
        judge.measure_displacement(session, points)?;
        let verdict = judge.estimate(session, (memory, points), (reading, &step), is_idle)?;
        judge.remember(&step, &verdict);
        if let Some(count) = &mut self.failed_models {
            *count = if step.solver == Solver::Failed {
                *count + 1
            } else {
                0
            };
        }
        let seen = memory.model.curvatures();
        if let Some(solver) = self.unreported.take() {
            let (name, count, theta) = (solver.name(), seen.directions, seen.theta);
            session.report(
                verdict.measure,
                format_args!("{name}; directions {count}, theta {theta:.2e}"),
            )?;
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

    fn facts_of(
        &self,
        Assessment {
            step,
            verdict,
            strikes,
        }: &Assessment,
    ) -> Facts {
        let is_near = verdict.is_near || step.may_be_last;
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
            strikes: *strikes,
            failed_models: self.failed_models.unwrap_or(0),
            has_inherited: self.memory.has_inherited,
            is_model_sturdy: self.memory.model.is_sturdy(),
            is_diagonal_due: diagonal::is_due(
                self.memory,
                is_near && verdict.floor == Floor::Untested,
            ),
            may_form: self.progress.may_form,
            products: self.session.oracle.products() as usize,
            unknowns: self.session.problem.all_unknowns,
        }
    }

    /// It is tried once at most.
    async fn form_matrix(&mut self) -> Result<Option<Ending>, Halt> {
        match std::mem::take(&mut self.progress.may_form) {
            true => Ok(forming::form(&mut self.session.context())
                .await?
                .map(Ending::Formed)),
            false => Ok(None),
        }
    }

    /// Goes to another point, unless the run should end.
    async fn move_on(
        &mut self,
        Assessment { step, verdict, .. }: Assessment,
    ) -> Result<Option<Ending>, Halt> {
        let (scale, seen) = (
            &self.session.criterion.scale,
            self.memory.model.curvatures(),
        );
        if self
            .progress
            .is_running_away(scale.size / scale.first_error())
        {
            unbounded::check(self.session, &self.points.current.point.x).await?;
        }
        match steer(
            &self
                .progress
                .record(self.session, &verdict, seen.largest / seen.theta),
        ) {
            Course::GoOn => {}
            Course::Lighten => self.memory.model.lighten(),
            course @ (Course::Form | Course::GiveUp) => match self.form_matrix().await? {
                None if course == Course::GiveUp => return Err(stalled(self.session)),
                None => {}
                formed => return Ok(formed),
            },
        }
        let Progress {
            target,
            may_smooth,
            is_slow,
            speculates,
            ..
        } = self.progress;
        let smooths = may_smooth && is_slow && is_creeping_in(verdict.measure, target);
        if smooths && self.points.smooth(self.session, target)? {
            self.progress.may_smooth = false;
            return self.points.verify(self.session).await.map(|()| None);
        }
        if !step.length.is_finite() {
            return Err(stalled(self.session));
        }
        self.unreported = Some(step.solver);
        let can_pass = matches!(verdict.floor, Floor::Known(_) | Floor::Exhausted);
        let lesson = match step.may_be_last && can_pass && speculates && !smooths {
            true => self.take_last_step().await?,
            false => self.take_step(step).await?,
        };
        self.heed(lesson).await
    }

    /// Spends a product on the step, and moves to its end unless that speaks against it.
    async fn take_step(&mut self, step: Step) -> Result<Lesson, Halt> {
        let Points { current, next, .. } = &mut self.points;
        let lesson = self
            .memory
            .model
            .explore(&mut self.session.context(), step, current, next)
            .await?;
        if lesson == Lesson::Sound {
            self.points.advance(self.session, Stamp::default());
        }
        Ok(lesson)
    }

    /// Multiplies the step's end itself, which saves the closing product if that is the answer.
    async fn take_last_step(&mut self) -> Result<Lesson, Halt> {
        let Points { current, next, .. } = &mut self.points;
        let (residual, stamp) = verify(self.session, next).await?;
        let lesson =
            self.memory
                .model
                .learn_difference(&mut self.session.context(), current, next)?;
        self.points.advance(self.session, stamp);
        let is_contradicted = matches!(lesson, Lesson::Noisy(asymmetry) if asymmetry > COUPLED);
        let is_stale =
            self.memory.has_inherited && is_contradicted && residual > self.session.tolerance();
        Ok(if is_stale { Lesson::Stale } else { lesson })
    }

    async fn heed(&mut self, lesson: Lesson) -> Result<Option<Ending>, Halt> {
        match lesson {
            Lesson::Sound | Lesson::Overshot => {}
            Lesson::Noisy(_) => self.progress.speculates = false,
            Lesson::Stale => return Ok(Some(Ending::Stale)),
            Lesson::Unrelated | Lesson::Coupled => {
                self.memory
                    .forget(self.session, lesson != Lesson::Coupled)
                    .await?;
                self.judge.search = Default::default();
            }
        }
        Ok(None)
    }
}

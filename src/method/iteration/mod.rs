//! The default method on products alone: solve the model, multiply the step, extend the model.

mod diagonal;
pub(super) mod forming;
mod judge;
pub(super) mod memory;
mod probes;
mod progress;
mod start;

use super::diagnosis::operator::{inexact, stalled};
use super::diagnosis::unbounded;
use super::session::{Halt, Session};
use super::stop::least_curvature::Floor;
use crate::matrix::Matrix;
use crate::method::diagnosis::operator::FAR_OFF;
use crate::method::model::limits::FEW_DIRECTIONS;
use crate::method::model::pair::COUPLED;
use crate::method::model::{Lesson, Step};
use crate::method::stop::ALLOWED_ERROR;
use crate::method::subproblem::Solver;
use judge::{Judge, Verdict};
use memory::Memory;
use progress::{Advice, Progress};
use start::{Points, verify};

/// A body may be sliding away once this many model problems in a row have had no solution.
const FAILED_MODELS: usize = 3;

pub(super) enum Ending {
    Converged,
    /// The same, but under a diagonal that may hide the error of a part.
    Doubtful,
    /// The products of an earlier solve are not those of today's A.
    Stale,
    /// The host gave no diagonal or a poor one, and A needs this one.
    Uneven(Vec<f64>),
    /// Progress was so slow that A was formed.
    Formed(Matrix),
}

/// With `gives_up_soon`, it stalls as soon as the model's problem seems to have no solution.
pub(super) async fn solve(
    session: &mut Session<'_>,
    memory: &mut Memory,
    gives_up_soon: bool,
) -> Result<Ending, Halt> {
    let (mut points, lesson) = Points::start(session, memory).await?;
    let ending = iterate(session, memory, &mut points, lesson, gives_up_soon).await;
    if let Ok(Ending::Converged | Ending::Doubtful) = ending {
        memory.answer = Some(points.current);
    } else if let Some(residual) = points.unoffered {
        session.offer_spent(&mut points.current.point, residual);
    }
    ending
}

async fn iterate(
    session: &mut Session<'_>,
    memory: &mut Memory,
    points: &mut Points,
    mut lesson: Lesson,
    gives_up_soon: bool,
) -> Result<Ending, Halt> {
    let (mut progress, mut judge) = (Progress::new(session), Judge::new());
    let (mut unreported, mut failed_models) = (None, 0);
    loop {
        match lesson {
            Lesson::Stale => return Ok(Ending::Stale),
            Lesson::Unrelated | Lesson::Coupled => {
                memory.forget(session, lesson != Lesson::Coupled).await?;
                points.is_fresh &= session.best.is_latest;
            }
            Lesson::Noisy(_) => progress.speculates = false,
            Lesson::Learnt | Lesson::Overshot => {}
        }
        let accuracy = judge.measure(session, memory, points, progress.target())?;
        let step = memory.solve_model(session, &points.current, &mut points.next, &accuracy)?;
        let verdict = judge.estimate(session, memory, points, &step, progress.is_idle())?;
        report(session, memory, &verdict, unreported.replace(step.solver))?;

        failed_models = if step.solver == Solver::Failed {
            failed_models + 1
        } else {
            0
        };
        if gives_up_soon && failed_models == FAILED_MODELS {
            return Err(stalled(session));
        }

        let is_judged = verdict.floor != Floor::Untested;
        let is_ripe =
            verdict.measure.level() <= progress.target() || progress.is_at_rounding(&verdict);
        let needs_probes = !is_judged && (verdict.is_near || step.may_be_last);

        if is_judged && points.is_fresh && session.accept(verdict.measure) {
            let seen = memory.model.curvatures();
            let is_doubtful = memory.evidence.may_hide_a_part(seen, verdict.is_drifting);
            return Ok(if is_doubtful {
                Ending::Doubtful
            } else {
                Ending::Converged
            });
        }
        if std::mem::take(&mut progress.is_checking) {
            if memory.has_inherited && verdict.measure.residual > session.tolerance() {
                return Ok(Ending::Stale);
            }
            if !progress.note_failed_check(verdict.measure.level()) {
                // The rounding may be of our own making, in A's null space.
                let is_cheap =
                    verdict.is_at_rounding && session.all_unknowns as u64 <= 2 * session.products();
                let formed = if is_cheap && progress.try_forming() {
                    forming::form(session).await?
                } else {
                    None
                };
                return formed
                    .map(Ending::Formed)
                    .ok_or_else(|| inexact(progress.least_failed_level()));
            }
            // Only a spectral model can tell the error from a drift in A's null space.
            if verdict.measure.residual <= session.tolerance()
                && verdict.is_at_rounding
                && memory.make_sturdier(session)?
            {
                (lesson, unreported) = (Lesson::Learnt, None);
                continue;
            }
        }
        if diagonal::is_due(memory, needs_probes) {
            if let Some(better) = diagonal::improve(session, memory).await? {
                return Ok(Ending::Uneven(better));
            }
            points.is_fresh &= session.best.is_latest;
        }
        (lesson, unreported) = if needs_probes {
            memory.complete_evidence(session).await?;
            points.is_fresh &= session.best.is_latest;
            (Lesson::Learnt, None)
        } else if is_ripe && !points.is_fresh {
            verify(session, &mut points.current).await?;
            (points.is_fresh, progress.is_checking) = (true, true);
            (Lesson::Learnt, None)
        } else if let Some(a) = watch(session, memory, points, &verdict, &mut progress).await? {
            return Ok(Ending::Formed(a));
        } else if progress.is_creeping_in(&verdict) && points.smooth(session, progress.target())? {
            verify(session, &mut points.current).await?;
            (points.is_fresh, progress.may_smooth) = (true, false);
            (Lesson::Learnt, None)
        } else {
            let speculates = progress.speculates
                && !progress.is_creeping_in(&verdict)
                && is_judged
                && verdict.floor != Floor::Unknown;
            (
                take_step(session, memory, points, &step, speculates).await?,
                unreported,
            )
        };
    }
}

/// Ends the iteration in which `solver` found the current point.
fn report(
    session: &mut Session,
    memory: &Memory,
    verdict: &Verdict,
    solver: Option<Solver>,
) -> Result<(), Halt> {
    let Some(solver) = solver else {
        return Ok(());
    };
    let (count, theta) = (memory.model.directions(), memory.model.curvatures().theta);
    session.report(
        verdict.measure,
        format_args!("{}; directions {count}, theta {theta:.2e}", solver.name()),
    )
}

/// Spends a product on the step, and moves to its end unless it overshot.
async fn take_step(
    session: &mut Session<'_>,
    memory: &mut Memory,
    points: &mut Points,
    step: &Step,
    speculates: bool,
) -> Result<Lesson, Halt> {
    if !step.length.is_finite() {
        return Err(stalled(session));
    }
    // A step that may be the last is checked at once, which saves the closing product.
    if step.may_be_last && speculates {
        let residual = verify(session, &mut points.next).await?;
        let lesson = memory
            .model
            .learn_difference(session, &points.current, &points.next)?;
        points.advance(session, true);
        let is_contradicted = matches!(lesson, Lesson::Noisy(asymmetry) if asymmetry > COUPLED);
        let is_stale =
            memory.has_inherited && is_contradicted && residual > FAR_OFF * session.tolerance();
        return Ok(if is_stale { Lesson::Stale } else { lesson });
    }
    let lesson = match memory
        .model
        .aim(session, &points.current, &mut points.next)?
    {
        Some(pair) => {
            session.multiply_pair(pair).await?;
            memory
                .model
                .learn_step(session, &points.current, &mut points.next)?
        }
        None => {
            points
                .next
                .response
                .copy_from_slice(&points.current.response);
            Lesson::Learnt
        }
    };
    match lesson {
        Lesson::Learnt => points.advance(session, false),
        _ => points.is_fresh = false,
    }
    Ok(lesson)
}

/// Ends the solve where going on is of no use. Returns A where forming it costs less.
async fn watch(
    session: &mut Session<'_>,
    memory: &mut Memory,
    points: &Points,
    verdict: &Verdict,
    progress: &mut Progress,
) -> Result<Option<Matrix>, Halt> {
    if verdict.rounding > ALLOWED_ERROR * session.tolerance()
        && verdict.measure.estimate <= 3.0 * verdict.rounding
    {
        return Err(inexact(verdict.measure.level()));
    }
    let scale = &session.criterion.scale;
    if progress.is_running_away(scale.size / scale.first_error()) {
        unbounded::check(session, &points.current.point.x).await?;
    }
    let advice = progress.advise(verdict, memory.model.curvatures(), session.products());
    if advice == Advice::Lighten {
        memory.model.limit_directions(FEW_DIRECTIONS);
    }
    let formed = match matches!(advice, Advice::Form | Advice::GiveUp) && progress.try_forming() {
        true => forming::form(session).await?,
        false => None,
    };
    match formed.is_none() && advice == Advice::GiveUp {
        true => Err(stalled(session)),
        false => Ok(formed),
    }
}

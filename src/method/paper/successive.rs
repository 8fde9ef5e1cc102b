//! Coulomb friction by the successive approximations (52), each a Tresca problem solved inexactly.

use super::diagnosis::{Halving, stalled};
use super::run::Run;
use super::stopping::{Verdict, make_feasible};
use super::{kprgp, pf};
use crate::error::{Error, Status};
use crate::linear::vector::{add_scaled, dot};
use crate::method::hooks::Hooks;
use crate::method::job::Job;
use crate::method::session::{Halt, Session};
use crate::method::{Recycled, auto};
use crate::problem::blocks;
use crate::problem::contacts::Contacts;
use crate::problem::law::Law;
use crate::problem::residual::Point;
use crate::storage::collected;
use std::mem::swap;
use std::sync::Arc;

/// After so many approximations without progress, the slip bounds move half as far.
const PATIENCE: u64 = 12;
const LEAST_RELAXATION: f64 = 0.2;

pub(super) async fn solve(
    run: &mut Run<'_, '_>,
    point: &mut Point,
    recycled: &mut Recycled,
) -> Result<(), Halt> {
    let without_mu = |law: &Law| Law { mu: 0.0, ..*law };
    let mut tresca = collected(
        run.session.problem.laws.iter().map(without_mu),
        "the slip bounds",
    )?;
    let mut last = run.session.problem.vector()?;
    let (mut residual, mut precision, mut relaxation) = (run.estimate(point), f64::INFINITY, 1.0);
    let mut progress = Halving::START;
    loop {
        for ((tresca, coulomb), x) in tresca
            .iter_mut()
            .zip(&run.session.problem.laws)
            .zip(blocks(&point.x))
        {
            if coulomb.cohesion.is_finite() {
                tresca.cohesion =
                    (1.0 - relaxation) * tresca.cohesion + relaxation * coulomb.slip_bound(x[0]);
            }
        }
        // The bound keeps a long run from asking for more digits than the residual can use.
        precision = run
            .parameters
            .successive
            .next(residual, precision)
            .max(1e-3 * residual.min(1.0));
        last.copy_from_slice(&point.x);

        swap(&mut run.session.problem.laws, &mut tresca);
        run.stopping.inner_tolerance = Some(precision);
        let ending = solve_tresca(run, point, precision, recycled).await;
        run.stopping.inner_tolerance = None;
        swap(&mut run.session.problem.laws, &mut tresca);

        residual = run.record(point, format_args!("Tresca to {precision:.1e}"))?;
        ending?;
        add_scaled(&mut last, -1.0, &point.x);
        let change = (dot(&last, &last) / dot(&point.x, &point.x)).sqrt();
        if run.judge(point, residual, change).await? == Verdict::Finished {
            return Ok(());
        }
        progress.note(residual);
        if progress.idle as f64 * relaxation >= PATIENCE as f64 {
            run.check_accuracy(point).await?;
            (relaxation, progress) = (0.5 * relaxation, Halving::START);
        }
        if relaxation < LEAST_RELAXATION {
            return Err(stalled("the successive approximations do not contract"));
        }
    }
}

async fn solve_tresca(
    run: &mut Run<'_, '_>,
    point: &mut Point,
    precision: f64,
    recycled: &mut Recycled,
) -> Result<(), Halt> {
    let method = run.session.job.settings.method;
    if method == "auto" {
        return match solve_by_default_method(run.session, point, precision, recycled).await? {
            true => Ok(()),
            false => run.check_accuracy(point).await,
        };
    }
    make_feasible(run.session, point).await?;
    match method {
        "kprgp" => kprgp::solve(run, point).await,
        _ => pf::solve(run, point).await,
    }
}

/// The default method gets a session of its own, with the same products and directions.
/// Returns whether it reached the precision; what it did reach may still serve.
async fn solve_by_default_method(
    session: &mut Session<'_>,
    point: &mut Point,
    precision: f64,
    recycled: &mut Recycled,
) -> Result<bool, Halt> {
    let mut hooks = Hooks::default();
    let job = tresca_job(session, point, precision);
    session.best.is_latest = false;
    let mut inner = Session::open(job, session.channel.clone(), &mut hooks)?;
    let has_converged = inner.measure_start().await?
        || match auto::solve(&mut inner, recycled).await {
            Ok(()) => true,
            Err(Halt::Short(Status::Stalled | Status::InexactProduct, _)) => false,
            Err(halt) => return Err(halt),
        };
    session.factorizations += inner.factorizations;
    for slot in 0..point.x.len() {
        let ratio = inner.scaling.factors[slot] / session.scaling.factors[slot];
        point.x[slot] = inner.best.point.x[slot] * ratio;
        point.ax[slot] = inner.best.point.ax[slot] / ratio;
    }
    Ok(has_converged)
}

/// The session's present laws in the host's units, to be started from the point.
fn tresca_job(session: &Session, point: &Point, precision: f64) -> Result<Job, Error> {
    let (job, factors) = (&session.job, blocks(&session.scaling.factors));
    let copy = |values: &Vec<f64>| collected(values.iter().copied(), "a Tresca problem");
    let in_host_units = |(contact, law): (usize, &Law)| Law {
        cohesion: session.problem.laws[contact].cohesion * factors[contact][1],
        mu: 0.0,
        ..*law
    };
    let laws = collected(
        job.contacts.laws.iter().enumerate().map(in_host_units),
        "the slip bounds",
    )?;
    let mut start = copy(&job.b)?;
    session.scaling.forces_to_host(&point.x, &mut start);
    let mut settings = job.settings;
    settings.tolerance = precision;
    Ok(Job {
        contacts: Arc::new(Contacts {
            shape: job.contacts.shape,
            laws,
        }),
        equalities: None,
        settings,
        b: copy(&job.b)?,
        start: start.iter().any(|&force| force != 0.0).then_some(start),
        diagonal: job.diagonal.as_ref().map(copy).transpose()?,
        matrix: job.matrix.clone(),
    })
}

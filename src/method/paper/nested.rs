//! The default method as the Tresca solver of the successive approximations.

use super::run::Run;
use crate::error::Error;
use crate::method::driver;
use crate::method::halt::Halt;
use crate::method::hooks::Hooks;
use crate::method::job::Job;
use crate::method::recycled::Recycled;
use crate::method::session::Session;
use crate::problem::blocks;
use crate::problem::contacts::Contacts;
use crate::problem::law::Law;
use crate::problem::residual::Point;
use crate::storage::collected;
use std::sync::Arc;

pub(super) async fn solve(
    run: &mut Run<'_, '_>,
    point: &mut Point,
    precision: f64,
    recycled: &mut Recycled,
) -> Result<(), Halt> {
    // Where the diagonal is poor, the inner session may measure by another one.
    let mut asked = precision;
    for _ in 0..3 {
        if !attempt(run.session, point, asked, recycled).await? {
            return run.check_accuracy(point).await;
        }
        let excess = run.estimate(point) / precision;
        if excess <= 2.0 {
            break;
        }
        asked /= 10.0 * excess;
    }
    Ok(())
}

/// The default method gets a session of its own, with the same products and directions.
/// Returns whether it reached the precision; what it did reach may still serve.
async fn attempt(
    session: &mut Session<'_>,
    point: &mut Point,
    precision: f64,
    recycled: &mut Recycled,
) -> Result<bool, Halt> {
    let mut hooks = Hooks::default();
    let job = tresca_job(session, point, precision);
    let mut inner = Session::open(job, session.oracle.channel(), &mut hooks)?;
    let has_converged = inner.measure_start().await?
        || match driver::solve(&mut inner, recycled).await {
            Ok(()) => true,
            Err(halt) if halt.is_stuck() => false,
            Err(halt) => return Err(halt),
        };
    *session.context().factorizations += *inner.context().factorizations;
    for slot in 0..point.x.len() {
        let ratio = inner.oracle.scaling().factors[slot] / session.oracle.scaling().factors[slot];
        point.x[slot] = inner.best().point.x[slot] * ratio;
        point.ax[slot] = inner.best().point.ax[slot] / ratio;
    }
    Ok(has_converged)
}

/// The session's present laws in the host's units, to be started from the point.
fn tresca_job(session: &Session, point: &Point, precision: f64) -> Result<Job, Error> {
    let (job, factors) = (&session.job, blocks(&session.oracle.scaling().factors));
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
    session
        .oracle
        .scaling()
        .forces_to_host(&point.x, &mut start);
    let mut settings = job.settings;
    settings.tolerance = precision;
    let contacts = Arc::new(Contacts {
        shape: job.contacts.shape,
        laws,
    });
    Ok(Job {
        start: start.iter().any(|&force| force != 0.0).then_some(start),
        diagonal: job.diagonal.as_ref().map(copy).transpose()?,
        units: job.units.as_ref().map(copy).transpose()?,
        matrix: job.matrix.clone(),
        compliance: job.compliance.clone(),
        interface: job.interface.clone(),
        ..Job::new(contacts, settings, copy(&job.b)?)
    })
}

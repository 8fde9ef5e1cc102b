//! The methods, and the frame of a solve that they share. A part imports only those above it.

pub(crate) mod hooks;
pub(crate) mod job;
pub(crate) mod paper_settings;
mod rounding;
pub(crate) mod settings;

mod halt;

mod oracle;

mod context;

mod stop;

mod session;

mod interior_point;

mod newton_system;

mod diagnosis;

mod subproblem;

mod model;

mod assembled;

mod iteration;

mod recycled;

mod driver;

mod paper;

#[cfg(test)]
mod testing;

use crate::error::Error;
use crate::operator::channel::Channel;
use halt::Halt;
use hooks::Hooks;
use job::{Job, Outcome};
pub(crate) use recycled::Recycled;
use session::Session;

/// One whole solve. It suspends at each product, which `channel` then holds.
pub(crate) async fn solve(
    job: Result<Job, Error>,
    channel: Channel,
    hooks: &mut Hooks,
    recycled: &mut Recycled,
) -> Result<Outcome, Error> {
    let mut session = Session::open(job, channel, hooks)?;
    let ending = run_method(&mut session, recycled).await;
    session.close(ending).await
}

async fn run_method(session: &mut Session<'_>, recycled: &mut Recycled) -> Result<(), Halt> {
    let is_paper = paper::is_chosen(session);
    if is_paper {
        paper::check_supported(session)?;
    }
    if session.measure_start().await? {
        return Ok(());
    }
    if is_paper {
        paper::solve(session, recycled).await?;
        // They go by the residual alone. The default method estimates the error, and mends it.
        session.start_from_best()?;
    }
    driver::solve(session, recycled).await
}

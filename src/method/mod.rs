//! The methods, and the frame of a solve that they share.

mod auto;
mod closing;
mod equalities;
mod gauge;
pub(crate) mod hooks;
pub(crate) mod job;
mod opening;
pub(crate) mod paper;
mod session;
pub(crate) mod settings;

use crate::error::Error;
use crate::operator::channel::Channel;
pub(crate) use auto::Recycled;
use hooks::Hooks;
use job::{Job, Outcome};
use session::{Halt, Session};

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
    if paper::is_chosen(session) {
        return paper::solve(session, recycled).await;
    }
    if session.measure_start().await? {
        return Ok(());
    }
    auto::solve(session, recycled).await
}

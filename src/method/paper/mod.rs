//! The methods of Kučera, Machalová, Netuka and Ženčák, "An interior-point algorithm for the
//! minimization arising from 3D contact problems with friction". Numbers in brackets are its
//! equations; docs/paper.md lists where we depart from it.
//!
//! These methods run on one rank, so their sums need no reduction.

mod accuracy;
mod kprgp;
mod nested;
mod pf;
mod run;
mod spectrum;
mod stopping;
mod successive;

use super::diagnosis::unbounded;
use super::halt::Halt;
use super::recycled::Recycled;
use super::session::Session;
use super::settings::Settings;
use crate::error::{Error, Status};
use crate::linear::vector::dot;
use crate::problem::law::DISK;
use crate::problem::residual::Point;
use run::Run;

/// Whether the options and the law call for one of the paper's methods.
pub(super) fn is_chosen(session: &Session) -> bool {
    let Settings { method, paper, .. } = &session.job.settings;
    // Ranks must choose alike, whichever contacts they hold.
    let may_have_coulomb = session.hooks.comm.is_distributed() || has_coulomb(session);
    *method != "auto" || (paper.coulomb_method == "successive" && may_have_coulomb)
}

fn is_successive(session: &Session) -> bool {
    let Settings { method, paper, .. } = &session.job.settings;
    (*method == "kprgp" || paper.coulomb_method == "successive") && has_coulomb(session)
}

fn has_coulomb(session: &Session) -> bool {
    session.problem.laws.iter().any(|law| law.mu > 0.0)
}

/// Returns `Ok` once the best point's residual is within the tolerance.
pub(super) async fn solve(session: &mut Session<'_>, recycled: &mut Recycled) -> Result<(), Halt> {
    let mut run = Run::begin(session).await?;
    unbounded::check_zero_rows(run.session).await?;
    let mut point = run.session.problem.origin()?;
    let is_warm = run.session.read_warm_start(&mut point.x);
    if is_warm && run.session.verify(&mut point).await?.0 <= run.session.tolerance() {
        return Ok(());
    }
    // No solution has more energy than the point nearest to zero, so such a start is a poor one.
    let (b, cold) = (&run.session.problem.b, run.session.nearest_to_zero());
    let energy = |point: &Point| 0.5 * dot(&point.x, &point.ax) - dot(&point.x, b);
    if !(is_warm && energy(&point) < energy(cold)) {
        point.copy_from(cold);
    }
    run.prepare_stopping().await?;
    let ending = if is_successive(run.session) {
        successive::solve(&mut run, &mut point, recycled).await
    } else if run.session.job.settings.method == "kprgp" {
        kprgp::solve(&mut run, &mut point).await
    } else {
        pf::solve(&mut run, &mut point).await
    };
    if matches!(ending, Err(Halt::Short(Status::Stalled, _))) {
        unbounded::check(run.session, &point.x).await?;
    }
    ending
}

pub(super) fn check_supported(session: &mut Session) -> Result<(), Error> {
    let obstacle = if session.comm().is_distributed() {
        "a distributed solve"
    } else if session.job.equalities.is_some() {
        "equalities or rigid-body modes"
    } else if session.problem.laws.iter().any(|law| law.axes != DISK) {
        "orthotropic friction"
    } else if !session.oracle.is_direct() {
        "springs"
    } else if !session.job.settings.is_symmetric() {
        "an unsymmetric A"
    } else {
        return Ok(());
    };
    Err(Error::Unsupported(match session.job.settings.method {
        "auto" => format!(
            "successive approximations do not handle {obstacle}: set \"coulomb_method\" to \
             \"direct\""
        ),
        method => format!("the method \"{method}\" does not handle {obstacle}: use \"auto\""),
    }))
}

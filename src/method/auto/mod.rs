//! The default method.

use super::session::{Halt, Session};
use crate::linear::vector::dot;
use crate::problem::blocks_mut;

/// What one solve leaves to the next.
#[derive(Default)]
pub(crate) struct Recycled {}

impl Recycled {
    pub fn directions(&self) -> usize {
        0
    }
}

/// Projected gradient steps of Barzilai and Borwein's length.
pub(super) async fn solve(session: &mut Session<'_>, _: &mut Recycled) -> Result<(), Halt> {
    let (mut point, mut next) = (session.team_origin()?, session.team_origin()?);
    point.copy_from(session.nearest_to_zero());
    let mut step = 1.0;
    loop {
        for (block, x) in blocks_mut(&mut next.x).iter_mut().enumerate() {
            *x = session.problem.laws[block].project(session.problem.trial(&point, block, step));
        }
        let residual = session.verify(&mut next).await?;
        session.report(residual, format_args!("gradient"))?;
        if residual <= session.tolerance() {
            return Ok(());
        }
        crate::linear::vector::add_scaled(&mut point.x, -1.0, &next.x);
        crate::linear::vector::add_scaled(&mut point.ax, -1.0, &next.ax);
        let sums = [dot(&point.x, &point.ax), dot(&point.ax, &point.ax)];
        let [curvature, square] = session.team().sums(sums)?;
        step = curvature / square;
        point.copy_from(&next);
    }
}

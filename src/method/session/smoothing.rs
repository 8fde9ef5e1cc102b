//! Minimal residual smoothing (Zhou and Walker, 1994). The residuals of conjugate gradients zigzag,
//! and where they fall slowly, a mean of the last few points has a far smaller one than any of them.

use super::Session;
use crate::error::Error;
use crate::linear::tall::{PANEL_ROWS, panels};
use crate::linear::vector::{dot, move_towards, subtract_from};
use crate::method::oracle::Stamp;
use crate::problem::residual::{Point, Problem};

impl Session<'_> {
    /// Moves the best point towards this one, as far as that lowers its residual. Both are feasible,
    /// so all between them is.
    pub fn blend(&mut self, point: &Point) -> Result<(), Error> {
        let (step, best) = (self.criterion.scale.factor().recip(), &mut self.best.point);
        let sums = line_sums(&self.problem, best, point, step);
        let [descent, square] = self.hooks.comm.sums(sums)?;
        if !(descent > 0.0 && square > 0.0) {
            return Ok(());
        }
        let share = (descent / square).min(1.0);
        move_towards(&mut best.x, share, &point.x);
        move_towards(&mut best.ax, share, &point.ax);
        move_towards(&mut best.multipliers, share, &point.multipliers);
        let residual = self.measure_best()?;
        self.label_best(residual, Stamp::default());
        Ok(())
    }
}

/// r'd and d'd, where r is the residual vector of `from`, and r - d that of `to`.
fn line_sums(problem: &Problem, from: &Point, to: &Point, step: f64) -> [f64; 2] {
    let (mut sums, [mut first, mut change]) = ([0.0; 2], [[0.0; PANEL_ROWS]; 2]);
    for rows in panels(problem.b.len()) {
        let (first, change) = (&mut first[..rows.len()], &mut change[..rows.len()]);
        problem.errors(from, rows.clone(), step, first);
        problem.errors(to, rows, step, change);
        subtract_from(change, 1.0, first);
        sums = [sums[0] + dot(first, change), sums[1] + dot(change, change)];
    }
    sums
}

//! The rows that a step may move. Contacts that are open, and further apart than the gaps have just
//! moved, are left as they are for one step, which spares the passes over their part of the model.

use super::Iterate;
use crate::linear::tall::PANEL_ROWS;
use crate::linear::vector::vectorized;
use crate::method::newton_system::held::{GROUP, GROUP_ROWS, Held};
use crate::problem::residual::Problem;
use crate::problem::slopes::PANEL_BLOCKS;
use crate::problem::{Block, blocks};
use std::ops::Range;

/// On a large face, about so many contacts show how far the gaps have moved.
const SAMPLED_CONTACTS: usize = 1000;

/// The other rows are copied to `next`.
pub(super) fn panels(
    problem: &Problem,
    current: &Iterate,
    held: &Held,
    theta: f64,
    next: &mut Iterate,
) -> Vec<Range<usize>> {
    let (height, margin) = (problem.b.len(), 2.0 * largest_move(problem, current, held));
    let (mut panels, mut first) = (Vec::<Range<usize>>::new(), 0);
    while first < height {
        let is_open = held.is_zero(first);
        let groups = (first..height.min(first + PANEL_ROWS)).step_by(GROUP_ROWS);
        let alike = groups.take_while(|&row| held.is_zero(row) == is_open);
        let run = first..height.min(first + alike.count() * GROUP_ROWS);
        let clearances = match is_open {
            true => copy_and_test(problem, (current, next), run.clone(), theta),
            false => [0.0; PANEL_BLOCKS],
        };
        let by_group = clearances.as_chunks::<GROUP>().0;
        for (row, clearances) in run.clone().step_by(GROUP_ROWS).zip(by_group) {
            let end = height.min(row + GROUP_ROWS);
            match panels.last_mut() {
                _ if clearances.iter().all(|&clearance| clearance > margin) => {}
                Some(last) if last.end == row && last.len() < PANEL_ROWS => last.end = end,
                _ => panels.push(row..end),
            }
        }
        first = run.end;
    }
    panels
}

/// Copies open contacts to `next`, and gives the lesser of each one's old and new gap. That is zero
/// for one whose force must change all the same.
fn copy_and_test(
    problem: &Problem,
    (current, next): (&Iterate, &mut Iterate),
    rows: Range<usize>,
    theta: f64,
) -> [f64; PANEL_BLOCKS] {
    let x = &current.point.x[rows.clone()];
    let new = &mut next.reaction[rows.clone()];
    let projected = &mut [0.0; PANEL_ROWS][..rows.len()];
    problem.trials(&current.point, rows.clone(), theta.recip(), projected);
    problem.gradients(&current.point, rows.clone(), new);
    next.point.x[rows.clone()].copy_from_slice(x);
    problem.laws.project(rows.start, projected);
    let vectors = [&current.reaction[rows], new, x, projected].map(blocks);
    vectorized(
        #[inline(always)]
        || clearances(vectors),
    )
}

#[inline(always)]
fn clearances([old, new, x, to]: [&[Block]; 4]) -> [f64; PANEL_BLOCKS] {
    let count = x.len().min(PANEL_BLOCKS);
    let (old, new, to) = (&old[..count], &new[..count], &to[..count]);
    let mut clearances = [f64::INFINITY; PANEL_BLOCKS];
    for i in 0..count {
        let (x, to) = (x[i], to[i]);
        let change = (x[0] - to[0]).abs() + (x[1] - to[1]).abs() + (x[2] - to[2]).abs();
        let gap = old[i][0].min(new[i][0]);
        clearances[i] = if change == 0.0 { gap } else { 0.0 };
    }
    clearances
}

/// How far the gap of a closed contact has moved from what the last model expected.
fn largest_move(problem: &Problem, current: &Iterate, held: &Held) -> f64 {
    // A sample is enough: a contact that is wrongly left out moves in the next step.
    let stride = (problem.laws.len() / SAMPLED_CONTACTS).max(GROUP - 1) | 1;
    let moved = |block: usize| {
        (problem.gradient(&current.point, block)[0] - current.reaction[3 * block]).abs()
    };
    let sample = (0..problem.laws.len()).step_by(stride);
    let closed = sample.filter(|&block| held.is_closed(block));
    closed.map(moved).reduce(f64::max).unwrap_or(f64::INFINITY)
}

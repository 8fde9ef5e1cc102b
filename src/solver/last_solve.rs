//! What the last solution suggests for the next solve of a nonlinear host: its springs and its forces.

use crate::error::Error;
use crate::linear::dense::Lu;
use crate::matrix::Matrix;
use crate::method::job::{Outcome, State};
use crate::problem::shape::Shape;
use crate::problem::{Block, ZERO, inner};
use crate::storage::{collected, filled};
use std::sync::Arc;

pub(super) const PURPOSE: &str = "the list of contacts";

/// Keeps the fit of a force regular where a row of B is zero.
const FIT_SHIFT: f64 = 1e-12;

/// The last solve that returned forces.
pub(super) struct LastSolve {
    pub outcome: Arc<Outcome>,
    pub shape: Shape,
    pub b: Option<Matrix>,
    /// If the list has changed since: each contact's place in that solve's.
    pub previous: Option<Vec<Option<u32>>>,
}

/// Moves a vector to a new list of contacts. New contacts get zeros.
pub(super) fn renumbered(
    values: &[f64],
    old: Shape,
    new: Shape,
    previous: Option<&[Option<u32>]>,
) -> Result<Vec<f64>, Error> {
    let mut moved = filled(new.unknowns(), 0.0, PURPOSE)?;
    for contact in 0..new.contacts {
        if let Some(place) = previous.map_or(Some(contact as u32), |previous| previous[contact]) {
            (0..new.dimension)
                .for_each(|j| moved[new.index(contact, j)] = values[old.index(place as usize, j)]);
        }
    }
    moved[new.unknowns() - new.free..].copy_from_slice(&values[old.unknowns() - old.free..]);
    Ok(moved)
}

impl LastSolve {
    fn moved(&self, values: &[f64], shape: Shape) -> Result<Vec<f64>, Error> {
        renumbered(values, self.shape, shape, self.previous.as_deref())
    }

    /// With zeros for new contacts.
    pub fn diagonal(&self, shape: Shape) -> Result<Vec<f64>, Error> {
        self.moved(&self.outcome.diagonal, shape)
    }

    /// K's own stiffness on rows that were closed or stuck, and force over slip on those that slid.
    pub fn springs(&self, shape: Shape) -> Result<Vec<f64>, Error> {
        let (
            Outcome {
                x,
                motion,
                diagonal,
                states,
                ..
            },
            old,
        ) = (&*self.outcome, self.shape);
        let mut springs = collected(diagonal.iter().map(|entry| entry.recip()), PURPOSE)?;
        for (contact, &state) in states.iter().enumerate() {
            let rows = || (0..old.dimension).map(|j| old.index(contact, j));
            let length = |values: &[f64]| {
                rows()
                    .skip(1)
                    .map(|row| values[row].powi(2))
                    .sum::<f64>()
                    .sqrt()
            };
            let secant = if length(x) > 0.0 {
                length(x) / length(motion)
            } else {
                0.0
            };
            match state {
                State::Open => rows().for_each(|row| springs[row] = 0.0),
                State::Slip => rows()
                    .skip(1)
                    .for_each(|row| springs[row] = springs[row].min(secant)),
                State::Stick => {}
            }
        }
        self.moved(&springs, shape)
    }

    /// The forces on the new list. Given the new B, each is turned with its contact's frame.
    pub fn forces(&self, shape: Shape, b: Option<&Matrix>) -> Result<Vec<f64>, Error> {
        let mut forces = self.moved(&self.outcome.x, shape)?;
        let Some((old_b, b)) = self
            .b
            .as_ref()
            .zip(b)
            .filter(|(old, new)| old.columns() == new.columns())
        else {
            return Ok(forces);
        };
        for contact in 0..shape.contacts {
            let Some(place) = self
                .previous
                .as_ref()
                .map_or(Some(contact as u32), |previous| previous[contact])
            else {
                continue;
            };
            let mut force = [0.0; 3];
            (0..shape.dimension).for_each(|j| force[j] = forces[shape.index(contact, j)]);
            let turned = turn(
                force,
                &columns(old_b, self.shape, place as usize),
                &columns(b, shape, contact),
            );
            (0..shape.dimension).for_each(|j| forces[shape.index(contact, j)] = turned[j]);
        }
        Ok(forces)
    }
}

/// A contact's rows of B, dof by dof.
fn columns(b: &Matrix, shape: Shape, contact: usize) -> Vec<(usize, Block)> {
    let mut entries: Vec<_> = (0..shape.dimension)
        .flat_map(|j| {
            b.row(shape.index(contact, j))
                .map(move |(dof, value)| (dof, j, value))
        })
        .collect();
    entries.sort_unstable_by_key(|entry| entry.0);
    let block = |same: &[(usize, usize, f64)]| {
        let mut block = [0.0; 3];
        same.iter().for_each(|&(_, j, value)| block[j] = value);
        (same[0].0, block)
    };
    entries.chunk_by(|a, b| a.0 == b.0).map(block).collect()
}

/// The force whose nodal forces by the `new` rows are nearest to the old ones. A node that has
/// slid to another face shares only some dofs, so the fit gives the direction, and the total of the
/// nodal forces' squares the size.
fn turn(force: Block, old: &[(usize, Block)], new: &[(usize, Block)]) -> Block {
    let (mut gram, mut fitted) = (ZERO, [0.0; 3]);
    for (dof, column) in new {
        let load = old
            .binary_search_by_key(dof, |entry| entry.0)
            .map_or(0.0, |place| inner(old[place].1, force));
        for i in 0..3 {
            fitted[i] += column[i] * load;
            (0..3).for_each(|j| gram[i][j] += column[i] * column[j]);
        }
    }
    let shift = FIT_SHIFT * (gram[0][0] + gram[1][1] + gram[2][2]);
    let fitted =
        Lu::new(vec![1.0; 3], |i, j| gram[i][j] + f64::from(i == j) * shift).solve(&fitted);
    let fitted = [fitted[0], fitted[1], fitted[2]];
    let size = |columns: &[(usize, Block)], force| {
        columns
            .iter()
            .map(|entry| inner(entry.1, force).powi(2))
            .sum::<f64>()
    };
    match (size(old, force) / size(new, fitted)).sqrt() {
        ratio if ratio.is_normal() => fitted.map(|entry| ratio * entry),
        _ => force,
    }
}

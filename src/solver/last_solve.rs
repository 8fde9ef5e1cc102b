//! What the last solution suggests for the next solve of a nonlinear host: its springs and its forces.

use crate::error::Error;
use crate::linear::dense::Lu;
use crate::linear::vector::add_scaled;
use crate::matrix::Matrix;
use crate::method::job::{Outcome, State};
use crate::operator::springs::{own_stiffness, sliding_spring};
use crate::problem::shape::Shape;
use crate::problem::{Block, ZERO, inner};
use crate::storage::filled;
use std::sync::Arc;

/// Rows of a contact that leave under this share of their squares count as dependent in the fit of a force.
const FIT_SHIFT: f64 = 1e-4;

pub(super) const PURPOSE: &str = "the list of contacts";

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

    /// K's own stiffness on all rows, but for those of new contacts.
    pub fn own_stiffness(&self, shape: Shape) -> Result<Vec<f64>, Error> {
        self.moved(
            &own_stiffness(&self.outcome.diagonal, self.b.as_ref(), self.shape)?,
            shape,
        )
    }

    /// K's own stiffness on rows that were closed or stuck, and force over slip on those that slid.
    pub fn springs(&self, shape: Shape) -> Result<Vec<f64>, Error> {
        let (outcome, old) = (&*self.outcome, self.shape);
        let mut springs = own_stiffness(&outcome.diagonal, self.b.as_ref(), old)?;
        for (contact, &state) in outcome.states.iter().enumerate() {
            let rows = || (0..old.dimension).map(|j| old.index(contact, j));
            let square =
                |values: &[f64]| rows().skip(1).map(|row| values[row].powi(2)).sum::<f64>();
            let [force, slip] = [&outcome.x, &outcome.motion].map(|values| square(values).sqrt());
            match state {
                State::Open => rows().for_each(|row| springs[row] = 0.0),
                State::Slip => rows()
                    .skip(1)
                    .for_each(|row| springs[row] = sliding_spring(springs[row], force, slip)),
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

/// The force whose nodal forces by the `new` rows are nearest to the old ones. Where the rows are
/// dependent, the part that they leave open stays as it was. A node that has slid to another face
/// shares only some dofs, so the fit gives the direction, and the total of the nodal forces' squares
/// the size.
fn turn(force: Block, old: &[(usize, Block)], new: &[(usize, Block)]) -> Block {
    let mut gram = ZERO;
    for (_, column) in new {
        (0..9).for_each(|k| gram[k / 3][k % 3] += column[k / 3] * column[k % 3]);
    }
    let shift = FIT_SHIFT * (gram[0][0] + gram[1][1] + gram[2][2]);
    let factors = Lu::new(vec![1.0; 3], |i, j| gram[i][j] + f64::from(i == j) * shift);
    let mut fitted = force;
    // Each round leaves the share `FIT_SHIFT` of the misfit.
    for _ in 0..4 {
        let mut misfit = [0.0; 3];
        for &(dof, column) in new {
            let place = old.binary_search_by_key(&dof, |entry| entry.0);
            let load = place.map_or(0.0, |place| inner(old[place].1, force));
            add_scaled(&mut misfit, load - inner(column, fitted), &column);
        }
        add_scaled(&mut fitted, 1.0, &factors.solve(&misfit));
    }
    let size = |columns: &[(usize, Block)], force| {
        columns
            .iter()
            .map(|entry| inner(entry.1, force).powi(2))
            .sum::<f64>()
    };
    let shares_dofs = new
        .iter()
        .any(|entry| old.binary_search_by_key(&entry.0, |old| old.0).is_ok());
    match (size(old, force) / size(new, fitted)).sqrt() {
        ratio if ratio.is_normal() && shares_dofs => fitted.map(|entry| ratio * entry),
        _ => force,
    }
}

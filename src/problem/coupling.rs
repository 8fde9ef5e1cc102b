//! B between the scaled unknowns and the scaled contact dofs. Its rows have unit length, and
//! N = B B' bounds A from below, but for a small factor.

use super::scaling::Scaling;
use super::shape::Shape;
use super::{Block, blocks, inner};
use crate::error::Error;
use crate::problem::interface::Interface;
use crate::problem::rows::PENALTY;
use crate::sparse::buckets::Buckets;
use crate::storage::{collected, filled};
use std::sync::Arc;

const PURPOSE: &str = "the contact matrix";

pub(crate) struct Coupling {
    pub interface: Arc<Interface>,
    /// For each contact dof, the blocks that load it and their entries of B, in ascending order.
    pub by_dof: Buckets<(u32, Block)>,
    pub motions: Vec<RowMotion>,
}

/// A row's displacements in the host's units, where no soft part can hide another's.
#[derive(Clone, Copy)]
pub(crate) struct RowMotion {
    /// For a scaled gap of one.
    pub of_gap: f64,
    /// Of its stiffest dof, under a scaled force of one.
    pub of_force: f64,
}

fn row_motions(
    interface: &Interface,
    shape: Shape,
    scaling: &Scaling,
) -> Result<Vec<RowMotion>, Error> {
    let entries = || {
        interface
            .loads
            .entries()
            .map(|(dof, index, value)| (shape.slot(index), value, interface.roots[dof]))
    };
    // Each row's squared length in B, and the roots of its softest and its stiffest dof.
    let mut rows = filled(scaling.factors.len(), [0.0, f64::INFINITY, 0.0], PURPOSE)?;
    for (slot, value, root) in entries() {
        let [square, softest, _] = &mut rows[slot];
        (*square, *softest) = (*square + (value * root).powi(2), softest.min(root));
    }
    for (slot, _, root) in entries() {
        let [_, softest, stiffest] = &mut rows[slot];
        if (root / *softest).powi(2) < PENALTY {
            *stiffest = stiffest.max(root);
        }
    }
    let motion = |(&[square, _, stiffest], factor): (&[f64; 3], &f64)| match factor * square.sqrt()
    {
        0.0 => RowMotion {
            of_gap: 0.0,
            of_force: 0.0,
        },
        length => RowMotion {
            of_gap: length.recip(),
            of_force: length / (stiffest * stiffest),
        },
    };
    collected(rows.iter().zip(scaling.factors.iter()).map(motion), PURPOSE)
}

impl Coupling {
    pub fn new(interface: Arc<Interface>, shape: Shape, scaling: &Scaling) -> Result<Self, Error> {
        let mut entries = Vec::new();
        let by_dof = Buckets::new(interface.dofs.len(), PURPOSE, |put| {
            for dof in 0..interface.dofs.len() {
                entries.clear();
                entries.extend(
                    interface
                        .loads
                        .row(dof)
                        .map(|(index, value)| (shape.slot(index), value)),
                );
                entries.sort_unstable_by_key(|entry| entry.0);
                for same in entries.chunk_by(|a, b| a.0 / 3 == b.0 / 3) {
                    let mut block = [0.0; 3];
                    same.iter()
                        .for_each(|&(slot, value)| block[slot % 3] = value * scaling.factors[slot]);
                    put(dof, ((same[0].0 / 3) as u32, block));
                }
            }
        })?;
        Ok(Self {
            motions: row_motions(&interface, shape, scaling)?,
            interface,
            by_dof,
        })
    }

    pub fn dofs(&self) -> usize {
        self.by_dof.count()
    }

    /// One entry of B'x.
    #[inline]
    pub fn load(&self, x: &[f64], dof: usize) -> f64 {
        self.by_dof[dof]
            .iter()
            .map(|(block, entry)| inner(*entry, blocks(x)[*block as usize]))
            .sum()
    }
}

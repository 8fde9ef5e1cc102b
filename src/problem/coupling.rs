//! B between the scaled unknowns and the scaled contact dofs. Its rows have unit length, and
//! N = B B' bounds A from below, but for a small factor.

use super::scaling::Scaling;
use super::shape::Shape;
use super::{Block, blocks, inner};
use crate::error::Error;
use crate::problem::interface::Interface;
use crate::sparse::buckets::Buckets;
use std::sync::Arc;

pub(crate) struct Coupling {
    pub interface: Arc<Interface>,
    /// For each contact dof, the blocks that load it and their entries of B, in ascending order.
    pub by_dof: Buckets<(u32, Block)>,
}

impl Coupling {
    pub fn new(interface: Arc<Interface>, shape: Shape, scaling: &Scaling) -> Result<Self, Error> {
        let mut entries = Vec::new();
        let by_dof = Buckets::new(interface.dofs.len(), "the contact matrix", |put| {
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
        Ok(Self { interface, by_dof })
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

//! The laws of all blocks. On a regular grid they are alike, and then no pass reads more than one.

use super::law::{DISK, Law};
use super::slopes::{PANEL_BLOCKS, Slopes};
use super::{Block, BlockMatrix, blocks, blocks_mut};
use crate::error::Error;
use crate::linear::vector::vectorized;
use crate::storage::collected;
use std::ops::Index;

pub(crate) struct Laws {
    stored: Vec<Law>,
    /// Turns a block's number into its place in `stored`.
    mask: usize,
    count: usize,
}

impl Laws {
    pub fn new(count: usize, law: impl Fn(usize) -> Law) -> Result<Self, Error> {
        let first = (count > 0).then(|| law(0));
        let (stored, mask) = match (1..count).all(|block| Some(law(block)) == first) {
            true => (first.into_iter().collect(), 0),
            false => (collected((0..count).map(law), "the contact laws")?, !0),
        };
        Ok(Self {
            stored,
            mask,
            count,
        })
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Law> + Clone {
        (0..self.count).map(|block| &self[block])
    }

    /// Projects the rows from `first` on.
    pub fn project(&self, first: usize, v: &mut [f64]) {
        let v = blocks_mut(v);
        match &self.stored[..] {
            [law] if law.axes == DISK => {
                let law = *law;
                vectorized(
                    #[inline(always)]
                    || {
                        v.iter_mut().for_each(
                            #[inline(always)]
                            |v| *v = law.linearize_disk(*v).0,
                        )
                    },
                )
            }
            _ => {
                for (v, block) in v.iter_mut().zip(first / 3..) {
                    *v = self[block].project(*v);
                }
            }
        }
    }

    /// P(v) and its derivative, on the panel that starts at the row `first`.
    pub fn linearize(&self, first: usize, v: &[f64], forces: &mut [f64], slopes: &mut Slopes) {
        let (v, forces) = (blocks(v), blocks_mut(forces));
        match &self.stored[..] {
            [law] if law.axes == DISK => {
                let law = *law;
                vectorized(
                    #[inline(always)]
                    || {
                        fill(
                            v,
                            forces,
                            slopes,
                            #[inline(always)]
                            |_, v| law.linearize_disk(v),
                        )
                    },
                )
            }
            _ => fill(v, forces, slopes, |i, v| self[first / 3 + i].linearize(v)),
        }
    }
}

impl Index<usize> for Laws {
    type Output = Law;

    #[inline(always)]
    fn index(&self, block: usize) -> &Law {
        debug_assert!(block < self.count);
        &self.stored[block & self.mask]
    }
}

#[inline(always)]
fn fill(
    v: &[Block],
    forces: &mut [Block],
    slopes: &mut Slopes,
    linearize: impl Fn(usize, Block) -> (Block, BlockMatrix),
) {
    for i in 0..PANEL_BLOCKS.min(v.len()).min(forces.len()) {
        let (force, matrix) = linearize(i, v[i]);
        forces[i] = force;
        slopes.set(i, matrix);
    }
}

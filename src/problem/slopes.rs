//! The derivatives of P on one panel of blocks, with each entry of the 3 x 3 matrices in an array of
//! its own. Loops over the blocks then become vector code.

use super::{Block, BlockMatrix, blocks, blocks_mut, times, transposed};
use crate::linear::tall::PANEL_ROWS;
use crate::linear::vector::vectorized;

pub(crate) const PANEL_BLOCKS: usize = PANEL_ROWS / 3;

/// A cache line more than is needed, or all arrays would compete for the same few places in the cache.
const STRIDE: usize = PANEL_BLOCKS + 8;

#[repr(align(64))]
pub(crate) struct Slopes(pub [[[f64; STRIDE]; 3]; 3]);

impl Slopes {
    pub fn new() -> Box<Self> {
        Box::new(Self([[[0.0; STRIDE]; 3]; 3]))
    }

    /// Written out, like `set`: a loop here would keep the caller's from becoming vector code.
    #[inline(always)]
    pub fn get(&self, block: usize) -> BlockMatrix {
        let [n, s, t] = &self.0;
        [
            [n[0][block], n[1][block], n[2][block]],
            [s[0][block], s[1][block], s[2][block]],
            [t[0][block], t[1][block], t[2][block]],
        ]
    }

    #[inline(always)]
    pub fn set(&mut self, block: usize, matrix: BlockMatrix) {
        let [n, s, t] = &mut self.0;
        [n[0][block], n[1][block], n[2][block]] = matrix[0];
        [s[0][block], s[1][block], s[2][block]] = matrix[1];
        [t[0][block], t[1][block], t[2][block]] = matrix[2];
    }

    /// target += J v
    pub fn add_product(&self, v: &[f64], target: &mut [f64]) {
        #[inline(always)]
        fn run(slopes: &Slopes, v: &[Block], target: &mut [Block]) {
            for i in 0..PANEL_BLOCKS.min(v.len()).min(target.len()) {
                let (old, term) = (target[i], times(&slopes.get(i), v[i]));
                target[i] = [old[0] + term[0], old[1] + term[1], old[2] + term[2]];
            }
        }
        vectorized(
            #[inline(always)]
            || run(self, blocks(v), blocks_mut(target)),
        );
    }

    /// Writes J v and J'v.
    pub fn multiply_both_ways(&self, v: &[f64], forth: &mut [f64], back: &mut [f64]) {
        #[inline(always)]
        fn run(slopes: &Slopes, v: &[Block], forth: &mut [Block], back: &mut [Block]) {
            for i in 0..PANEL_BLOCKS.min(v.len()).min(forth.len()).min(back.len()) {
                let (matrix, v) = (slopes.get(i), v[i]);
                (forth[i], back[i]) = (times(&matrix, v), times(&transposed(&matrix), v));
            }
        }
        vectorized(
            #[inline(always)]
            || run(self, blocks(v), blocks_mut(forth), blocks_mut(back)),
        );
    }
}

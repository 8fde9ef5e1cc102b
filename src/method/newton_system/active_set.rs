//! The contact law's derivative G, block by block, and H = Z' G Z for the model's columns Z.
//!
//! Building H costs n k^2. Few contacts change between two Newton steps, so H is updated for
//! those alone, in the same pass over Z that evaluates the law.

use super::active_set_update::Update;
use crate::error::Error;
use crate::linear::parallel::{for_each, part_count};
use crate::linear::tall::{PANEL_ROWS, add_inner_products, combine};
use crate::problem::{Block, BlockMatrix, ZERO, blocks, blocks_mut, times, transposed};
use crate::storage::filled;
use faer::Mat;
use std::ops::Range;

pub(crate) struct ActiveSet {
    pub jacobians: Vec<BlockMatrix>,
    /// This rank's part of H.
    pub coupling: Mat<f64>,
}

/// One pass over the columns.
pub(crate) struct Pass<'a> {
    pub columns: &'a [&'a [f64]],
    /// The rows to visit, each range a whole number of blocks. G is zero elsewhere.
    pub panels: &'a [Range<usize>],
    /// p, or empty for zero.
    pub weights: &'a [f64],
    /// The relative change in a block of G that is not worth an update.
    pub slack: f64,
    pub threads: usize,
}

/// Given a block's number, its part of Z p and two blocks to write, returns its part of a
/// vector v, and of G.
pub(crate) trait BlockRule:
    Fn(usize, Block, [&mut Block; 2]) -> (Block, BlockMatrix) + Sync
{
}
impl<F: Fn(usize, Block, [&mut Block; 2]) -> (Block, BlockMatrix) + Sync> BlockRule for F {}

impl ActiveSet {
    pub fn new(blocks: usize) -> Result<Self, Error> {
        Ok(Self {
            jacobians: filled(blocks, ZERO, "the active set")?,
            coupling: Mat::new(),
        })
    }

    /// For columns that have changed other than by one new pair.
    pub fn clear(&mut self) {
        self.jacobians.fill(ZERO);
        self.coupling = Mat::new();
    }

    /// Applies `rule` to every block of the pass. Returns this rank's part of Z'v, then of v'v.
    pub fn sweep(
        &mut self,
        pass: &Pass,
        outputs: [&mut [f64]; 2],
        rule: impl BlockRule,
    ) -> Vec<f64> {
        let width = pass.columns.len();
        let is_bordered = self.coupling.nrows() + 2 == width;
        if !is_bordered && self.coupling.nrows() != width {
            self.jacobians.fill(ZERO);
            self.coupling = Mat::zeros(width, width);
        }
        let known = self.coupling.nrows();
        let mut shares = share_out(pass, known, &mut self.jacobians, outputs);
        for_each(&mut shares, pass.threads, |share| share.run(pass, &rule));

        let mut sums = vec![0.0; width + 1];
        self.coupling.resize_with(width, width, |_, _| 0.0);
        for share in &shares {
            sums[width] += share.square;
            for (i, [with_v, column_s, column_y, row_s, row_y]) in share.sums.iter().enumerate() {
                sums[i] += with_v;
                if is_bordered {
                    self.coupling[(i, known)] += column_s;
                    self.coupling[(i, known + 1)] += column_y;
                }
                if is_bordered && i < known {
                    self.coupling[(known, i)] += row_s;
                    self.coupling[(known + 1, i)] += row_y;
                }
            }
            for j in 0..share.update.total.ncols() {
                let column = &mut self.coupling.col_as_slice_mut(j)[..known];
                crate::linear::vector::add_scaled(column, 1.0, share.update.total.col_as_slice(j));
            }
        }
        sums
    }
}

/// A part of a pass, which one thread takes.
struct Share<'a> {
    panels: &'a [Range<usize>],
    first_block: usize,
    jacobians: &'a mut [BlockMatrix],
    outputs: [&'a mut [Block]; 2],
    /// By column z: z'v, then z'G and z'G' times each of the two new columns.
    sums: Vec<[f64; 5]>,
    square: f64,
    update: Update,
}

fn share_out<'a>(
    pass: &Pass<'a>,
    known: usize,
    mut jacobians: &'a mut [BlockMatrix],
    outputs: [&'a mut [f64]; 2],
) -> Vec<Share<'a>> {
    let rows: usize = pass.panels.iter().map(Range::len).sum();
    let parts = part_count(rows * (pass.columns.len() + 16));
    let (mut outputs, mut first_block) = (outputs.map(blocks_mut), 0);
    let mut shares = Vec::new();
    for panels in pass.panels.chunks(pass.panels.len().div_ceil(parts).max(1)) {
        let count = panels[panels.len() - 1].end / 3 - first_block;
        shares.push(Share {
            panels,
            first_block,
            jacobians: jacobians.split_off_mut(..count).unwrap_or_default(),
            outputs: outputs
                .each_mut()
                .map(|rest| rest.split_off_mut(..count).unwrap_or_default()),
            sums: vec![[0.0; 5]; pass.columns.len()],
            square: 0.0,
            update: Update::new(known),
        });
        first_block += count;
    }
    shares
}

impl Share<'_> {
    fn run(&mut self, pass: &Pass, rule: &impl BlockRule) {
        let (old, new) = pass.columns.split_at(self.update.width);
        let mut vectors = vec![[0.0; PANEL_ROWS]; 5];
        let mut plain_sums = vec![[0.0]; pass.columns.len()];
        let mut changes = Vec::with_capacity(PANEL_ROWS / 3);
        for rows in self.panels {
            let v = &mut vectors[0][..rows.len()];
            v.fill(0.0);
            if !pass.weights.is_empty() {
                combine(pass.columns, rows.clone(), pass.weights, v);
            }
            let local = rows.start / 3 - self.first_block..rows.end / 3 - self.first_block;
            let [first, second] = self
                .outputs
                .each_mut()
                .map(|output| &mut output[local.clone()]);
            let held = &mut self.jacobians[local];
            changes.clear();
            for (i, entry) in blocks_mut(v).iter_mut().enumerate() {
                let (block, jacobian);
                block = rows.start / 3 + i;
                (*entry, jacobian) = rule(block, *entry, [&mut first[i], &mut second[i]]);
                if differs(&jacobian, &held[i], pass.slack) {
                    let change =
                        [0, 1, 2].map(|r| [0, 1, 2].map(|c| jacobian[r][c] - held[i][r][c]));
                    changes.push((block, change));
                    held[i] = jacobian;
                }
            }
            self.square += crate::linear::vector::dot(v, v);
            if new.is_empty() {
                add_inner_products(pass.columns, rows.clone(), [v], &mut plain_sums);
            } else {
                for (which, column) in new.iter().enumerate() {
                    for (i, (jacobian, z)) in
                        held.iter().zip(blocks(&column[rows.clone()])).enumerate()
                    {
                        blocks_mut(&mut vectors[1 + which])[i] = times(jacobian, *z);
                        blocks_mut(&mut vectors[3 + which])[i] = times(&transposed(jacobian), *z);
                    }
                }
                let all = std::array::from_fn(|i| &vectors[i][..rows.len()]);
                add_inner_products(pass.columns, rows.clone(), all, &mut self.sums);
            }
            self.update.add(old, &changes);
        }
        self.update.flush();
        self.sums
            .iter_mut()
            .zip(plain_sums)
            .for_each(|(sums, [plain])| sums[0] += plain);
    }
}

#[inline(always)]
fn differs(new: &BlockMatrix, old: &BlockMatrix, slack: f64) -> bool {
    let change = |r: usize, c: usize| (new[r][c] - old[r][c]).abs();
    let friction = change(1, 1) + change(1, 2) + change(2, 1) + change(2, 2);
    let coupling = change(1, 0) + change(2, 0);
    change(0, 0) + change(0, 1) + change(0, 2) > slack * old[0][0]
        || friction > slack * (old[1][1] + old[2][2])
        || coupling > slack * (old[1][0].abs() + old[2][0].abs())
}

//! The contact law's derivative G, block by block, and H = Z' G Z for the model's columns Z.
//!
//! Building H costs n k^2. Few contacts change between two Newton steps, so H is updated for
//! those alone, in the same pass over Z that evaluates the law.

use super::active_set_update::Update;
use crate::error::Error;
use crate::linear::dense::product;
use crate::linear::parallel::{for_each, part_count};
use crate::linear::tall::{PANEL_ROWS, add_inner_products, combine};
use crate::problem::law::Slope;
use crate::problem::{Block, BlockMatrix, ZERO, blocks, blocks_mut, times, transposed};
use crate::storage::filled;
use faer::{Mat, MatRef};
use std::ops::Range;

pub(crate) struct ActiveSet {
    /// Of each block, and the matrix of those that are `Other`. They stand apart to spare the cache.
    kinds: Vec<Kind>,
    matrices: Vec<BlockMatrix>,
    /// This rank's part of H.
    pub coupling: Mat<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Zero,
    Identity,
    Other,
}

impl Kind {
    #[inline(always)]
    fn with(self, matrix: &BlockMatrix) -> Slope {
        match self {
            Self::Zero => Slope::Zero,
            Self::Identity => Slope::Identity,
            Self::Other => Slope::Other(*matrix),
        }
    }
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
    Fn(usize, Block, [&mut Block; 2]) -> (Block, Slope) + Sync
{
}
impl<F: Fn(usize, Block, [&mut Block; 2]) -> (Block, Slope) + Sync> BlockRule for F {}

impl ActiveSet {
    pub fn new(blocks: usize) -> Result<Self, Error> {
        Ok(Self {
            kinds: filled(blocks, Kind::Zero, "the active set")?,
            matrices: filled(blocks, ZERO, "the active set")?,
            coupling: Mat::new(),
        })
    }

    /// For columns that have changed other than by one new pair.
    pub fn clear(&mut self) {
        self.kinds.fill(Kind::Zero);
        self.coupling = Mat::new();
    }

    /// One block of G.
    #[inline(always)]
    pub fn slope(&self, block: usize) -> Slope {
        self.kinds[block].with(&self.matrices[block])
    }

    /// For columns Z that have become Z `change`. The newest pair may be missing from H, and from this.
    pub fn change_columns(&mut self, change: MatRef<f64>) {
        match self.coupling.nrows() == change.nrows() {
            true => {
                self.coupling = product(
                    change.transpose(),
                    product(self.coupling.as_ref(), change).as_ref(),
                )
            }
            false => self.clear(),
        }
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
            self.kinds.fill(Kind::Zero);
            self.coupling = Mat::zeros(width, width);
        }
        let known = self.coupling.nrows();
        debug_assert!(
            pass.panels
                .iter()
                .all(|rows| rows.start % 3 == 0 && rows.len() <= PANEL_ROWS)
        );
        debug_assert!(
            pass.panels
                .is_sorted_by(|first, second| first.end <= second.start)
        );
        let mut shares = share_out(pass, known, (&mut self.kinds, &mut self.matrices), outputs);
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
    kinds: &'a mut [Kind],
    matrices: &'a mut [BlockMatrix],
    outputs: [&'a mut [Block]; 2],
    /// By column z: z'v, then z'G and z'G' times each of the two new columns.
    sums: Vec<[f64; 5]>,
    square: f64,
    update: Update,
}

fn share_out<'a>(
    pass: &Pass<'a>,
    known: usize,
    (mut kinds, mut matrices): (&'a mut [Kind], &'a mut [BlockMatrix]),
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
            kinds: kinds.split_off_mut(..count).unwrap_or_default(),
            matrices: matrices.split_off_mut(..count).unwrap_or_default(),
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
        let mut vectors = Box::new([[0.0; PANEL_ROWS]; 5]);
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
            let (kinds, matrices) = (&mut self.kinds[local.clone()], &mut self.matrices[local]);
            changes.clear();
            for (i, entry) in blocks_mut(v).iter_mut().enumerate() {
                let (block, slope);
                block = rows.start / 3 + i;
                (*entry, slope) = rule(block, *entry, [&mut first[i], &mut second[i]]);
                let kind = match (&slope, kinds[i]) {
                    (Slope::Zero, Kind::Zero) | (Slope::Identity, Kind::Identity) => continue,
                    (Slope::Zero, _) => Kind::Zero,
                    (Slope::Identity, _) => Kind::Identity,
                    (Slope::Other(_), _) => Kind::Other,
                };
                let (jacobian, held) = (slope.matrix(), kinds[i].with(&matrices[i]).matrix());
                if differs(&jacobian, &held, pass.slack) {
                    changes.push((
                        block,
                        [0, 1, 2].map(|r| [0, 1, 2].map(|c| jacobian[r][c] - held[r][c])),
                    ));
                    (kinds[i], matrices[i]) = (kind, jacobian);
                }
            }
            self.square += crate::linear::vector::dot(v, v);
            if new.is_empty() {
                add_inner_products(pass.columns, rows.clone(), [v], &mut plain_sums);
            } else {
                let [_, images @ ..] = &mut *vectors;
                let [s, y] = [0, 1].map(|which| blocks(&new[which][rows.clone()]));
                let images = images
                    .each_mut()
                    .map(|image| blocks_mut(&mut image[..rows.len()]));
                for (i, (kind, matrix)) in kinds.iter().zip(&*matrices).enumerate() {
                    [images[0][i], images[1][i], images[2][i], images[3][i]] = match kind {
                        Kind::Zero => [[0.0; 3]; 4],
                        Kind::Identity => [s[i], y[i], s[i], y[i]],
                        Kind::Other => {
                            let back = transposed(matrix);
                            [
                                times(matrix, s[i]),
                                times(matrix, y[i]),
                                times(&back, s[i]),
                                times(&back, y[i]),
                            ]
                        }
                    };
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

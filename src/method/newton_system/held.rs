//! The blocks of J that Z' J Z stands for. Neighbours are often all open or all stuck,
//! so they are stored in groups, and such a group takes no more than its kind.

use crate::error::Error;
use crate::linear::vector::vectorized;
use crate::problem::slopes::{PANEL_BLOCKS, Slopes};
use crate::problem::{BlockMatrix, ZERO};
use crate::storage::{filled, zeroed};
use std::array::from_fn;
use std::ops::Range;

/// A group's blocks. They fill whole registers.
pub(crate) const GROUP: usize = 8;
pub(crate) const GROUP_ROWS: usize = 3 * GROUP;

const IDENTITY: BlockMatrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Zero,
    Identity,
    Other,
}

type Matrices = [[[f64; GROUP]; 3]; 3];

pub(crate) struct Held {
    kinds: Vec<Kind>,
    /// Of the groups that are `Other`.
    matrices: Vec<Matrices>,
}

/// Some of its groups, from `first` on.
pub(super) struct Part<'a> {
    first: usize,
    kinds: &'a mut [Kind],
    matrices: &'a mut [Matrices],
}

/// The groups that cover these rows, which start at one.
fn covering(rows: &Range<usize>) -> Range<usize> {
    debug_assert!(rows.start.is_multiple_of(GROUP_ROWS));
    rows.start / GROUP_ROWS..rows.end.div_ceil(GROUP_ROWS)
}

impl Held {
    pub fn new(blocks: usize) -> Result<Self, Error> {
        Ok(Self {
            kinds: filled(blocks.div_ceil(GROUP), Kind::Zero, "the active set")?,
            matrices: zeroed(blocks.div_ceil(GROUP), "the active set")?,
        })
    }

    pub fn clear(&mut self) {
        self.kinds.fill(Kind::Zero);
    }

    /// Whether the group that starts at this row is all zero.
    pub fn is_zero(&self, row: usize) -> bool {
        self.kinds[row / GROUP_ROWS] == Kind::Zero
    }

    /// Whether a block's normal force follows its gap.
    pub fn is_closed(&self, block: usize) -> bool {
        match self.kinds[block / GROUP] {
            Kind::Other => self.matrices[block / GROUP][0][0][block % GROUP] > 0.0,
            kind => kind == Kind::Identity,
        }
    }

    pub(super) fn all(&mut self) -> Part<'_> {
        Part {
            first: 0,
            kinds: &mut self.kinds,
            matrices: &mut self.matrices,
        }
    }
}

impl<'a> Part<'a> {
    /// Takes off the groups before the row `end`.
    pub fn split_off(&mut self, end: usize) -> Part<'a> {
        let count = end.div_ceil(GROUP_ROWS) - self.first;
        self.first += count;
        Part {
            first: self.first - count,
            kinds: self.kinds.split_off_mut(..count).unwrap_or_default(),
            matrices: self.matrices.split_off_mut(..count).unwrap_or_default(),
        }
    }

    pub fn first_row(&self) -> usize {
        GROUP_ROWS * self.first
    }

    /// The blocks of one panel.
    pub fn read(&self, rows: &Range<usize>, slopes: &mut Slopes) {
        const fn spread(matrix: BlockMatrix) -> Matrices {
            let mut all = [[[0.0; GROUP]; 3]; 3];
            (all[0][0], all[1][1], all[2][2]) = (
                [matrix[0][0]; GROUP],
                [matrix[1][1]; GROUP],
                [matrix[2][2]; GROUP],
            );
            all
        }
        vectorized(
            #[inline(always)]
            || {
                for (i, group) in covering(rows).enumerate() {
                    let matrices = match self.kinds[group - self.first] {
                        Kind::Zero => &const { spread(ZERO) },
                        Kind::Identity => &const { spread(IDENTITY) },
                        Kind::Other => &self.matrices[group - self.first],
                    };
                    let (arrays, matrices) = (slopes.0.as_flattened_mut(), matrices.as_flattened());
                    for entry in 0..9 {
                        arrays[entry].as_chunks_mut().0[i] = matrices[entry];
                    }
                }
            },
        );
    }

    /// Takes in those `new` blocks of a panel that have changed by more than `slack`, and lists the
    /// changes. Afterwards `held` has the panel's blocks.
    pub fn update(
        &mut self,
        rows: &Range<usize>,
        (new, held): (&Slopes, &mut Slopes),
        slack: f64,
        changes: &mut Vec<(usize, BlockMatrix)>,
    ) {
        self.read(rows, held);
        let count = rows.len() / 3;
        let is_changed = vectorized(
            #[inline(always)]
            || compare(new, held, count, slack),
        );
        for (index, flags) in is_changed.as_chunks::<GROUP>().0.iter().enumerate() {
            if *flags == [false; GROUP] {
                continue;
            }
            let blocks = GROUP * index..count.min(GROUP * (index + 1));
            for i in blocks.clone().filter(|&i| is_changed[i]) {
                let (to, from) = (new.get(i), held.get(i));
                changes.push((
                    rows.start / 3 + i,
                    from_fn(|r| from_fn(|c| to[r][c] - from[r][c])),
                ));
                held.set(i, to);
            }
            self.store(rows.start / GROUP_ROWS + index, held, blocks);
        }
    }

    fn store(&mut self, group: usize, slopes: &Slopes, blocks: Range<usize>) {
        let are_all = |matrix| blocks.clone().all(|i| slopes.get(i) == matrix);
        self.kinds[group - self.first] = if are_all(ZERO) {
            Kind::Zero
        } else if are_all(IDENTITY) {
            Kind::Identity
        } else {
            let stored = self.matrices[group - self.first].as_flattened_mut();
            for (entries, array) in stored.iter_mut().zip(slopes.0.as_flattened()) {
                *entries = array.as_chunks().0[blocks.start / GROUP];
            }
            Kind::Other
        };
    }
}

#[inline(always)]
fn compare(new: &Slopes, old: &Slopes, count: usize, slack: f64) -> [bool; PANEL_BLOCKS] {
    let mut is_changed = [false; PANEL_BLOCKS];
    for (i, flag) in is_changed[..count.min(PANEL_BLOCKS)].iter_mut().enumerate() {
        *flag = differs(&new.get(i), &old.get(i), slack);
    }
    is_changed
}

#[inline(always)]
fn differs(new: &BlockMatrix, old: &BlockMatrix, slack: f64) -> bool {
    let change = |r: usize, c: usize| (new[r][c] - old[r][c]).abs();
    let friction = change(1, 1) + change(1, 2) + change(2, 1) + change(2, 2);
    let coupling = change(1, 0) + change(2, 0);
    (change(0, 0) + change(0, 1) + change(0, 2) > slack * old[0][0])
        | (friction > slack * (old[1][1] + old[2][2]))
        | (coupling > slack * (old[1][0].abs() + old[2][0].abs()))
}

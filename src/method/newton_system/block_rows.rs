//! A sparse matrix in the scaled unknowns, as rows of 3 x 3 blocks.

use crate::error::Error;
use crate::matrix::Matrix;
use crate::problem::coupling::Coupling;
use crate::problem::shape::Shape;
use crate::problem::{BlockMatrix, ZERO, blocks, blocks_mut, times};
use crate::sparse::buckets::Buckets;
use crate::storage::{collected, filled, reserved};

const PURPOSE: &str = "the sparse Newton system";

/// Each row starts with its diagonal block.
pub(crate) struct BlockRows(Buckets<(u32, BlockMatrix)>);

/// The row that is being built.
struct Row {
    blocks: Vec<(u32, BlockMatrix)>,
    /// By column, its place among those. It is stale where the block there has another column.
    places: Vec<u32>,
}

impl Row {
    #[inline]
    fn block(&mut self, column: u32) -> &mut BlockMatrix {
        let place = &mut self.places[column as usize];
        let found = self.blocks.get(*place as usize);
        if found.is_none_or(|entry| entry.0 != column) {
            *place = self.blocks.len() as u32;
            self.blocks.push((column, ZERO));
        }
        &mut self.blocks[*place as usize].1
    }
}

impl BlockRows {
    /// A diagonal matrix, given by slot, plus what `fill` adds to each row.
    fn new(
        count: usize,
        diagonal: impl Fn(usize) -> f64,
        fill: impl Fn(usize, &mut Row),
    ) -> Result<Self, Error> {
        let mut row = Row {
            blocks: reserved(count, PURPOSE)?,
            places: filled(count, 0, PURPOSE)?,
        };
        let rows = Buckets::new(count, PURPOSE, |put| {
            for index in 0..count {
                let own = row.block(index as u32);
                (0..3).for_each(|j| own[j][j] = diagonal(3 * index + j));
                fill(index, &mut row);
                row.blocks.drain(..).for_each(|entry| put(index, entry));
            }
        });
        rows.map(Self)
    }

    /// A diagonal matrix, given by slot.
    pub fn diagonal(count: usize, entry: impl Fn(usize) -> f64) -> Result<Self, Error> {
        Self::new(count, entry, |_, _| ())
    }

    /// The host's A, scaled, plus a diagonal.
    pub fn scaled(
        a: &Matrix,
        shape: Shape,
        factors: &[f64],
        diagonal: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let mut index_of = filled(shape.slots(), 0, PURPOSE)?;
        shape.for_each_unknown(|index, slot| index_of[slot] = index);
        Self::new(shape.blocks(), by_slot(diagonal), |block, row| {
            for slot in 3 * block..3 * block + shape.block_size(block) {
                for (index, value) in a.row(index_of[slot]).filter(|entry| entry.1 != 0.0) {
                    let column = shape.slot(index);
                    row.block((column / 3) as u32)[slot % 3][column % 3] +=
                        factors[slot] * value * factors[column];
                }
            }
        })
    }

    /// B W B' for a weight on each contact dof, plus a diagonal.
    pub fn coupled(
        count: usize,
        coupling: &Coupling,
        weights: &[f64],
        diagonal: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let by_block = Buckets::new(count, PURPOSE, |put| {
            for dof in 0..coupling.dofs() {
                for &(block, entry) in &coupling.by_dof[dof] {
                    put(block as usize, (dof, entry));
                }
            }
        })?;
        Self::new(count, by_slot(diagonal), |block, row| {
            for &(dof, left) in &by_block[block] {
                let left = left.map(|entry| entry * weights[dof]);
                for &(column, right) in &coupling.by_dof[dof] {
                    for (sums, left) in row.block(column).iter_mut().zip(left) {
                        (0..3).for_each(|j| sums[j] += left * right[j]);
                    }
                }
            }
        })
    }

    pub fn count(&self) -> usize {
        self.0.count()
    }

    pub fn row(&self, row: usize) -> &[(u32, BlockMatrix)] {
        &self.0[row]
    }

    /// Every entry that is not zero, as (slot, slot, value).
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let blocks =
            (0..self.count()).flat_map(|row| self.row(row).iter().map(move |entry| (row, entry)));
        let entries = blocks.flat_map(|(row, (column, block))| {
            let (top, left) = (3 * row, 3 * *column as usize);
            (0..9).map(move |k| (top + k / 3, left + k % 3, block[k / 3][k % 3]))
        });
        entries.filter(|entry| entry.2 != 0.0)
    }

    /// The median of the positive diagonal entries.
    pub fn typical_entry(&self) -> Result<f64, Error> {
        let entry = |slot: usize| self.row(slot / 3)[0].1[slot % 3][slot % 3];
        let mut diagonal = collected((0..3 * self.count()).map(entry), PURPOSE)?;
        diagonal.retain(|&entry| entry > 0.0);
        Ok(match diagonal.len() {
            0 => 1.0,
            count => *diagonal.select_nth_unstable_by(count / 2, f64::total_cmp).1,
        })
    }

    /// The largest sum of a row's entries in size.
    pub fn norm(&self) -> f64 {
        let sum = |slot: usize| {
            let row = self.row(slot / 3).iter();
            row.flat_map(|entry| entry.1[slot % 3]).map(f64::abs).sum()
        };
        (0..3 * self.count()).map(sum).fold(0.0, f64::max)
    }

    pub fn multiply(&self, v: &[f64], av: &mut [f64]) {
        for (row, sum) in blocks_mut(av).iter_mut().enumerate() {
            *sum = self.row(row).iter().fold([0.0; 3], |sum, (column, block)| {
                let term = times(block, blocks(v)[*column as usize]);
                [0, 1, 2].map(|j| sum[j] + term[j])
            });
        }
    }
}

fn by_slot(diagonal: Option<&[f64]>) -> impl Fn(usize) -> f64 {
    move |slot| diagonal.map_or(0.0, |diagonal| diagonal[slot])
}

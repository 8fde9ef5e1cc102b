//! The equalities G x = e as sparse rows Q in the scaled unknowns.
//!
//! Rows are made orthonormal in groups. A few rows are one group. Many are grouped by the contacts
//! that they share, as a body's equations of equilibrium do, which keeps them sparse.

use super::equalities::Equalities;
use super::scaling::Scaling;
use super::shape::Shape;
use super::{Block, blocks, blocks_mut, inner};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot, scale};
use crate::matrix::Matrix;
use crate::sparse::buckets::Buckets;
use crate::sparse::cholesky::Cholesky;
use crate::storage::{collected, filled, reserved};
use std::ops::Range;

const PURPOSE: &str = "the equalities";

/// Up to this many rows, eight solid bodies', cost less as dense columns than as a sparse system.
const FEW_ROWS: usize = 48;

/// The most rows in a group of many: the modes of two solid bodies.
const GROUP_ROWS: usize = 12;

/// A row of which less than this share is new counts as a combination of the earlier ones.
const DEPENDENT: f64 = 1e-11;

/// Such a row's right side must agree with theirs to this share of the load.
const CONSISTENT: f64 = 1e-9;

/// Keeps Q Q' regular where rows of different groups depend on each other.
const GRAM_SHIFT: f64 = 1e-12;

/// Rows that are orthonormal among themselves.
pub(crate) struct Group {
    pub rows: Range<usize>,
    /// Those that any of them acts on, in ascending order.
    pub blocks: Vec<u32>,
    /// Each row on those blocks.
    pub values: Vec<Vec<f64>>,
    /// The rows of G that it comes from, and each row as a combination of them.
    host_rows: Range<usize>,
    weights: Vec<Vec<f64>>,
}

#[derive(Default)]
pub(crate) struct Constraints {
    pub groups: Vec<Group>,
    /// The right side.
    pub totals: Vec<f64>,
    /// Each block's rows and their entries.
    by_block: Option<Buckets<(u32, Block)>>,
    /// The factor of Q Q', unless that is the identity.
    gram: Option<Cholesky>,
}

impl Constraints {
    /// Rows that repeat others of their group are left out.
    pub fn new(
        equalities: &Equalities,
        (shape, scaling): (Shape, &Scaling),
        base: usize,
        comm: &mut Communicator,
    ) -> Result<Self, Error> {
        let is_one_group = equalities.e.len() <= FEW_ROWS || comm.is_distributed();
        let mut this = Self {
            groups: comm.agree(find_groups(&equalities.g, shape, is_one_group))?,
            ..Self::default()
        };
        let mut left_out = Vec::new();
        for group in &mut this.groups {
            group.rows = this.totals.len()..this.totals.len();
            for index in group.host_rows.clone() {
                let mut row = comm.agree(filled(3 * group.blocks.len(), 0.0, PURPOSE))?;
                for (column, value) in equalities.g.row(index) {
                    let slot = shape.slot(column);
                    let place = group
                        .blocks
                        .partition_point(|&block| (block as usize) < slot / 3);
                    row[3 * place + slot % 3] = value * scaling.factors[slot];
                }
                let (mut weights, [whole, new]) = group.orthogonalize(index, &mut row, comm)?;
                let total = dot_plainly(&weights, &equalities.e[group.host_rows.clone()]);
                let errors = if index < equalities.mode_dofs.len() {
                    equalities.mode_errors
                } else {
                    [0.0; 2]
                };
                if new <= (DEPENDENT * whole).max(errors[0]) {
                    left_out.push((index, total.abs() - errors[1], whole));
                    continue;
                }
                scale(&mut row, new.recip());
                scale(&mut weights, new.recip());
                group.values.push(row);
                group.weights.push(weights);
                group.rows.end += 1;
                this.totals.push(total / new);
            }
        }
        let load = dot_plainly(&this.totals, &this.totals).sqrt();
        let host_load = equalities.e.iter().fold(0.0, |most, e| e.abs().max(most));
        for (index, excess, length) in left_out {
            if excess
                > CONSISTENT
                    * if length > 0.0 {
                        length * load
                    } else {
                        host_load
                    }
            {
                return Err(contradiction(equalities, index, base));
            }
        }
        this.groups.retain(|group| !group.rows.is_empty());
        comm.agree(this.index(shape.blocks()))?;
        Ok(this)
    }

    fn index(&mut self, block_count: usize) -> Result<(), Error> {
        let by_block = Buckets::new(block_count, PURPOSE, |put| {
            for group in &self.groups {
                for (row, values) in group.rows.clone().zip(&group.values) {
                    let entries = group.blocks.iter().zip(blocks(values));
                    for (&block, &entry) in entries.filter(|(_, entry)| **entry != [0.0; 3]) {
                        put(block as usize, (row as u32, entry));
                    }
                }
            }
        })?;
        if self.groups.len() > 1 {
            let rows = Matrix::listed(self.len(), 3 * block_count + self.len(), |put| {
                for block in 0..block_count {
                    for (row, entry) in &by_block[block] {
                        (0..3).for_each(|j| put(*row as usize, 3 * block + j, entry[j]));
                    }
                }
                (0..self.len()).for_each(|row| put(row, 3 * block_count + row, GRAM_SHIFT.sqrt()));
            })?;
            let gram = Cholesky::new(rows.times(&rows.transposed(|_, _| 1.0)?)?.csr())?;
            self.gram = Some(gram.map_err(|_| Error::Internal("Q Q' is indefinite".into()))?);
        }
        self.by_block = Some(by_block);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.totals.len()
    }

    pub fn is_empty(&self) -> bool {
        self.totals.is_empty()
    }

    /// Whether all rows are one orthonormal group.
    pub fn are_few(&self) -> bool {
        self.groups.len() <= 1
    }

    /// One block of Q' `weights`.
    #[inline(always)]
    pub fn combined(&self, weights: &[f64], block: usize) -> Block {
        let mut sum = [0.0; 3];
        for (row, entry) in self.by_block.iter().flat_map(|rows| &rows[block]) {
            (0..3).for_each(|j| sum[j] += weights[*row as usize] * entry[j]);
        }
        sum
    }

    /// This rank's part of Q x.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.len()];
        if let Some(by_block) = &self.by_block {
            for (block, x) in blocks(x).iter().enumerate() {
                by_block[block]
                    .iter()
                    .for_each(|(row, entry)| sums[*row as usize] += inner(*entry, *x));
            }
        }
        sums
    }

    /// e - Q x.
    pub fn residual(&self, x: &[f64], comm: &mut Communicator) -> Result<Vec<f64>, Error> {
        let mut sums = self.times(x);
        comm.sum(&mut sums)?;
        Ok(self
            .totals
            .iter()
            .zip(sums)
            .map(|(total, sum)| total - sum)
            .collect())
    }

    /// The squared distance from the plane Q x = e of a point with this residual.
    pub fn squared_distance(&self, residual: &[f64]) -> Result<f64, Error> {
        Ok(dot_plainly(&self.solve_gram(residual)?, residual).abs())
    }

    /// (Q Q')^-1 v.
    pub fn solve_gram(&self, v: &[f64]) -> Result<Vec<f64>, Error> {
        let mut solution = v.to_vec();
        self.gram
            .as_ref()
            .map_or(Ok(()), |gram| gram.solve(&mut solution))?;
        Ok(solution)
    }

    /// Each row as a whole vector.
    pub fn dense_rows(&self, slots: usize) -> Result<Vec<Vec<f64>>, Error> {
        let rows = self
            .groups
            .iter()
            .flat_map(|group| group.values.iter().map(move |row| (group, row)));
        rows.map(|(group, values)| {
            let mut row = filled(slots, 0.0, PURPOSE)?;
            for (&block, &entry) in group.blocks.iter().zip(blocks(values)) {
                blocks_mut(&mut row)[block as usize] = entry;
            }
            Ok(row)
        })
        .collect()
    }

    /// The multipliers of G's `count` rows from those of Q's.
    pub fn to_host(&self, multipliers: &[f64], count: usize) -> Vec<f64> {
        let mut host = vec![0.0; count];
        for group in &self.groups {
            for (weights, &multiplier) in group.weights.iter().zip(&multipliers[group.rows.clone()])
            {
                add_scaled(&mut host[group.host_rows.clone()], multiplier, weights);
            }
        }
        host
    }
}

impl Group {
    /// Takes the earlier rows out of G's row `index`, twice. Returns what is left as a combination
    /// of G's rows, and the lengths before and after.
    fn orthogonalize(
        &self,
        index: usize,
        row: &mut [f64],
        comm: &mut Communicator,
    ) -> Result<(Vec<f64>, [f64; 2]), Error> {
        let mut weights = vec![0.0; self.host_rows.len()];
        weights[index - self.host_rows.start] = 1.0;
        let mut lengths = [0.0; 3];
        for length in &mut lengths {
            let mut sums: Vec<f64> = self
                .values
                .iter()
                .map(|earlier| dot(earlier, row))
                .collect();
            sums.push(dot(row, row));
            comm.sum(&mut sums)?;
            *length = sums[self.values.len()].sqrt();
            for ((earlier, its_weights), along) in self.values.iter().zip(&self.weights).zip(sums) {
                add_scaled(row, -along, earlier);
                add_scaled(&mut weights, -along, its_weights);
            }
        }
        Ok((weights, [lengths[0], lengths[2]]))
    }
}

/// The same bits on every rank, whatever its processor.
fn dot_plainly(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// A row joins the group before it if the blocks of either lie among those of the other.
fn find_groups(g: &Matrix, shape: Shape, is_one_group: bool) -> Result<Vec<Group>, Error> {
    let mut groups: Vec<Group> = reserved(g.rows(), PURPOSE)?;
    for row in 0..g.rows() {
        let columns = &g.csr().indices()[g.csr().indptr().outer_inds_sz(row)];
        let mut own = collected(
            columns
                .iter()
                .map(|&column| (shape.slot(column) / 3) as u32),
            PURPOSE,
        )?;
        own.sort_unstable();
        own.dedup();
        if let Some(last) = groups.last_mut() {
            let mut both = reserved(own.len() + last.blocks.len(), PURPOSE)?;
            both.extend(own.iter().chain(&last.blocks));
            both.sort_unstable();
            both.dedup();
            let is_nested = both.len() == own.len().max(last.blocks.len());
            if is_one_group || (is_nested && last.host_rows.len() < GROUP_ROWS) {
                (last.blocks, last.host_rows.end) = (both, row + 1);
                continue;
            }
        }
        groups.push(Group {
            rows: 0..0,
            blocks: own,
            values: Vec::new(),
            host_rows: row..row + 1,
            weights: Vec::new(),
        });
    }
    Ok(groups)
}

fn contradiction(equalities: &Equalities, row: usize, base: usize) -> Error {
    let subject = equalities.describe(row, base);
    Error::NoSolution(match row < equalities.mode_dofs.len() {
        true => format!("the load moves {subject} in a way that no contact resists"),
        false => format!(
            "{subject} is zero or a combination of earlier rows, and its entry of e contradicts \
             them: the contacts cannot carry that load"
        ),
    })
}

#[cfg(test)]
mod tests;

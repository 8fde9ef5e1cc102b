//! Newton systems with an assembled A, by faer's sparse LU.

use super::system::System;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::Lu;
use crate::linear::sparse_lu::SparseLu;
use crate::linear::vector::{add_scaled, dot};
use crate::method::session::Session;
use crate::operator::matrix::Matrix;
use crate::problem::{Block, BlockMatrix, blocks, blocks_mut, times};
use crate::storage::{collected, filled, reserved};

const PURPOSE: &str = "the sparse Newton system";

pub(super) struct SparseSystem {
    /// Row i of the system is a combination of the rows of A in its block. Each entry holds
    /// those three rows' values in one column.
    row_start: Vec<usize>,
    columns: Vec<usize>,
    sources: Vec<Block>,
    values: Vec<f64>,
    lu: SparseLu,
    theta: f64,
    /// A proximal term, relative to theta, that is added to A in the factors.
    pub shift: f64,
    pub factorizations: u64,
    rows: Vec<Vec<f64>>,
    /// By equality, dx for a unit change of its multiplier; and Q times those.
    responses: Vec<Vec<f64>>,
    schur: Option<Lu>,
}

impl SparseSystem {
    pub fn new(a: &Matrix, session: &Session) -> Result<Self, Error> {
        let (shape, factors, problem) = (
            session.job.contacts.shape,
            &session.scaling.factors,
            &session.problem,
        );
        let mut index_of = filled(shape.slots(), None, PURPOSE)?;
        shape.for_each_unknown(|index, slot| index_of[slot] = Some(index));
        let mut row_start = reserved(shape.slots() + 1, PURPOSE)?;
        let room = 3 * (a.csr().nnz() + shape.slots());
        let (mut columns, mut sources) =
            (reserved(room, PURPOSE)?, reserved::<Block>(room, PURPOSE)?);
        let mut merged = filled(shape.slots(), None, PURPOSE)?;
        let mut diagonal = reserved(shape.slots(), PURPOSE)?;
        row_start.push(0);
        for slot in 0..shape.slots() {
            let (block, first) = (slot / 3, columns.len());
            let mixed = match slot % 3 {
                0 => slot..slot + 1,
                _ if block >= shape.contacts || index_of[slot].is_none() => slot..slot + 1,
                _ if problem.laws[block].mu > 0.0 => 3 * block..3 * block + 3,
                _ => 3 * block + 1..3 * block + 3,
            };
            for source in mixed.filter(|&source| source == slot || index_of[source].is_some()) {
                let row = index_of[source].and_then(|index| a.csr().outer_view(index));
                let entries = row
                    .iter()
                    .flat_map(|row| row.iter())
                    .filter(|(_, value)| **value != 0.0);
                let entries = entries.map(|(index, value)| (shape.slot(index), *value));
                for (column, value) in entries.chain([(source, 0.0)]) {
                    let values = merged[column].get_or_insert_with(|| {
                        columns.push(column);
                        [0.0; 3]
                    });
                    values[source % 3] += factors[source] * value * factors[column];
                }
            }
            diagonal.extend(
                merged[slot]
                    .map(|values| values[slot % 3])
                    .filter(|&entry| entry > 0.0),
            );
            columns[first..].sort_unstable();
            sources.extend(
                columns[first..]
                    .iter()
                    .filter_map(|&column| merged[column].take()),
            );
            row_start.push(columns.len());
        }
        diagonal.sort_unstable_by(f64::total_cmp);
        let copy = |row: &Vec<f64>| collected(row.iter().copied(), PURPOSE);
        Ok(Self {
            lu: SparseLu::new(&row_start, &columns)?,
            values: filled(columns.len(), 0.0, PURPOSE)?,
            row_start,
            columns,
            sources,
            theta: diagonal.get(diagonal.len() / 2).copied().unwrap_or(1.0),
            shift: 0.0,
            factorizations: 0,
            rows: problem.rows.iter().map(copy).collect::<Result<_, _>>()?,
            responses: problem.rows.iter().map(copy).collect::<Result<_, _>>()?,
            schur: None,
        })
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    /// The proximal term on the multipliers, which open contacts would leave undetermined.
    pub fn multiplier_shift(shift: f64) -> f64 {
        (shift * shift).clamp(1e-14, 1.0)
    }

    /// The size of the rounding error in A x.
    pub fn rounding(&self, x: &[f64]) -> f64 {
        let terms = (0..x.len()).flat_map(|slot| self.row(slot));
        f64::EPSILON
            * terms
                .map(|(column, value)| (value * x[column]).powi(2))
                .sum::<f64>()
                .sqrt()
    }

    /// The scaled A's row, as (column, value).
    pub fn row(&self, slot: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.row_start[slot]..self.row_start[slot + 1];
        let sources = self.sources[entries.clone()]
            .iter()
            .map(move |source| source[slot % 3]);
        self.columns[entries].iter().copied().zip(sources)
    }
}

impl System for SparseSystem {
    fn curvature(&self) -> f64 {
        self.theta
    }

    fn multiply(&mut self, v: &[f64], av: &mut [f64], _: &mut Communicator) -> Result<(), Error> {
        for (slot, entry) in av.iter_mut().enumerate() {
            *entry = self
                .row(slot)
                .map(|(column, value)| value * v[column])
                .sum();
        }
        Ok(())
    }

    fn factor(&mut self, jacobians: &[BlockMatrix], _: &mut Communicator) -> Result<(), Error> {
        for (slot, weights) in jacobians.as_flattened().iter().enumerate() {
            for entry in self.row_start[slot]..self.row_start[slot + 1] {
                let (column, source) = (self.columns[entry], self.sources[entry]);
                let mut value = super::cone::inner(*weights, source) / self.theta;
                if column / 3 == slot / 3 {
                    let weight = weights[column % 3];
                    value += (f64::from(column == slot) - weight) + self.shift * weight;
                }
                self.values[entry] = value;
            }
        }
        self.factorizations += 1;
        self.lu
            .factor(&self.row_start, &self.columns, &self.values)?;
        for (response, row) in self.responses.iter_mut().zip(&self.rows) {
            for ((entry, jacobian), load) in blocks_mut(response)
                .iter_mut()
                .zip(jacobians)
                .zip(blocks(row))
            {
                *entry = times(jacobian, *load);
            }
            self.lu.solve(response);
        }
        let entry = |i: usize, j: usize| {
            dot(&self.rows[i], &self.responses[j])
                + if i == j {
                    Self::multiplier_shift(self.shift)
                } else {
                    0.0
                }
        };
        self.schur = Some(Lu::new(vec![1.0; self.rows.len()], entry));
        Ok(())
    }

    fn solve(
        &mut self,
        r: &mut [f64],
        misses: &mut [f64],
        _: &mut Communicator,
    ) -> Result<(), Error> {
        self.lu.solve(r);
        let left: Vec<f64> = misses
            .iter()
            .zip(&self.rows)
            .map(|(miss, row)| miss - dot(row, r))
            .collect();
        let weights = self.schur.iter().flat_map(|schur| schur.solve(&left));
        for ((weight, response), miss) in weights.zip(&self.responses).zip(misses) {
            add_scaled(r, weight, response);
            *miss = self.theta * weight;
        }
        Ok(())
    }
}

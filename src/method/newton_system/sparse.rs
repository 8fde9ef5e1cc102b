//! Newton systems with a sparse matrix, plus low-rank terms that each act on a few contacts.
//!
//! A term's weights p and the equalities' multipliers are unknowns beside dx, so the system stays
//! sparse. Its graph has a vertex for each block of dx, each term and each group of equalities:
//!
//! ```text
//! (I - J) dx + J ((base + shift) dx / tau + Z p - Q' a) = c
//! Z' dx - C^-1 p = 0
//! Q dx + (a small proximal term) a = imbalance
//! ```

use super::block_rows::BlockRows;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::{Lu, columns};
use crate::linear::tall::{add_combination, inner_products};
use crate::linear::vector::{add_scaled, dot, scale, vectorized};
use crate::method::interior_point::System;
use crate::problem::constraints::Constraints;
use crate::problem::shape::Shape;
use crate::problem::{BlockMatrix, ZERO, blocks, blocks_mut, inner, times, transposed};
use crate::sparse::block_lu::BlockLu;
use crate::sparse::buckets::Buckets;
use crate::sparse::elimination::Elimination;
use crate::sparse::ordering::Graph;
use crate::storage::{collected, filled, reserved};
use faer::Mat;
use std::sync::Arc;

/// A sparse solve that misses by less than this share needs no refinement.
const EXACT_SOLVE: f64 = 1e-9;
/// A smaller proximal weight would be lost in rounding.
pub(crate) const LEAST_PROXIMAL_WEIGHT: f64 = 1e-14;

const PURPOSE: &str = "the sparse Newton system";

/// tau Z C Z' on some blocks.
pub(crate) struct Term {
    pub blocks: Arc<[u32]>,
    /// Z, with three rows for each of those.
    pub columns: Mat<f64>,
    /// (tau C)^-1.
    pub inverse: Mat<f64>,
    /// Whether C is so large that the term must be eliminated as late as an equality.
    pub is_late: bool,
}

pub(crate) struct SparseSystem {
    pub base: BlockRows,
    terms: Vec<(Term, Lu)>,
    constraints: Arc<Constraints>,
    shape: Shape,
    tau: f64,
    /// A proximal term, relative to tau, that is added to the matrix in the factors.
    pub shift: f64,
    /// That of the problem's equalities.
    pub softness: f64,
    pub factorizations: u64,
    lu: BlockLu,
    /// J, as of the last factorization.
    jacobians: Vec<BlockMatrix>,
    /// Room for all unknowns of the system, for a term's rows, and for two vectors of forces.
    packed: Vec<f64>,
    local: Vec<f64>,
    work: [Vec<f64>; 2],
}

impl SparseSystem {
    /// `elimination` serves again for the same pattern, until the terms have outgrown it.
    pub fn new(
        (base, terms): (BlockRows, Vec<Term>),
        shape: Shape,
        constraints: Arc<Constraints>,
        elimination: &mut Option<Elimination>,
    ) -> Result<Self, Error> {
        let vertices = base.count() + terms.len() + constraints.groups.len();
        let mut sizes = reserved(vertices, PURPOSE)?;
        sizes.extend((0..base.count()).map(|block| shape.block_size(block)));
        sizes.extend(terms.iter().map(|term| term.columns.ncols()));
        sizes.extend(constraints.groups.iter().map(|group| group.rows.len()));
        elimination.take_if(|known| !known.suits(&sizes));
        let elimination = match elimination {
            Some(known) => known,
            None => elimination.insert(eliminate(&base, &terms, &constraints, &sizes)?),
        };
        let vector = || filled(shape.slots(), 0.0, PURPOSE);
        let with_factors = |mut term: Term| {
            term.equilibrate();
            let factors = Lu::equilibrated(term.inverse.as_ref());
            (term, factors)
        };
        Ok(Self {
            lu: BlockLu::new(elimination, &sizes)?,
            tau: base.typical_entry()?,
            jacobians: filled(base.count(), ZERO, PURPOSE)?,
            packed: filled(sizes.iter().sum(), 0.0, PURPOSE)?,
            local: vector()?,
            work: [vector()?, vector()?],
            base,
            terms: collected(terms.into_iter().map(with_factors), PURPOSE)?,
            constraints,
            shape,
            shift: 0.0,
            softness: 0.0,
            factorizations: 0,
        })
    }

    /// The proximal term on the multipliers, which open contacts would leave undetermined.
    pub fn multiplier_shift(shift: f64) -> f64 {
        (shift * shift).clamp(LEAST_PROXIMAL_WEIGHT, 1.0)
    }

    /// The proximal term and the softness, which the equalities have on their diagonal.
    fn equality_diagonal(&self) -> f64 {
        Self::multiplier_shift(self.shift) + self.softness * self.tau
    }

    /// J v, as of the last factorization.
    pub fn restrict(&self, v: &mut [f64]) {
        for (entry, jacobian) in blocks_mut(v).iter_mut().zip(&self.jacobians) {
            *entry = times(jacobian, *entry);
        }
    }

    /// Adds the blocks between a vertex with these `columns`, and the blocks of dx that they act on.
    fn add_border(&mut self, vertex: usize, its_blocks: &[u32], columns: &[&[f64]], sign: f64) {
        let width = columns.len();
        let mut lines = vec![0.0; 4 * width];
        let (plain, restricted) = lines.split_at_mut(3 * width);
        vectorized(
            #[inline(always)]
            || {
                for (place, block) in its_blocks.iter().map(|&block| block as usize).enumerate() {
                    for (j, column) in columns.iter().enumerate() {
                        [plain[j], plain[width + j], plain[2 * width + j]] = blocks(column)[place];
                    }
                    let plain = [0, 1, 2].map(|i| &plain[i * width..][..width]);
                    let places = [self.lu.place(block, vertex), self.lu.place(vertex, block)];
                    for i in 0..self.shape.block_size(block) {
                        let weights = self.jacobians[block][i].map(|entry| sign * entry);
                        for (j, entry) in restricted[..width].iter_mut().enumerate() {
                            *entry = inner(weights, plain.map(|line| line[j]));
                        }
                        self.lu.add_cross(places, i, [restricted, plain[i]]);
                    }
                }
            },
        );
    }

    /// Solves with the factors, for a = dalpha / tau.
    fn solve_once(&mut self, c: &mut [f64], imbalance: &mut [f64]) {
        let (shape, first_multiplier) = (self.shape, self.packed.len() - imbalance.len());
        self.packed.fill(0.0);
        let mut entries = self.packed.iter_mut();
        shape.for_each_unknown(|_, slot| {
            if let Some(entry) = entries.next() {
                *entry = c[slot];
            }
        });
        self.packed[first_multiplier..].copy_from_slice(imbalance);
        self.lu.solve(&mut self.packed);
        let mut entries = self.packed.iter();
        shape.for_each_unknown(|_, slot| c[slot] = entries.next().copied().unwrap_or(0.0));
        imbalance.copy_from_slice(&self.packed[first_multiplier..]);
    }
}

impl Term {
    /// Scales the columns so that pivots can be compared with those of dx.
    fn equilibrate(&mut self) {
        for j in 0..self.columns.ncols() {
            let factor = self.columns.col(j).norm_l2().recip();
            if factor.is_finite() {
                scale(self.columns.col_as_slice_mut(j), factor);
                for entry in self.inverse.col_mut(j).iter_mut() {
                    *entry *= factor;
                }
                for entry in self.inverse.row_mut(j).iter_mut() {
                    *entry *= factor;
                }
            }
        }
    }
}

fn eliminate(
    base: &BlockRows,
    terms: &[Term],
    constraints: &Constraints,
    sizes: &[usize],
) -> Result<Elimination, Error> {
    let of_terms = terms.iter().map(|term| &term.blocks[..]);
    let of_groups = constraints.groups.iter().map(|group| &group.blocks[..]);
    let borders = of_terms.chain(of_groups);
    let both_ways = Buckets::new(sizes.len(), PURPOSE, |put| {
        let mut join = |first: usize, second: u32| {
            put(first, second);
            put(second as usize, first as u32);
        };
        for row in 0..base.count() {
            for entry in &base.row(row)[1..] {
                join(row, entry.0);
            }
        }
        for (its_blocks, vertex) in borders.clone().zip(base.count()..) {
            its_blocks.iter().for_each(|&block| join(vertex, block));
        }
    })?;
    let mut graph = Graph::with_capacity(sizes.len(), both_ways.items().len())?;
    let mut last_seen_by = filled(sizes.len(), usize::MAX, PURPOSE)?;
    for (vertex, &size) in sizes.iter().enumerate() {
        for &other in &both_ways[vertex] {
            if std::mem::replace(&mut last_seen_by[other as usize], vertex) != vertex {
                graph.add_edge(other, 1);
            }
        }
        graph.end_vertex(size.max(1) as u32);
    }
    Elimination::new(&graph, |vertex| {
        let border = (vertex as usize).checked_sub(base.count());
        border.is_some_and(|border| terms.get(border).is_none_or(|term| term.is_late))
    })
}

impl System for SparseSystem {
    fn curvature(&self) -> f64 {
        self.tau
    }

    fn multiply(&mut self, v: &[f64], av: &mut [f64], _: &mut Communicator) -> Result<(), Error> {
        self.base.multiply(v, av);
        for (term, factors) in &self.terms {
            if term.columns.ncols() == 0 {
                continue;
            }
            let local = &mut self.local[..3 * term.blocks.len()];
            let columns = columns(&term.columns);
            for (entry, &block) in blocks_mut(local).iter_mut().zip(&*term.blocks) {
                *entry = blocks(v)[block as usize];
            }
            let weights = factors.solve(&inner_products(&columns, local));
            local.fill(0.0);
            add_combination(&columns, &weights, local);
            for (entry, &block) in blocks(local).iter().zip(&*term.blocks) {
                (0..3).for_each(|j| av[3 * block as usize + j] += entry[j]);
            }
        }
        Ok(())
    }

    fn factor(&mut self, jacobians: &[BlockMatrix], _: &mut Communicator) -> Result<(), Error> {
        self.jacobians.copy_from_slice(jacobians);
        self.lu.clear();
        for (row, jacobian) in jacobians.iter().enumerate() {
            let count = if *jacobian == ZERO { 1 } else { usize::MAX };
            for (column, block) in self.base.row(row).iter().take(count) {
                let (column, by_columns) = (*column as usize, transposed(block));
                let place = self.lu.place(row, column);
                for (i, weights) in jacobian.iter().enumerate().take(self.shape.block_size(row)) {
                    for j in 0..self.shape.block_size(column) {
                        let own = f64::from(i == j) - weights[j] + self.shift * weights[j];
                        let value = inner(*weights, by_columns[j]) / self.tau;
                        let value = if row == column { value + own } else { value };
                        self.lu.add(place, i, j, value);
                    }
                }
            }
        }
        let (terms, constraints) = (std::mem::take(&mut self.terms), self.constraints.clone());
        for ((term, _), vertex) in terms.iter().zip(jacobians.len()..) {
            if term.columns.ncols() == 0 {
                continue;
            }
            self.add_border(vertex, &term.blocks, &columns(&term.columns), 1.0);
            let place = self.lu.place(vertex, vertex);
            for (j, column) in columns(&term.inverse).into_iter().enumerate() {
                for (i, value) in column.iter().enumerate() {
                    self.lu.add(place, i, j, -self.tau * value);
                }
            }
        }
        let (first_group, diagonal) = (jacobians.len() + terms.len(), self.equality_diagonal());
        for (group, vertex) in constraints.groups.iter().zip(first_group..) {
            let rows: Vec<&[f64]> = group.values.iter().map(Vec::as_slice).collect();
            self.add_border(vertex, &group.blocks, &rows, -1.0);
            let place = self.lu.place(vertex, vertex);
            for i in 0..rows.len() {
                self.lu.add(place, i, i, diagonal);
            }
        }
        self.terms = terms;
        self.factorizations += 1;
        self.lu.factor()
    }

    /// One step of refinement makes up for the pivots that the pattern forbids.
    fn solve(
        &mut self,
        c: &mut [f64],
        imbalance: &mut [f64],
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let [mut left, mut image] = std::mem::take(&mut self.work);
        left.copy_from_slice(c);
        let mut left_imbalance = imbalance.to_vec();
        let given = [dot(c, c), dot(imbalance, imbalance)];
        self.solve_once(c, imbalance);
        self.multiply(c, &mut image, comm)?;
        for (block, (left, dx)) in blocks_mut(&mut left).iter_mut().zip(blocks(c)).enumerate() {
            let image = blocks(&image)[block];
            let rigid = self.constraints.combined(imbalance, block);
            let motion = [0, 1, 2].map(|j| image[j] / self.tau + self.shift * dx[j] - rigid[j]);
            let moved = times(&self.jacobians[block], motion);
            let kept = times(&self.jacobians[block], *dx);
            *left = [0, 1, 2].map(|j| left[j] - moved[j] - (dx[j] - kept[j]));
        }
        add_scaled(&mut left_imbalance, -1.0, &self.constraints.times(c));
        add_scaled(&mut left_imbalance, -self.equality_diagonal(), imbalance);
        let missed = dot(&left, &left) + dot(&left_imbalance, &left_imbalance);
        if missed > EXACT_SOLVE.powi(2) * (given[0] + given[1]).min(dot(c, c)) {
            self.solve_once(&mut left, &mut left_imbalance);
            add_scaled(c, 1.0, &left);
            add_scaled(imbalance, 1.0, &left_imbalance);
        }
        scale(imbalance, self.tau);
        self.work = [left, image];
        Ok(())
    }
}

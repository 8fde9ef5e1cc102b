//! Supernodal LU of a matrix of dense blocks whose pattern is symmetric.
//!
//! Rows are exchanged only within a supernode, so the pattern is fixed. That is stable for
//! matrices that are near to positive definite, with their constraints eliminated late.

mod update;

use super::PURPOSE;
use super::buckets::Buckets;
use super::elimination::Elimination;
use crate::error::Error;
use crate::linear::vector::{add_scaled, dot};
use crate::storage::{ensure_room, filled, reserved, zeroed};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::triangular_solve as triangular;
use faer::{MatMut, Par};
use std::ops::Range;
use update::{Operand, PADDING, Update};

/// A supernode's values: its columns of L under the diagonal block, which holds both triangles,
/// then its rows of U beyond that block, transposed.
struct Panel {
    columns: Range<usize>,
    /// Into `BlockLu::rows`: the rows below the diagonal block.
    rows: Range<usize>,
    first_value: usize,
}

impl Panel {
    fn height(&self) -> usize {
        self.columns.len() + self.rows.len()
    }

    fn values(&self) -> Range<usize> {
        let count = (self.height() + self.rows.len()) * self.columns.len();
        self.first_value..self.first_value + count
    }
}

pub(crate) struct BlockLu {
    /// The factor's column of each vertex's first unknown.
    first_column: Vec<usize>,
    /// The unknown at each column. Unknowns are numbered vertex by vertex.
    unknown: Vec<u32>,
    panels: Vec<Panel>,
    panel_of: Vec<u32>,
    /// By panel: the earlier ones that update it.
    sources: Buckets<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
    /// By column: the row of its diagonal block that became its pivot.
    pivots: Vec<usize>,
    work: Vec<f64>,
}

/// Where a block lies in the values.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    first: usize,
    row_step: usize,
    column_step: usize,
}

impl BlockLu {
    /// A matrix of zeros, whose vertices have `sizes` unknowns.
    pub fn new(elimination: &Elimination, sizes: &[usize]) -> Result<Self, Error> {
        let mut first_unknown = reserved(sizes.len(), PURPOSE)?;
        let mut order = 0;
        for size in sizes {
            first_unknown.push(order as u32);
            order += size;
        }
        let mut unknown = reserved(order, PURPOSE)?;
        let mut starts = reserved(sizes.len() + 1, PURPOSE)?;
        for vertex in elimination.order.iter().map(|&vertex| vertex as usize) {
            starts.push(unknown.len());
            unknown.extend((first_unknown[vertex]..).take(sizes[vertex]));
        }
        starts.push(order);
        let below = |s: usize| {
            let places = elimination.below[s].iter().map(|&place| place as usize);
            places.flat_map(|place| starts[place] as u32..starts[place + 1] as u32)
        };
        let count = elimination.own.len();
        let mut rows = reserved((0..count).map(|s| below(s).count()).sum(), PURPOSE)?;
        let mut panels: Vec<Panel> = reserved(count, PURPOSE)?;
        let mut panel_of = reserved(order, PURPOSE)?;
        for (s, own) in elimination.own.iter().enumerate() {
            let (columns, first_row) = (starts[own.start]..starts[own.end], rows.len());
            if !columns.is_empty() {
                rows.extend(below(s));
                panel_of.resize(columns.end, panels.len() as u32);
                panels.push(Panel {
                    columns,
                    rows: first_row..rows.len(),
                    first_value: panels.last().map_or(0, |last| last.values().end + PADDING),
                });
            }
        }
        let mut first_column = filled(sizes.len(), 0, PURPOSE)?;
        for (column, &place) in first_column.iter_mut().zip(&elimination.position) {
            *column = starts[place as usize];
        }
        let sources = Buckets::new(panels.len(), PURPOSE, |put| {
            for (index, panel) in panels.iter().enumerate() {
                let target = |row: &u32| panel_of[*row as usize];
                for same in rows[panel.rows.clone()].chunk_by(|a, b| target(a) == target(b)) {
                    put(target(&same[0]) as usize, index as u32);
                }
            }
        })?;
        let tallest = panels.iter().map(Panel::height).max().unwrap_or(0);
        let entries = panels.last().map_or(0, |last| last.values().end);
        Ok(Self {
            first_column,
            unknown,
            panels,
            panel_of,
            sources,
            rows,
            values: zeroed(entries, PURPOSE)?,
            pivots: filled(order, 0, PURPOSE)?,
            work: filled(order + tallest, 0.0, PURPOSE)?,
        })
    }

    /// Makes the matrix zero again.
    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// The block between two vertices that are neighbours or the same. Neither may be empty.
    pub fn place(&self, row_vertex: usize, column_vertex: usize) -> Place {
        let (row, column) = (
            self.first_column[row_vertex],
            self.first_column[column_vertex],
        );
        let panel = &self.panels[self.panel_of[row.min(column)] as usize];
        let (start, width, height) = (panel.columns.start, panel.columns.len(), panel.height());
        let rows = &self.rows[panel.rows.clone()];
        let below = |index: usize| {
            let place = rows.partition_point(|&row| (row as usize) < index);
            debug_assert_eq!(
                rows[place] as usize, index,
                "the vertices are not neighbours"
            );
            place
        };
        if column >= panel.columns.end {
            return Place {
                first: panel.first_value
                    + height * width
                    + (row - start) * rows.len()
                    + below(column),
                row_step: rows.len(),
                column_step: 1,
            };
        }
        let row = if row < panel.columns.end {
            row - start
        } else {
            width + below(row)
        };
        Place {
            first: panel.first_value + (column - start) * height + row,
            row_step: 1,
            column_step: height,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, block: Place, row: usize, column: usize, value: f64) {
        self.values[block.first + row * block.row_step + column * block.column_step] += value;
    }

    /// Adds `values` to a row of the block, and `mirrored` to that column of the block `across`.
    #[inline(always)]
    pub fn add_cross(
        &mut self,
        [block, across]: [Place; 2],
        index: usize,
        [values, mirrored]: [&[f64]; 2],
    ) {
        let lines = [
            (
                block.first + index * block.row_step,
                block.column_step,
                values,
            ),
            (
                across.first + index * across.column_step,
                across.row_step,
                mirrored,
            ),
        ];
        for (first, step, values) in lines {
            match step {
                1 => (self.values[first..].iter_mut().zip(values))
                    .for_each(|(sum, value)| *sum += value),
                _ => (0..values.len()).for_each(|j| self.values[first + j * step] += values[j]),
            }
        }
    }

    /// Replaces the matrix by its factors.
    pub fn factor(&mut self) -> Result<(), Error> {
        let widest = self
            .panels
            .iter()
            .map(|panel| panel.columns.len())
            .max()
            .unwrap_or(0);
        let scratch =
            lu_in_place_scratch::<usize, f64>(widest, widest, Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| Error::OutOfMemory(PURPOSE))?;
        let mut inverse = filled(widest, 0, PURPOSE)?;
        let mut place_of = filled(self.unknown.len(), 0, PURPOSE)?;
        let mut places = reserved(self.unknown.len(), PURPOSE)?;
        ensure_room(0, PURPOSE)?;
        for index in 0..self.panels.len() {
            // Taking all its updates at once keeps the panel in the cache.
            let panel = &self.panels[index];
            let below = self.rows[panel.rows.clone()]
                .iter()
                .map(|&row| row as usize);
            for (row, place) in panel.columns.clone().chain(below).zip(0..) {
                place_of[row] = place;
            }
            for source in 0..self.sources[index].len() {
                let source = self.sources[index][source] as usize;
                self.update([index, source], &place_of, &mut places);
            }
            self.factor_panel(index, &mut inverse, MemStack::new(&mut scratch));
        }
        Ok(())
    }

    fn factor_panel(&mut self, index: usize, inverse: &mut [usize], stack: &mut MemStack) {
        let panel = &self.panels[index];
        let (width, height, rest) = (panel.columns.len(), panel.height(), panel.rows.len());
        let (lower, upper) = self.values[panel.values()].split_at_mut(height * width);
        let (mut top, lower) =
            MatMut::from_column_major_slice_mut(lower, height, width).split_at_row_mut(width);
        let pivots = &mut self.pivots[panel.columns.clone()];
        let inverse = &mut inverse[..width];
        lu_in_place(
            top.as_mut(),
            pivots,
            inverse,
            Par::Seq,
            stack,
            Default::default(),
        );
        if rest == 0 {
            return;
        }
        // Each exchange puts one row of U where it belongs.
        for row in 0..width {
            while inverse[row] != row {
                let target = inverse[row];
                let (head, tail) = upper.split_at_mut(target * rest);
                head[row * rest..][..rest].swap_with_slice(&mut tail[..rest]);
                inverse.swap(row, target);
            }
        }
        let (top, upper) = (
            top.as_ref(),
            MatMut::from_column_major_slice_mut(upper, rest, width),
        );
        triangular::solve_unit_lower_triangular_in_place(top, upper.transpose_mut(), Par::Seq);
        triangular::solve_lower_triangular_in_place(
            top.transpose(),
            lower.transpose_mut(),
            Par::Seq,
        );
    }

    /// Subtracts the source's part of L U from a later panel, whose rows `place_of` locates.
    fn update(&mut self, [target, source]: [usize; 2], place_of: &[u32], places: &mut Vec<u32>) {
        let (target, panel) = (&self.panels[target], &self.panels[source]);
        let (width, height) = (panel.columns.len(), panel.height());
        let rows = &self.rows[panel.rows.clone()];
        let start = rows.partition_point(|&row| (row as usize) < target.columns.start);
        let own = rows[start..].partition_point(|&row| (row as usize) < target.columns.end);
        places.clear();
        places.extend(rows[start..].iter().map(|&row| place_of[row as usize]));
        let (done, later) = self.values.split_at_mut(target.first_value);
        let lower = Operand {
            values: &done[panel.first_value + width + start..],
            stride: height,
        };
        let upper = Operand {
            values: &done[panel.first_value + height * width + start..],
            stride: rows.len(),
        };
        // The rows of U have no diagonal block above them.
        let first_upper = (target.height() - 1) * target.columns.len();
        for (left, right, rows, first, stride) in [
            (lower, upper, &places[..], 0, target.height()),
            (
                upper.from(own, 0),
                lower,
                &places[own..],
                first_upper,
                target.rows.len(),
            ),
        ] {
            pulp::Arch::new().dispatch(Update {
                left,
                right,
                depth: width,
                rows,
                columns: &places[..own],
                target: &mut later[first..],
                stride,
            });
        }
    }

    /// Turns a right-hand side into the solution, which is not finite for a singular matrix.
    pub fn solve(&mut self, right_side: &mut [f64]) {
        let (x, local) = self.work.split_at_mut(self.unknown.len());
        for (x, &unknown) in x.iter_mut().zip(&self.unknown) {
            *x = right_side[unknown as usize];
        }
        for panel in &self.panels {
            let (width, local) = (panel.columns.len(), &mut local[..panel.height()]);
            local.fill(0.0);
            for (entry, pivot) in local.iter_mut().zip(&self.pivots[panel.columns.clone()]) {
                *entry = x[panel.columns.start + pivot];
            }
            let columns = self.values[panel.values()].chunks(local.len()).take(width);
            for (j, column) in columns.enumerate() {
                let known = local[j];
                add_scaled(&mut local[j + 1..], -known, &column[j + 1..]);
            }
            x[panel.columns.clone()].copy_from_slice(&local[..width]);
            for (change, &row) in local[width..].iter().zip(&self.rows[panel.rows.clone()]) {
                x[row as usize] += change;
            }
        }
        for panel in self.panels.iter().rev() {
            let (width, height, rest) = (panel.columns.len(), panel.height(), panel.rows.len());
            let (lower, upper) = self.values[panel.values()].split_at(height * width);
            for (known, &row) in local.iter_mut().zip(&self.rows[panel.rows.clone()]) {
                *known = x[row as usize];
            }
            let own = &mut x[panel.columns.clone()];
            for j in (0..width).rev() {
                let beyond = dot(&upper[j * rest..][..rest], &local[..rest]);
                let column = &lower[j * height..][..=j];
                let known = (own[j] - beyond) / column[j];
                own[..j]
                    .iter_mut()
                    .zip(column)
                    .for_each(|(x, u)| *x -= u * known);
                own[j] = known;
            }
        }
        for (x, &unknown) in x.iter().zip(&self.unknown) {
            right_side[unknown as usize] = *x;
        }
    }
}

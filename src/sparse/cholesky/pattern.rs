//! Where the factor's entries are: supernodes, cut into dense panels of a bounded width.

use std::ops::Range;

use sprs::CsMat;

use crate::error::Error;
use crate::random::scramble;
use crate::sparse::PURPOSE;
use crate::sparse::ordering::{Nodes, dissect};
use crate::sparse::supernodes::find_supernodes;
use crate::storage::{filled, reserved};

/// Wide enough for fast products. Cutting saves the upper triangle of each large supernode, and
/// lets threads share it.
pub(super) const MAX_WIDTH: usize = 192;

/// Columns of the factor that are stored as one column-major block.
pub(super) struct Panel {
    pub columns: Range<usize>,
    /// Into `Pattern::rows`. The panel's own columns come first.
    rows: Range<usize>,
    pub values: Range<usize>,
}

pub(crate) struct Pattern {
    /// The matrix's unknown at each column of the factor.
    pub(super) unknown: Vec<u32>,
    /// The inverse of `unknown`.
    pub(super) position: Vec<u32>,
    pub(super) panels: Vec<Panel>,
    /// The panel of each column.
    pub(super) panel_of: Vec<u32>,
    /// The most rows of a panel.
    pub(super) tallest: usize,
    rows: Vec<u32>,
    fingerprint: u64,
}

/// Of where the entries are.
fn fingerprint(matrix: &CsMat<f64>) -> u64 {
    let places = matrix
        .iter()
        .map(|(_, (row, column))| (row as u64) << 32 | column as u64);
    places
        .map(scramble)
        .fold(matrix.rows() as u64, u64::wrapping_add)
}

impl Pattern {
    pub fn new(matrix: &CsMat<f64>) -> Result<Self, Error> {
        let nodes = Nodes::new(matrix)?;
        let (order, supernodes) = find_supernodes(&nodes.graph, &dissect(&nodes.graph)?)?;
        let mut unknown = reserved(matrix.rows(), PURPOSE)?;
        let mut first_column = reserved(order.len() + 1, PURPOSE)?;
        first_column.push(0);
        for &node in &order {
            unknown.extend_from_slice(&nodes.unknowns[node as usize]);
            first_column.push(unknown.len());
        }
        let mut position = filled(matrix.rows(), 0, PURPOSE)?;
        for (column, &unknown) in unknown.iter().enumerate() {
            position[unknown as usize] = column as u32;
        }

        let count = supernodes.n_supernodes();
        let columns_of = |nodes: Range<usize>| first_column[nodes.start]..first_column[nodes.end];
        let own =
            |s: usize| columns_of(supernodes.supernode_begin()[s]..supernodes.supernode_end()[s]);
        let rows_of = |s: usize| {
            let below = supernodes.supernode(s).pattern().iter();
            own(s).chain(below.flat_map(|&node| columns_of(node..node + 1)))
        };
        let mut rows = reserved((0..count).map(|s| rows_of(s).count()).sum(), PURPOSE)?;
        let mut panels = reserved(count + unknown.len() / MAX_WIDTH, PURPOSE)?;
        let mut panel_of = reserved(unknown.len(), PURPOSE)?;
        let mut entries = 0;
        for supernode in 0..count {
            let (own, first_row) = (own(supernode), rows.len());
            rows.extend(rows_of(supernode).map(|row| row as u32));
            let width = own.len().div_ceil(own.len().div_ceil(MAX_WIDTH));
            for first in own.clone().step_by(width) {
                let columns = first..own.end.min(first + width);
                let rows = first_row + first - own.start..rows.len();
                let values = entries..entries + rows.len() * columns.len();
                entries = values.end;
                panel_of.resize(columns.end, panels.len() as u32);
                panels.push(Panel {
                    columns,
                    rows,
                    values,
                });
            }
        }
        Ok(Self {
            unknown,
            position,
            tallest: panels
                .iter()
                .map(|panel| panel.rows.len())
                .max()
                .unwrap_or(0),
            fingerprint: fingerprint(matrix),
            panels,
            panel_of,
            rows,
        })
    }

    /// Whether the matrix has its entries where the analysed one had them.
    pub fn fits(&self, matrix: &CsMat<f64>) -> bool {
        self.fingerprint == fingerprint(matrix)
    }

    /// A panel's rows, in ascending order.
    pub(super) fn rows(&self, panel: &Panel) -> &[u32] {
        &self.rows[panel.rows.clone()]
    }

    pub fn entries(&self) -> usize {
        self.panels.last().map_or(0, |panel| panel.values.end)
    }
}

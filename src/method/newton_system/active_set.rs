//! The contact law's derivative J, block by block, and Z' J Z for the model's columns Z.
//!
//! Building Z' J Z costs n k^2. Few contacts change between two Newton steps, so Z' J Z is updated for
//! those alone, in the same pass over Z that evaluates the law.

use super::active_set_update::Update;
use super::held::{Held, Part};
use crate::error::Error;
use crate::linear::column::Column;
use crate::linear::dense::product;
use crate::linear::parallel::{for_each, part_count};
use crate::linear::tall::{PANEL_ROWS, add_inner_products, combine};
use crate::linear::vector::{add_scaled, dot};
use crate::problem::slopes::{PANEL_BLOCKS, Slopes};
use faer::{Mat, MatRef};
use std::array::from_fn;
use std::ops::Range;

pub(crate) struct ActiveSet {
    pub held: Held,
    /// This rank's part of Z' J Z.
    pub coupling: Mat<f64>,
}

/// One pass over the columns.
pub(crate) struct Pass<'a> {
    pub columns: &'a [Column<'a>],
    /// The rows to visit, each range from the start of a group. J is zero elsewhere.
    pub panels: &'a [Range<usize>],
    /// p, or empty for zero.
    pub weights: &'a [f64],
    /// The relative change in a block of J that is not worth an update. `None` leaves J as it is.
    pub slack: Option<f64>,
    pub threads: usize,
}

/// Given a panel's rows, turns their part of Z p into that of a vector v, and writes their part of
/// J. It may write their part of two outputs too.
pub(crate) trait PanelRule:
    Fn(Range<usize>, &mut [f64], &mut Slopes, [&mut [f64]; 2]) + Sync
{
}
impl<F: Fn(Range<usize>, &mut [f64], &mut Slopes, [&mut [f64]; 2]) + Sync> PanelRule for F {}

impl ActiveSet {
    pub fn new(blocks: usize) -> Result<Self, Error> {
        Ok(Self {
            held: Held::new(blocks)?,
            coupling: Mat::new(),
        })
    }

    /// For columns that have changed other than by one new pair.
    pub fn clear(&mut self) {
        self.held.clear();
        self.coupling = Mat::new();
    }

    /// For columns Z that have become Z `change`. The newest pair may be missing from Z' J Z, and from this.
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

    /// Applies `rule` to every panel of the pass. Returns this rank's part of Z'v, then of v'v.
    pub fn sweep(
        &mut self,
        pass: &Pass,
        outputs: [&mut [f64]; 2],
        rule: impl PanelRule,
    ) -> Vec<f64> {
        let width = pass.columns.len();
        let is_bordered = matches!(
            pass.columns.get(self.coupling.nrows()..),
            Some([Column::Double(_), Column::Double(_)])
        );
        if !is_bordered && self.coupling.nrows() != width {
            self.held.clear();
            self.coupling = Mat::zeros(width, width);
        }
        let known = self.coupling.nrows();
        debug_assert!(pass.panels.iter().all(|rows| rows.len() <= PANEL_ROWS));
        debug_assert!(
            pass.panels
                .is_sorted_by(|first, second| first.end <= second.start)
        );
        let mut shares = share_out(pass, known, self.held.all(), outputs);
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
                add_scaled(column, 1.0, share.update.total.col_as_slice(j));
            }
        }
        sums
    }
}

/// A part of a pass, which one thread takes.
struct Share<'a> {
    panels: &'a [Range<usize>],
    held: Part<'a>,
    outputs: [&'a mut [f64]; 2],
    /// By column z: z'v, then z'J and z'J' times each of the two new columns.
    sums: Vec<[f64; 5]>,
    square: f64,
    update: Update,
}

fn share_out<'a>(
    pass: &Pass<'a>,
    known: usize,
    mut held: Part<'a>,
    mut outputs: [&'a mut [f64]; 2],
) -> Vec<Share<'a>> {
    let rows: usize = pass.panels.iter().map(Range::len).sum();
    let parts = part_count(rows * (pass.columns.len() + 16));
    let mut shares = Vec::new();
    for panels in pass.panels.chunks(pass.panels.len().div_ceil(parts).max(1)) {
        let end = panels[panels.len() - 1].end;
        let height = end - held.first_row();
        shares.push(Share {
            panels,
            held: held.split_off(end),
            outputs: outputs
                .each_mut()
                .map(|rest| rest.split_off_mut(..height).unwrap_or_default()),
            sums: vec![[0.0; 5]; pass.columns.len()],
            square: 0.0,
            update: Update::new(known),
        });
    }
    shares
}

impl Share<'_> {
    fn run(&mut self, pass: &Pass, rule: &impl PanelRule) {
        let (old, new) = pass.columns.split_at(self.update.width);
        let mut vectors = Box::new([[0.0; PANEL_ROWS]; 5]);
        let (mut slopes, mut held) = (Slopes::new(), Slopes::new());
        let mut plain_sums = vec![[0.0]; pass.columns.len()];
        let mut changes = Vec::with_capacity(PANEL_BLOCKS);
        for rows in self.panels {
            let [v, j_s, j_y, back_s, back_y] = &mut *vectors;
            let (v, first) = (&mut v[..rows.len()], rows.start - self.held.first_row());
            v.fill(0.0);
            combine(pass.columns, rows.clone(), pass.weights, v);
            let outputs = self
                .outputs
                .each_mut()
                .map(|output| &mut output[first..first + rows.len()]);
            rule(rows.clone(), v, &mut slopes, outputs);
            self.square += dot(v, v);
            changes.clear();
            match pass.slack {
                Some(slack) => self
                    .held
                    .update(rows, (&slopes, &mut held), slack, &mut changes),
                None => debug_assert!(new.is_empty()),
            }
            if let [Column::Double(s), Column::Double(y)] = new {
                held.multiply_both_ways(&s[rows.clone()], j_s, back_s);
                held.multiply_both_ways(&y[rows.clone()], j_y, back_y);
                let all = from_fn(|i| &vectors[i][..rows.len()]);
                add_inner_products(pass.columns, rows.clone(), all, &mut self.sums);
            } else {
                add_inner_products(pass.columns, rows.clone(), [v], &mut plain_sums);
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

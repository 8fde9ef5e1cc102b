//! The contact law's derivative G, block by block, and H = Z' G Z for the model's columns Z.
//!
//! Building H costs n k^2. Few contacts change between two Newton steps, so H is updated for
//! those alone, in the same pass over Z that evaluates the law.

use super::active_set_update::Update;
use crate::error::Error;
use crate::linear::column::Column;
use crate::linear::dense::product;
use crate::linear::parallel::{for_each, part_count};
use crate::linear::prefetch::prefetch;
use crate::linear::tall::{PANEL_ROWS, add_inner_products, combine};
use crate::linear::vector::vectorized;
use crate::problem::BlockMatrix;
use crate::problem::group::{self, Lanes, Matrices, Packed, Rows, Slope};
use crate::storage::{filled, zeroed};
use faer::{Mat, MatRef};
use std::array::from_fn;
use std::ops::Range;

/// How many groups ahead of a sweep their matrices are asked for.
const MATRICES_AHEAD: usize = 6;

pub(crate) struct ActiveSet {
    /// Of each group, and the matrices of those that are `Other`. They stand apart to spare the cache.
    kinds: Vec<Kind>,
    matrices: Vec<Stored>,
    /// This rank's part of H.
    pub coupling: Mat<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Zero,
    Identity,
    Other,
}

/// `Matrices` as plain numbers, which can be allocated without being written.
type Stored = [[[f64; group::BLOCKS]; 3]; 3];

#[inline(always)]
fn unpacked(m: &Stored) -> Matrices {
    [
        [Packed(m[0][0]), Packed(m[0][1]), Packed(m[0][2])],
        [Packed(m[1][0]), Packed(m[1][1]), Packed(m[1][2])],
        [Packed(m[2][0]), Packed(m[2][1]), Packed(m[2][2])],
    ]
}

impl Kind {
    #[inline(always)]
    fn with(self, matrices: &Stored) -> Slope {
        match self {
            Self::Zero => Slope::Zero,
            Self::Identity => Slope::Identity,
            Self::Other => Slope::Other(unpacked(matrices)),
        }
    }
}

/// One pass over the columns.
pub(crate) struct Pass<'a> {
    pub columns: &'a [Column<'a>],
    /// The rows to visit, each range from the start of a group. G is zero elsewhere.
    pub panels: &'a [Range<usize>],
    /// p, or empty for zero.
    pub weights: &'a [f64],
    /// The relative change in a block of G that is not worth an update.
    pub slack: f64,
    pub threads: usize,
}

/// What a sweep finds on a group.
pub(crate) struct Found {
    /// Its part of a vector v.
    pub v: Rows,
    /// Its part of G.
    pub slope: Slope,
    pub outputs: Option<[Rows; 2]>,
}

/// Takes a group's number and its part of Z p. It must be inlined, to become vector code.
pub(crate) trait GroupRule: Fn(usize, Rows) -> Found + Sync {}
impl<F: Fn(usize, Rows) -> Found + Sync> GroupRule for F {}

impl ActiveSet {
    pub fn new(blocks: usize) -> Result<Self, Error> {
        let groups = blocks.div_ceil(group::BLOCKS);
        Ok(Self {
            kinds: filled(groups, Kind::Zero, "the active set")?,
            matrices: zeroed(groups, "the active set")?,
            coupling: Mat::new(),
        })
    }

    /// For columns that have changed other than by one new pair.
    pub fn clear(&mut self) {
        self.kinds.fill(Kind::Zero);
        self.coupling = Mat::new();
    }

    /// One group of G.
    #[inline(always)]
    pub fn slope(&self, group: usize) -> Slope {
        self.kinds[group].with(&self.matrices[group])
    }

    /// Whether a block's normal force follows its gap.
    pub fn is_closed(&self, block: usize) -> bool {
        let (group, lane) = (block / group::BLOCKS, block % group::BLOCKS);
        match self.kinds[group] {
            Kind::Other => self.matrices[group][0][0][lane] > 0.0,
            kind => kind == Kind::Identity,
        }
    }

    #[inline(always)]
    pub fn is_zero(&self, group: usize) -> bool {
        self.kinds[group] == Kind::Zero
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

    /// Applies `rule` to every group of the pass. Returns this rank's part of Z'v, then of v'v.
    pub fn sweep(
        &mut self,
        pass: &Pass,
        outputs: [&mut [f64]; 2],
        rule: impl GroupRule,
    ) -> Vec<f64> {
        let width = pass.columns.len();
        let is_bordered = matches!(
            pass.columns.get(self.coupling.nrows()..),
            Some([Column::Double(_), Column::Double(_)])
        );
        if !is_bordered && self.coupling.nrows() != width {
            self.kinds.fill(Kind::Zero);
            self.coupling = Mat::zeros(width, width);
        }
        let known = self.coupling.nrows();
        debug_assert!(
            pass.panels
                .iter()
                .all(|rows| rows.start % group::ROWS == 0 && rows.len() <= PANEL_ROWS)
        );
        debug_assert!(
            pass.panels
                .is_sorted_by(|first, second| first.end <= second.start)
        );
        let mut shares = share_out(pass, known, (&mut self.kinds, &mut self.matrices), outputs);
        for_each(&mut shares, pass.threads, |share| {
            vectorized(
                #[inline(always)]
                || share.run(pass, &rule),
            )
        });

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
    first_group: usize,
    kinds: &'a mut [Kind],
    matrices: &'a mut [Stored],
    outputs: [&'a mut [f64]; 2],
    /// By column z: z'v, then z'G and z'G' times each of the two new columns.
    sums: Vec<[f64; 5]>,
    square: f64,
    update: Update,
}

fn share_out<'a>(
    pass: &Pass<'a>,
    known: usize,
    (mut kinds, mut matrices): (&'a mut [Kind], &'a mut [Stored]),
    mut outputs: [&'a mut [f64]; 2],
) -> Vec<Share<'a>> {
    let rows: usize = pass.panels.iter().map(Range::len).sum();
    let parts = part_count(rows * (pass.columns.len() + 16));
    let (mut shares, mut first_group) = (Vec::new(), 0);
    for panels in pass.panels.chunks(pass.panels.len().div_ceil(parts).max(1)) {
        let height = panels[panels.len() - 1].end - group::ROWS * first_group;
        let count = height.div_ceil(group::ROWS);
        shares.push(Share {
            panels,
            first_group,
            kinds: kinds.split_off_mut(..count).unwrap_or_default(),
            matrices: matrices.split_off_mut(..count).unwrap_or_default(),
            outputs: outputs
                .each_mut()
                .map(|rest| rest.split_off_mut(..height).unwrap_or_default()),
            sums: vec![[0.0; 5]; pass.columns.len()],
            square: 0.0,
            update: Update::new(known),
        });
        first_group += count;
    }
    shares
}

impl Share<'_> {
    #[inline(always)]
    fn run(&mut self, pass: &Pass, rule: &impl GroupRule) {
        let (old, new) = pass.columns.split_at(self.update.width);
        let mut vectors = Box::new([[0.0; PANEL_ROWS]; 5]);
        let mut plain_sums = vec![[0.0]; pass.columns.len()];
        let mut changes = Vec::with_capacity(PANEL_ROWS / 3);
        for rows in self.panels {
            let [v, images @ ..] = &mut *vectors;
            v.fill(0.0);
            if !pass.weights.is_empty() {
                combine(
                    pass.columns,
                    rows.clone(),
                    pass.weights,
                    &mut v[..rows.len()],
                );
            }
            changes.clear();
            for (i, group) in group::covering(rows).enumerate() {
                let (found, local) = (rule(group, Rows::load(v, i)), group - self.first_group);
                if self.kinds.get(local + MATRICES_AHEAD) == Some(&Kind::Other) {
                    prefetch(self.matrices, local + MATRICES_AHEAD, 1);
                }
                found.v.store(v, i);
                if let Some([first, second]) = found.outputs {
                    first.store(self.outputs[0], local);
                    second.store(self.outputs[1], local);
                }
                self.hold(group, found.slope, pass.slack, &mut changes);
                if let [Column::Double(s), Column::Double(y)] = new {
                    self.put_images(local, Rows::load(s, group), [0, 2], images, i);
                    self.put_images(local, Rows::load(y, group), [1, 3], images, i);
                }
            }
            let all @ [v, ..]: [_; 5] = from_fn(|i| &vectors[i][..rows.len()]);
            self.square += crate::linear::vector::dot(v, v);
            match new.is_empty() {
                true => add_inner_products(pass.columns, rows.clone(), [v], &mut plain_sums),
                false => add_inner_products(pass.columns, rows.clone(), all, &mut self.sums),
            }
            changes.retain(|change| 3 * change.0 < rows.end);
            self.update.add(old, &changes);
        }
        self.update.flush();
        self.sums
            .iter_mut()
            .zip(plain_sums)
            .for_each(|(sums, [plain])| sums[0] += plain);
    }

    /// Takes in those of a group's new blocks that have changed enough, and lists the changes.
    #[inline(always)]
    fn hold(
        &mut self,
        group: usize,
        slope: Slope,
        slack: f64,
        changes: &mut Vec<(usize, BlockMatrix)>,
    ) {
        let local = group - self.first_group;
        let (old_kind, stored) = (self.kinds[local], &mut self.matrices[local]);
        let (kind, slack) = match (&slope, old_kind) {
            (Slope::Zero, Kind::Zero) | (Slope::Identity, Kind::Identity) => return,
            (Slope::Zero, _) => (Kind::Zero, 0.0),
            (Slope::Identity, _) => (Kind::Identity, 0.0),
            (Slope::Other(_), _) => (Kind::Other, slack),
        };
        let (new, old) = (slope.matrices(), old_kind.with(stored).matrices());
        let is_changed = changed(&new, &old, slack);
        if !is_changed.is_any_above(Lanes::ZERO) {
            return;
        }
        self.kinds[local] = kind;
        let mut change = [[Lanes::ZERO; 3]; 3];
        for r in 0..3 {
            for c in 0..3 {
                change[r][c] = new[r][c] - old[r][c];
                if kind == Kind::Other {
                    stored[r][c] = is_changed.if_above(Lanes::ZERO, new[r][c], old[r][c]).0;
                }
            }
        }
        list_changes(group, &change, &{ is_changed }, changes);
    }

    /// Writes G z and G'z to the group `at` of two images.
    #[inline(always)]
    fn put_images(
        &self,
        local: usize,
        z: Rows,
        which: [usize; 2],
        images: &mut [[f64; PANEL_ROWS]; 4],
        at: usize,
    ) {
        let [forth, back] = match self.kinds[local].with(&self.matrices[local]) {
            Slope::Zero => [Rows::ZERO; 2],
            Slope::Identity => [z; 2],
            Slope::Other(g) => {
                let z = z.split();
                [
                    Rows::join(group::times(&g, z)),
                    Rows::join(group::transposed_times(&g, z)),
                ]
            }
        };
        forth.store(&mut images[which[0]], at);
        back.store(&mut images[which[1]], at);
    }
}

#[inline(never)]
fn list_changes(
    group: usize,
    change: &Matrices,
    is_changed: &Lanes,
    changes: &mut Vec<(usize, BlockMatrix)>,
) {
    for lane in (0..group::BLOCKS).filter(|&lane| is_changed.0[lane] > 0.0) {
        changes.push((
            group::BLOCKS * group + lane,
            group::block_matrix(change, lane),
        ));
    }
}

/// One for the blocks whose change is worth an update, and zero for the others.
#[inline(always)]
fn changed(new: &Matrices, old: &Matrices, slack: f64) -> Lanes {
    let mut change = *new;
    for r in 0..3 {
        for c in 0..3 {
            change[r][c] = (new[r][c] - old[r][c]).abs();
        }
    }
    let normal = change[0][0] + change[0][1] + change[0][2];
    let friction = change[1][1] + change[1][2] + change[2][1] + change[2][2];
    let coupling = change[1][0] + change[2][0];
    let any = normal.if_above(old[0][0].times(slack), Lanes::ONE, Lanes::ZERO);
    let any = friction.if_above((old[1][1] + old[2][2]).times(slack), Lanes::ONE, any);
    coupling.if_above(
        (old[1][0].abs() + old[2][0].abs()).times(slack),
        Lanes::ONE,
        any,
    )
}

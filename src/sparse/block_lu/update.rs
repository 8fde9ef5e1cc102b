//! Subtracts a product from scattered rows and columns of a panel.
//!
//! Most panels are a few columns wide. Packing them for a general matrix product, and scattering its
//! result afterwards, takes over twice as long as the arithmetic. This kernel does without both.

use pulp::{Simd, WithSimd};

/// The entries that must follow an operand's last column, since a tile may read past its end.
pub(super) const PADDING: usize = 16;

/// The most terms of one pass, so that its part of the operands stays in the cache.
const DEPTH: usize = 96;

/// Entry (i, k) is at i + k * stride.
#[derive(Clone, Copy)]
pub(super) struct Operand<'a> {
    pub values: &'a [f64],
    pub stride: usize,
}

impl Operand<'_> {
    #[inline(always)]
    pub fn from(self, row: usize, column: usize) -> Self {
        Self {
            values: &self.values[row + column * self.stride..],
            ..self
        }
    }
}

/// target(rows[i], columns[j]) -= the sum of left(i, k) right(j, k) over k < depth.
pub(super) struct Update<'a> {
    pub left: Operand<'a>,
    pub right: Operand<'a>,
    pub depth: usize,
    /// Both ascend.
    pub rows: &'a [u32],
    pub columns: &'a [u32],
    pub target: &'a mut [f64],
    pub stride: usize,
}

impl WithSimd for Update<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // Groups of six columns, then of three, as a contact has, then single ones.
        let count = self.columns.len();
        let (sixes, threes) = (count - count % 6, count - count % 3);
        for first in (0..self.depth).step_by(DEPTH) {
            let terms = [first, DEPTH.min(self.depth - first)];
            for column in (0..sixes).step_by(6) {
                self.subtract::<S, 6>(simd, column, terms);
            }
            if threes > sixes {
                self.subtract::<S, 3>(simd, sixes, terms);
            }
            for column in threes..count {
                self.subtract::<S, 1>(simd, column, terms);
            }
        }
    }
}

impl Update<'_> {
    /// Updates N columns, in tiles of two vectors' height.
    #[inline(always)]
    fn subtract<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        column: usize,
        [first, depth]: [usize; 2],
    ) {
        let (height, right) = (2 * S::F64_LANES, self.right.from(column, first));
        for (tile, rows) in self.rows.chunks(height).enumerate() {
            let left = self.left.from(tile * height, first);
            let mut sums = [[simd.splat_f64s(0.0); 2]; N];
            for k in 0..depth {
                let (vectors, _) = S::as_simd_f64s(&left.values[k * left.stride..][..height]);
                for (sum, &factor) in sums.iter_mut().zip(&right.values[k * right.stride..][..N]) {
                    let factor = simd.splat_f64s(factor);
                    sum[0] = simd.mul_add_e_f64s(vectors[0], factor, sum[0]);
                    sum[1] = simd.mul_add_e_f64s(vectors[1], factor, sum[1]);
                }
            }
            let top = rows[0] as usize;
            let is_unbroken = rows.len() == height && rows[height - 1] as usize == top + height - 1;
            for (sum, &column) in sums.into_iter().zip(&self.columns[column..][..N]) {
                let target = &mut self.target[column as usize * self.stride..];
                if is_unbroken {
                    let (vectors, _) = S::as_mut_simd_f64s(&mut target[top..][..height]);
                    vectors[0] = simd.sub_f64s(vectors[0], sum[0]);
                    vectors[1] = simd.sub_f64s(vectors[1], sum[1]);
                } else {
                    for (&row, change) in rows.iter().zip(bytemuck::cast_slice::<_, f64>(&sum)) {
                        target[row as usize] -= change;
                    }
                }
            }
        }
    }
}

//! Eight blocks side by side, so that one vector instruction serves them all.
//!
//! These are plain loops. They become vector code where they are inlined into `vectorized`.

use super::{Block, BlockMatrix};
use crate::linear::prefetch::prefetch;
use std::array::from_fn;
use std::hint::black_box;
use std::ops::{Add, Div, Mul, Range, Sub};

pub(crate) const BLOCKS: usize = 8;
pub(crate) const ROWS: usize = 3 * BLOCKS;

/// The groups that cover these rows, which start at one.
pub(crate) fn covering(rows: &Range<usize>) -> Range<usize> {
    debug_assert!(rows.start.is_multiple_of(ROWS));
    rows.start / ROWS..rows.end.div_ceil(ROWS)
}

/// A group's rows, as a vector holds them.
pub(crate) type Rows = Packed<ROWS>;

/// One number for each block of a group.
pub(crate) type Lanes = Packed<BLOCKS>;

/// A 3 x 3 matrix for each block of a group.
pub(crate) type Matrices = [[Lanes; 3]; 3];

/// Aligned, because a store across two cache lines holds up the load that follows.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub(crate) struct Packed<const N: usize>(pub [f64; N]);

macro_rules! entry_by_entry {
    ($($operation:ident $method:ident),*) => {$(
        impl<const N: usize> $operation for Packed<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|i| self.0[i].$method(other.0[i]))
            }
        }
    )*};
}
entry_by_entry!(Add add, Sub sub, Mul mul, Div div);

impl<const N: usize> Packed<N> {
    pub const ZERO: Self = Self([0.0; N]);
    pub const ONE: Self = Self([1.0; N]);

    #[inline(always)]
    pub fn from_fn(entry: impl Fn(usize) -> f64) -> Self {
        let mut entries = [0.0; N];
        for (i, place) in entries.iter_mut().enumerate() {
            *place = entry(i);
        }
        Self(entries)
    }

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self::from_fn(|i| factor * self.0[i])
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::from_fn(|i| self.0[i].abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::from_fn(|i| self.0[i].sqrt())
    }

    /// `yes` where this is above `bound`, and `no` elsewhere.
    #[inline(always)]
    pub fn if_above(self, bound: Self, yes: Self, no: Self) -> Self {
        Self::from_fn(|i| {
            if self.0[i] > bound.0[i] {
                yes.0[i]
            } else {
                no.0[i]
            }
        })
    }

    #[inline(always)]
    pub fn is_all_above(self, bound: Self) -> bool {
        let mut all = true;
        for i in 0..N {
            all &= self.0[i] > bound.0[i];
        }
        all
    }

    #[inline(always)]
    pub fn is_any_above(self, bound: Self) -> bool {
        let mut any = false;
        for i in 0..N {
            any |= self.0[i] > bound.0[i];
        }
        any
    }

    /// In an order that leaves the additions independent.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let mut lanes = Lanes::ZERO;
        for part in self.0.as_chunks().0 {
            lanes = lanes + Packed(*part);
        }
        let [a, b, c, d, e, f, g, h] = lanes.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

/// How many rows ahead of a pass the memory is asked for.
const AHEAD: usize = 10 * ROWS;

impl Rows {
    /// Past the vector's end they are zero.
    #[inline(always)]
    pub fn load(vector: &[f64], group: usize) -> Self {
        let (rest, padded) = (&vector[ROWS * group..], &mut None);
        prefetch(rest, AHEAD, ROWS);
        // One load from either place lets the rows stay in registers.
        let rows = rest
            .first_chunk()
            .unwrap_or_else(|| &padded.insert(Self::padded(rest)).0);
        Self(*rows)
    }

    #[cold]
    fn padded(rest: &[f64]) -> Self {
        Self::from_fn(|i| rest.get(i).copied().unwrap_or(0.0))
    }

    #[inline(always)]
    pub fn store(self, vector: &mut [f64], group: usize) {
        let rest = &mut vector[ROWS * group..];
        prefetch(rest, AHEAD, ROWS);
        match rest.first_chunk_mut() {
            Some(rows) => *rows = self.0,
            None => Self::store_part(&{ self.0 }, rest),
        }
    }

    #[cold]
    fn store_part(rows: &[f64], rest: &mut [f64]) {
        rest.copy_from_slice(&rows[..rest.len()]);
    }

    /// With zeros past the vector's end.
    #[inline(always)]
    pub fn within(self, vector: &[f64], group: usize) -> Self {
        match vector.len() - ROWS * group {
            ROWS.. => self,
            rest => Self::padded(&{ self.0 }[..rest]),
        }
    }

    /// Into the normal entries, and those of each tangent. Here and in `join`, `black_box` keeps the
    /// compiler from taking the shuffles apart, which doubles the instructions of a pass.
    #[inline(always)]
    pub fn split(self) -> [Lanes; 3] {
        let rows = black_box(self);
        let part = |j: usize| Lanes::from_fn(|lane| rows.0[3 * lane + j]);
        black_box([part(0), part(1), part(2)])
    }

    #[inline(always)]
    pub fn join(parts: [Lanes; 3]) -> Self {
        let (parts, mut rows) = (black_box(parts), [0.0; ROWS]);
        for lane in 0..BLOCKS {
            for j in 0..3 {
                rows[3 * lane + j] = parts[j].0[lane];
            }
        }
        black_box(Self(rows))
    }

    pub fn from_blocks(block: impl Fn(usize) -> Block) -> Self {
        let all: [Block; BLOCKS] = from_fn(block);
        Self::from_fn(|row| all[row / 3][row % 3])
    }

    pub fn block(&self, lane: usize) -> Block {
        from_fn(|j| self.0[3 * lane + j])
    }
}

/// The derivative of P on a group. Whole groups are often open or stuck, which takes no arithmetic.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "it lives in registers")]
pub(crate) enum Slope {
    Zero,
    Identity,
    Other(Matrices),
}

impl Slope {
    pub fn from_fn(matrix: impl Fn(usize) -> BlockMatrix) -> Self {
        let all: [BlockMatrix; BLOCKS] = from_fn(matrix);
        Self::Other(from_fn(|r| {
            from_fn(|c| Lanes::from_fn(|lane| all[lane][r][c]))
        }))
    }

    #[inline(always)]
    pub fn matrices(&self) -> Matrices {
        let (zero, one) = (Lanes::ZERO, Lanes::ONE);
        match self {
            Self::Zero => [[zero; 3]; 3],
            Self::Identity => [[one, zero, zero], [zero, one, zero], [zero, zero, one]],
            Self::Other(matrices) => *matrices,
        }
    }

    #[inline(always)]
    pub fn times(&self, v: Rows) -> Rows {
        match self {
            Self::Zero => Rows::ZERO,
            Self::Identity => v,
            Self::Other(matrices) => Rows::join(times(matrices, v.split())),
        }
    }
}

pub(crate) fn block_matrix(m: &Matrices, lane: usize) -> BlockMatrix {
    from_fn(|r| from_fn(|c| m[r][c].0[lane]))
}

#[inline(always)]
pub(crate) fn times(m: &Matrices, v: [Lanes; 3]) -> [Lanes; 3] {
    [inner(m[0], v), inner(m[1], v), inner(m[2], v)]
}

#[inline(always)]
pub(crate) fn transposed_times(m: &Matrices, v: [Lanes; 3]) -> [Lanes; 3] {
    [
        inner([m[0][0], m[1][0], m[2][0]], v),
        inner([m[0][1], m[1][1], m[2][1]], v),
        inner([m[0][2], m[1][2], m[2][2]], v),
    ]
}

#[inline(always)]
fn inner(a: [Lanes; 3], b: [Lanes; 3]) -> Lanes {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

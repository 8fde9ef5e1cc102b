//! A column of a tall matrix, in either precision. Arithmetic is always in double precision.

use pulp::Simd;
use std::ops::Range;

#[derive(Clone, Copy)]
pub(crate) enum Column<'a> {
    Double(&'a [f64]),
    /// It takes half the time to read.
    Single(&'a [f32]),
}

impl<'a> From<&'a [f64]> for Column<'a> {
    fn from(entries: &'a [f64]) -> Self {
        Self::Double(entries)
    }
}

impl Column<'_> {
    /// Fills `target` with the rows from `first` on.
    #[inline(always)]
    pub fn read(self, first: usize, target: &mut [f64]) {
        let rows = first..first + target.len();
        match self {
            Self::Double(entries) => target.copy_from_slice(&entries[rows]),
            Self::Single(entries) => widen(&entries[rows], target),
        }
    }
}

#[inline(always)]
fn widen(entries: &[f32], target: &mut [f64]) {
    for (to, &from) in target.iter_mut().zip(entries) {
        *to = from.into();
    }
}

/// A column's entry.
pub(super) trait Entry: Copy + Into<f64> {
    /// The first `C` columns' `rows`, if all have this precision.
    fn group<'a, const C: usize>(
        columns: &[impl Copy + Into<Column<'a>>],
        rows: &Range<usize>,
    ) -> Option<[&'a [Self]; C]> {
        let mut group: [&[Self]; C] = [&[]; C];
        for (place, &column) in group.iter_mut().zip(columns.first_chunk::<C>()?) {
            *place = &Self::entries(column.into())?[rows.clone()];
        }
        Some(group)
    }

    fn entries(column: Column<'_>) -> Option<&[Self]>;

    /// The register with this number.
    fn load<S: Simd>(simd: S, entries: &[Self], index: usize) -> S::f64s;
}

impl Entry for f64 {
    fn entries(column: Column<'_>) -> Option<&[Self]> {
        match column {
            Column::Double(entries) => Some(entries),
            Column::Single(_) => None,
        }
    }

    #[inline(always)]
    fn load<S: Simd>(_: S, entries: &[Self], index: usize) -> S::f64s {
        S::as_simd_f64s(entries).0[index]
    }
}

impl Entry for f32 {
    fn entries(column: Column<'_>) -> Option<&[Self]> {
        match column {
            Column::Double(_) => None,
            Column::Single(entries) => Some(entries),
        }
    }

    #[inline(always)]
    fn load<S: Simd>(simd: S, entries: &[Self], index: usize) -> S::f64s {
        let mut register = [simd.splat_f64s(0.0)];
        widen(
            &entries[S::F64_LANES * index..][..S::F64_LANES],
            bytemuck::cast_slice_mut(&mut register),
        );
        register[0]
    }
}

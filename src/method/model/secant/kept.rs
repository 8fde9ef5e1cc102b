//! A direction and its product, as the model stores them.

use crate::error::Error;
use crate::linear::column::Column;
use crate::method::{model::PURPOSE, oracle::Pair};
use crate::storage::{collected, zeroed};
use std::ops::Range;

pub(super) enum Kept {
    Double(Pair),
    /// Exact enough to shape the steps, which are then multiplied in full precision.
    Single([Vec<f32>; 2]),
}

impl Kept {
    pub fn len(&self) -> usize {
        match self {
            Self::Double(pair) => pair.s.len(),
            Self::Single([s, _]) => s.len(),
        }
    }

    /// s, then y.
    pub fn columns(&self) -> [Column<'_>; 2] {
        match self {
            Self::Double(Pair { s, y }) => [Column::Double(s), Column::Double(y)],
            Self::Single([s, y]) => [Column::Single(s), Column::Single(y)],
        }
    }

    /// Overwrites some rows of one of those.
    pub fn write(&mut self, which: usize, rows: Range<usize>, new: &[f64]) {
        match self {
            Self::Double(Pair { s, y }) => [s, y][which][rows].copy_from_slice(new),
            Self::Single(both) => {
                for (entry, new) in both[which][rows].iter_mut().zip(new) {
                    *entry = *new as f32;
                }
            }
        }
    }

    pub fn narrowed(Pair { s, y }: &Pair) -> Result<Self, Error> {
        let narrowed = |v: &[f64]| collected(v.iter().map(|&entry| entry as f32), PURPOSE);
        Ok(Self::Single([narrowed(s)?, narrowed(y)?]))
    }

    pub fn into_double(self) -> Option<Pair> {
        match self {
            Self::Double(pair) => Some(pair),
            Self::Single(_) => None,
        }
    }

    pub fn widened(self) -> Result<Pair, Error> {
        let [s, y] = self.columns().map(|column| {
            let mut wide = zeroed(self.len(), PURPOSE)?;
            column.read(0, &mut wide);
            Ok::<_, Error>(wide)
        });
        Ok(Pair { s: s?, y: y? })
    }
}

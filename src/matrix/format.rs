//! What a host says about its sparse arrays, and the checks that they agree with it.

use crate::error::{Error, entry, refuse};

/// The most rows or columns: the orderings number them in 32 bits.
pub(crate) const MAX_MATRIX_ORDER: usize = i32::MAX as usize;

/// The most entries, far past any memory; a larger count is an array that was never set.
pub(crate) const MAX_MATRIX_ENTRIES: u64 = 1 << 40;

/// Which entries of a matrix are given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// All of them.
    Full,
    /// Those of a symmetric matrix with column >= row.
    Upper,
    /// Those of a symmetric matrix with column <= row.
    Lower,
}

/// One entry, in the host's numbering.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: i64,
    pub column: i64,
    pub value: f64,
}

pub(super) struct Format {
    pub rows: usize,
    pub columns: usize,
    pub index_base: usize,
    pub part: Part,
}

impl Format {
    pub fn new(rows: usize, columns: usize, index_base: usize, part: Part) -> Result<Self, Error> {
        for (name, size) in [("rows", rows), ("columns", columns)] {
            if size > MAX_MATRIX_ORDER {
                refuse!("{name} is {size}, past the limit of {MAX_MATRIX_ORDER}");
            }
        }
        if index_base > 1 {
            refuse!("index_base is {index_base}, and must be 0 or 1");
        }
        if part != Part::Full && rows != columns {
            refuse!(
                "part names a triangle, which needs a square matrix, but rows is {rows} and \
                 columns is {columns}"
            );
        }
        Ok(Self {
            rows,
            columns,
            index_base,
            part,
        })
    }

    fn element(&self, array: &str, place: usize) -> String {
        entry(array, place, self.index_base)
    }

    pub fn count_entries<I: Copy + Into<i64>>(&self, row_start: &[I]) -> Result<usize, Error> {
        let base = self.index_base as i64;
        if row_start.len() != self.rows + 1 {
            refuse!(
                "row_start has {} values, and must have rows + 1 = {}",
                row_start.len(),
                self.rows + 1
            );
        }
        let mut previous = row_start[0].into();
        if previous != base {
            let name = self.element("row_start", 0);
            refuse!("{name} is {previous}, and must equal index_base, which is {base}");
        }
        for (row, &start) in row_start.iter().enumerate() {
            let start = start.into();
            if start < previous {
                let name = self.element("row_start", row);
                refuse!("{name} is {start}, less than the {previous} before it");
            }
            if (start - base) as u64 > MAX_MATRIX_ENTRIES {
                let name = self.element("row_start", row);
                refuse!("{name} is {start}, past the limit of {MAX_MATRIX_ENTRIES} entries");
            }
            previous = start;
        }
        Ok((previous - base) as usize)
    }

    pub fn check_entry(&self, place: usize, entry: Entry) -> Result<(), Error> {
        let Entry { row, column, value } = entry;
        self.check_index("row", place, row, self.rows)?;
        self.check_index("column", place, column, self.columns)?;
        if !value.is_finite() {
            let name = self.element("value", place);
            refuse!("{name}, in row {row} and column {column}, is {value}");
        }
        let (side, part) = match self.part {
            Part::Upper if column < row => ("below", "upper"),
            Part::Lower if column > row => ("above", "lower"),
            _ => return Ok(()),
        };
        refuse!(
            "{} is {column} in row {row}, {side} the diagonal, but part is the {part} triangle",
            self.element("column", place)
        );
    }

    fn check_index(&self, array: &str, place: usize, index: i64, size: usize) -> Result<(), Error> {
        let first = self.index_base as i64;
        let last = first + size as i64 - 1;
        if (first..=last).contains(&index) {
            return Ok(());
        }
        let name = self.element(array, place);
        if size == 0 {
            refuse!("{name} is {index}, but {array}s is 0");
        }
        let hint = match first {
            0 if index == last + 1 => "; should index_base be 1?",
            1 if index == 0 => "; should index_base be 0?",
            _ => "",
        };
        refuse!("{name} is {index}, outside {first} to {last}{hint}");
    }
}

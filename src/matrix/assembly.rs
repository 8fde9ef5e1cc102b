//! From checked entries in any order to sorted rows. sprs can do this too, but aborts when
//! memory runs out.

use sprs::CsMat;

use super::format::{Entry, Format, Part};
use crate::error::{Error, refuse};
use crate::storage::{collected, filled, reserved};

const PURPOSE: &str = "a sparse matrix";

struct Rows {
    start: Vec<usize>,
    column: Vec<usize>,
    value: Vec<f64>,
}

pub(super) fn assemble(
    format: &Format,
    entries: impl Iterator<Item = Entry> + Clone,
) -> Result<CsMat<f64>, Error> {
    let mut rows = group_by_row(format, entries)?;
    rows.sort_and_sum_repeats()?;
    if let Some(place) = rows.value.iter().position(|value| !value.is_finite()) {
        refuse!(
            "value: the sum of the repeats in row {} and column {} overflows",
            rows.start.partition_point(|&start| start <= place) - 1 + format.index_base,
            rows.column[place] + format.index_base
        );
    }
    let shape = (format.rows, format.columns);
    CsMat::try_new(shape, rows.start, rows.column, rows.value)
        .map_err(|(.., cause)| Error::Internal(format!("assembling a sparse matrix: {cause}")))
}

/// Calls `visit` with each entry numbered from 0, and with its mirror image in a triangle.
fn each_entry(
    format: &Format,
    entries: impl Iterator<Item = Entry>,
    mut visit: impl FnMut(usize, usize, f64),
) {
    entries.for_each(|entry| {
        let row = entry.row as usize - format.index_base;
        let column = entry.column as usize - format.index_base;
        visit(row, column, entry.value);
        if format.part != Part::Full && row != column {
            visit(column, row, entry.value);
        }
    });
}

fn group_by_row(
    format: &Format,
    entries: impl Iterator<Item = Entry> + Clone,
) -> Result<Rows, Error> {
    // Shifted by one, start[row + 1] serves as the row's cursor and ends as the row's end.
    let mut start = filled(format.rows + 2, 0, PURPOSE)?;
    each_entry(format, entries.clone(), |row, _, _| start[row + 2] += 1);
    for row in 1..start.len() {
        start[row] += start[row - 1];
    }
    let total = start.pop().unwrap_or(0);
    let mut column = filled(total, 0, PURPOSE)?;
    let mut value = filled(total, 0.0, PURPOSE)?;
    each_entry(format, entries, |row, its_column, its_value| {
        let cursor = &mut start[row + 1];
        (column[*cursor], value[*cursor]) = (its_column, its_value);
        *cursor += 1;
    });
    Ok(Rows {
        start,
        column,
        value,
    })
}

impl Rows {
    fn sort_and_sum_repeats(&mut self) -> Result<(), Error> {
        let longest = self.start.windows(2).map(|ends| ends[1] - ends[0]).max();
        let mut sorted = reserved(longest.unwrap_or(0), PURPOSE)?;
        let (mut read, mut kept) = (0, 0);
        for end in &mut self.start[1..] {
            sorted.clear();
            sorted.extend((read..*end).map(|at| (self.column[at], at, self.value[at])));
            // Repeats keep the host's order, so that mirror images sum to the same bits.
            sorted.sort_unstable_by_key(|&(column, at, _)| (column, at));
            for repeats in sorted.chunk_by(|a, b| a.0 == b.0) {
                self.column[kept] = repeats[0].0;
                self.value[kept] = repeats.iter().map(|repeat| repeat.2).sum();
                kept += 1;
            }
            read = std::mem::replace(end, kept);
        }
        if kept < read {
            self.column = collected(self.column[..kept].iter().copied(), PURPOSE)?;
            self.value = collected(self.value[..kept].iter().copied(), PURPOSE)?;
        }
        Ok(())
    }
}

//! The calls that take a list of the caller's integers.

use std::borrow::Cow;

use super::caller::{Integer, Width, subroutine};
use crate::error::{Error, refuse};
use crate::ffi::arguments::{input, size};
use crate::ffi::handle::setter;
use crate::problem::shape::MAX_UNKNOWNS;
use crate::storage::collected;

type In = *const Integer;

/// `values` has as many integers as `count` says. Each argument comes with its name.
unsafe fn list<'a>(
    width: Width,
    (count_name, count): (&str, In),
    (name, values): (&str, In),
) -> Result<Cow<'a, [i64]>, Error> {
    // SAFETY: as stated, and all have the handle's width.
    unsafe {
        let count = size(count_name, width.read(count))?;
        if count > MAX_UNKNOWNS {
            refuse!("{count_name} is {count}, past the limit of {MAX_UNKNOWNS}");
        }
        integers(width, count, (name, values))
    }
}

/// `values` has `count` integers of this width.
pub(super) unsafe fn integers<'a>(
    width: Width,
    count: usize,
    (name, values): (&str, In),
) -> Result<Cow<'a, [i64]>, Error> {
    // SAFETY: as stated.
    unsafe {
        if width == Width::Eight {
            return input(name, values.cast(), count).map(Cow::Borrowed);
        }
        let narrow: &[i32] = input(name, values.cast(), count)?;
        collected(narrow.iter().map(|&value| value.into()), "a list").map(Cow::Owned)
    }
}

subroutine!(stickslip_change_contacts(contacts: In, previous: In) |solver, width| {
    setter(solver, |solver, _| {
        let previous = list(width, ("contacts", contacts), ("previous", previous))?;
        solver.change_contacts(previous.len(), Some(&previous))
    })
});

subroutine!(stickslip_set_bodies(dofs: In, body: In) |solver, width| {
    setter(solver, |solver, _| solver.set_bodies(Some(&list(width, ("dofs", dofs), ("body", body))?)))
});

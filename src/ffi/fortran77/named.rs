//! Options and results by name.

use super::caller::{Integer, Width, subroutine};
use super::strings::read;
use crate::error::refuse;
use crate::ffi::arguments::{output, size};
use crate::ffi::handle::{query, setter};

type Text = *const u8;

subroutine!(stickslip_set_real(name: Text, value: *const f64; length) |solver, _| {
    setter(solver, |solver, _| solver.set_real(&read("name", name, length)?, value.read_unaligned()))
});

subroutine!(stickslip_set_integer(name: Text, value: *const Integer; length) |solver, width| {
    setter(solver, |solver, _| solver.set_integer(&read("name", name, length)?, width.read(value)))
});

// For a memory budget past 2 GiB in a program with 4-byte integers.
subroutine!(stickslip_set_integer8(name: Text, value: *const i64; length) |solver, _| {
    setter(solver, |solver, _| {
        solver.set_integer(&read("name", name, length)?, value.read_unaligned())
    })
});

subroutine!(stickslip_set_string(name: Text, value: Text; length, value_length) |solver, _| {
    setter(solver, |solver, _| {
        solver.set_string(&read("name", name, length)?, &read("value", value, value_length)?)
    })
});

subroutine!(stickslip_get_real(name: Text, value: *mut f64; length) |solver, _| {
    query(solver, |solver| {
        value.write_unaligned(solver.get_real(&read("name", name, length)?)?);
        Ok(())
    })
});

subroutine!(stickslip_get_integer(name: Text, value: *mut Integer; length) |solver, width| {
    query(solver, |solver| {
        let name = read("name", name, length)?;
        let number = solver.get_integer(&name)?;
        if width == Width::Four && i32::try_from(number).is_err() {
            refuse!("value is a 4-byte integer, too small for {name:?}, which is {number}");
        }
        width.write(value, number);
        Ok(())
    })
});

subroutine!(
    stickslip_get_reals(name: Text, count: *const Integer, values: *mut f64; length) |solver, width| {
        query(solver, |solver| {
            let values = output("values", values, size("count", width.read(count))?)?;
            solver.get_reals(&read("name", name, length)?, values)
        })
    }
);

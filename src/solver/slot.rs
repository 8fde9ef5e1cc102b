//! An option's place in the settings, and the values that it takes.

use crate::error::Error;
use std::ops::Bound::{self, Excluded};
use std::ops::RangeInclusive;

pub(super) enum Slot<'a> {
    Real(&'a mut f64, (Bound<f64>, Bound<f64>)),
    Integer(&'a mut i64, RangeInclusive<i64>),
    Choice(&'a mut &'static str, &'static [&'static str]),
}

pub(super) const FRACTION: (Bound<f64>, Bound<f64>) = (Excluded(0.0), Excluded(1.0));

impl Slot<'_> {
    pub fn mismatch(&self, name: &str) -> Error {
        let kind = match self {
            Self::Real(..) => "real",
            Self::Integer(..) => "integer",
            Self::Choice(..) => "string",
        };
        Error::InvalidArgument(format!(
            "\"{name}\" is of type {kind}: use stickslip_set_{kind}"
        ))
    }
}

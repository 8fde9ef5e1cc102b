//! The contacts' laws in the host's units, and the checks on the arrays that set them.

use super::law::{DISK, Law};
use super::length;
use super::shape::Shape;
use crate::error::{Error, entry, refuse};
use crate::storage::filled;

/// What the entries of an argument may be. None may be NaN.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    Finite,
    FiniteNonNegative,
    NonNegative,
    BelowInfinity,
}

/// Checks an array argument; a message counts its entries from `base`.
pub(crate) fn check(
    name: &str,
    values: &[f64],
    expected: usize,
    domain: Domain,
    base: usize,
) -> Result<(), Error> {
    check_length(name, values.len(), expected)?;
    let (allowed, wording) = match domain {
        Domain::Finite => (f64::MIN..=f64::MAX, "finite"),
        Domain::FiniteNonNegative => (0.0..=f64::MAX, "finite and not negative"),
        Domain::NonNegative => (0.0..=f64::INFINITY, "zero, positive or infinite"),
        Domain::BelowInfinity => (f64::NEG_INFINITY..=f64::MAX, "finite or -infinity"),
    };
    match values.iter().position(|value| !allowed.contains(value)) {
        Some(index) => refuse!(
            "{} is {:e}, but must be {wording}",
            entry(name, index, base),
            values[index]
        ),
        None => Ok(()),
    }
}

pub(crate) fn check_length(name: &str, length: usize, expected: usize) -> Result<(), Error> {
    if length != expected {
        refuse!("{name} has {length} entries, but must have {expected}");
    }
    Ok(())
}

pub(crate) struct Contacts {
    pub shape: Shape,
    pub laws: Vec<Law>,
}

impl Contacts {
    pub fn frictionless(shape: Shape) -> Result<Self, Error> {
        let laws = filled(shape.contacts, Law::FRICTIONLESS, "the contact laws")?;
        Ok(Self { shape, laws })
    }

    pub fn set_lower_bounds(&mut self, lower: &[f64]) {
        for (law, &lower) in self.laws.iter_mut().zip(lower) {
            law.lower = lower;
        }
    }

    /// Sets each contact's (cohesion, mu, axes).
    pub fn set_friction(&mut self, friction: impl Fn(usize) -> (f64, f64, [f64; 2])) {
        for (contact, law) in self.laws.iter_mut().enumerate() {
            (law.cohesion, law.mu, law.axes) = friction(contact);
        }
    }

    /// Moves the host's x onto the feasible set, to the last bit.
    pub fn make_feasible(&self, x: &mut [f64]) {
        let shape = self.shape;
        for (contact, law) in self.laws.iter().enumerate() {
            let mut force = [0.0; 3];
            for component in 0..shape.dimension {
                force[component] = x[shape.index(contact, component)];
            }
            force = law.project(force);
            // Rounding in the host's own test of |x_t| <= g must not find the force outside.
            let inner = (1.0 - 4.0 * f64::EPSILON) * law.slip_bound(force[0]);
            let is_oblique = force[1] != 0.0 && force[2] != 0.0;
            if is_oblique && length(force[1] / law.axes[0], force[2] / law.axes[1]) > inner {
                force[1] *= 1.0 - 4.0 * f64::EPSILON;
                force[2] *= 1.0 - 4.0 * f64::EPSILON;
            } else if !is_oblique && law.axes == DISK {
                let bound = law.slip_bound(force[0]);
                force[1] = force[1].clamp(-bound, bound);
                force[2] = force[2].clamp(-bound, bound);
            }
            for component in 0..shape.dimension {
                x[shape.index(contact, component)] = force[component];
            }
        }
    }
}

/// Splits two semi-axes into a size and a shape whose smaller nonzero axis is 1.
pub(crate) fn size_and_axes(first: f64, second: f64) -> (f64, [f64; 2]) {
    if first == second {
        return (first, DISK);
    }
    let size = [first, second]
        .into_iter()
        .filter(|axis| *axis > 0.0 && axis.is_finite())
        .reduce(f64::min)
        .unwrap_or(1.0);
    (size, [first / size, second / size])
}

//! The change of variables x -> D^1/2 x, which gives A a unit diagonal.

use super::contacts::Contacts;
use super::law::Law;
use super::shape::Shape;
use crate::error::Error;
use crate::storage::{collected, filled};

pub(crate) struct Scaling {
    shape: Shape,
    /// D^-1/2 by slot; 1 in the slots that nothing fills.
    pub factors: Vec<f64>,
}

impl Scaling {
    /// A contact's tangents share the larger of their entries, so that a disk stays a disk.
    /// `stand_in` replaces an entry of zero, and all of them where there is no diagonal.
    pub fn new(shape: Shape, diagonal: Option<&[f64]>, stand_in: f64) -> Result<Self, Error> {
        let mut factors = filled(shape.slots(), 0.0, "the scaling")?;
        if let Some(diagonal) = diagonal {
            shape.for_each_unknown(|index, slot| factors[slot] = diagonal[index]);
        }
        for block in &mut super::blocks_mut(&mut factors)[..shape.contacts] {
            let shared = block[1].max(block[2]);
            (block[1], block[2]) = (shared, shared);
        }
        for entry in &mut factors {
            *entry = 1.0 / if *entry > 0.0 { *entry } else { stand_in }.sqrt();
        }
        Ok(Self { shape, factors })
    }

    /// One law a block.
    pub fn laws(&self, contacts: &Contacts) -> Result<Vec<Law>, Error> {
        let factors = super::blocks(&self.factors).iter().enumerate();
        let law = |(block, factor): (usize, &[f64; 3])| match contacts.laws.get(block) {
            Some(law) => law.scaled(1.0 / factor[0], 1.0 / factor[1]),
            None => Law::FREE,
        };
        collected(factors.map(law), "the contact laws")
    }

    pub fn forces_to_host(&self, scaled: &[f64], host: &mut [f64]) {
        match self.shape.is_aligned() {
            true => self.copy_aligned(scaled, host, |value, factor| value * factor),
            false => self
                .shape
                .for_each_unknown(|index, slot| host[index] = scaled[slot] * self.factors[slot]),
        }
    }

    pub fn forces_from_host(&self, host: &[f64], scaled: &mut [f64]) {
        // The same rounding as in `laws`, so that a force at its bound stays there.
        self.copy_from_host(host, scaled, |value, factor| value * (1.0 / factor));
    }

    /// For b and A x. Slots that nothing fills are left as they are.
    pub fn motions_from_host(&self, host: &[f64], scaled: &mut [f64]) {
        self.copy_from_host(host, scaled, |value, factor| value * factor);
    }

    fn copy_from_host(&self, host: &[f64], scaled: &mut [f64], convert: impl Fn(f64, f64) -> f64) {
        match self.shape.is_aligned() {
            true => self.copy_aligned(host, scaled, convert),
            false => self.shape.for_each_unknown(|index, slot| {
                scaled[slot] = convert(host[index], self.factors[slot])
            }),
        }
    }

    /// A loop without indices, which the compiler vectorises.
    fn copy_aligned(&self, from: &[f64], to: &mut [f64], convert: impl Fn(f64, f64) -> f64) {
        for ((to, from), factor) in to.iter_mut().zip(from).zip(&self.factors) {
            *to = convert(*from, *factor);
        }
    }
}

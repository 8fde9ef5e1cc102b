//! The change of variables x -> D^1/2 x, which gives A a unit diagonal.

use super::blocks;
use super::contacts::Contacts;
use super::law::Law;
use super::laws::Laws;
use super::shape::Shape;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::tall::PANEL_ROWS;
use crate::storage::{collected, filled, reserved};
use std::sync::Arc;

pub(crate) struct Scaling {
    shape: Shape,
    /// D^-1/2 by slot.
    pub factors: Arc<Vec<f64>>,
    /// After so many slots the factors repeat. On a regular grid, a pass then reads only a few.
    period: usize,
    /// The slots whose rows of A are zero, as at a clamped node.
    pub zero_rows: Vec<usize>,
}

/// An entry this far below the geometric mean of all belongs to a dof that a penalty clamps.
/// Materials, meshes and masses differ by less.
const CLAMPED: f64 = 1e-12;

/// The size up to which an entry of this diagonal is that of a zero row.
fn clamped_below(diagonal: Option<&[f64]>, comm: &mut Communicator) -> Result<f64, Error> {
    // The exponent's bits are logarithm enough, and far cheaper.
    let exponent = |entry: f64| (entry.to_bits() >> 52) as f64 - 1023.0;
    Ok(CLAMPED * mean_above(diagonal, 0.0, exponent, comm)?.map_or(0.0, f64::exp2))
}

fn mean_above(
    diagonal: Option<&[f64]>,
    least: f64,
    term: impl Fn(f64) -> f64,
    comm: &mut Communicator,
) -> Result<Option<f64>, Error> {
    let entries = diagonal
        .into_iter()
        .flatten()
        .filter(|&&entry| entry > least);
    let [sum, count] = comm.sums(entries.fold([0.0; 2], |[sum, count], &entry| {
        [sum + term(entry), count + 1.0]
    }))?;
    Ok((count > 0.0).then(|| sum / count))
}

impl Scaling {
    /// A contact's tangents share the larger of their entries, so that a disk stays a disk.
    /// The mean of the others stands in for a zero row's entry.
    ///
    /// `units` are the contacts' squared sizes in B, where that is known. A row is then zero only if
    /// K makes it so, or if it is far shorter than the others of its contact.
    pub fn new(
        shape: Shape,
        diagonal: Option<&[f64]>,
        units: Option<&[f64]>,
        comm: &mut Communicator,
    ) -> Result<Self, Error> {
        let diagonal = diagonal.or(units);
        let in_units = diagonal.zip(units).map(|(diagonal, units)| {
            let ratio = |(entry, &unit): (&f64, &f64)| if unit > 0.0 { entry / unit } else { 0.0 };
            collected(diagonal.iter().zip(units).map(ratio), "the scaling")
        });
        let in_units = comm.agree(in_units.transpose())?;
        let diagonal = in_units.as_deref().or(diagonal);
        let least = clamped_below(diagonal, comm)?;
        let stand_in = mean_above(diagonal, least, |entry| entry, comm)?;
        comm.agree(Self::with_bounds(shape, diagonal, units, least, stand_in))
    }

    fn with_bounds(
        shape: Shape,
        diagonal: Option<&[f64]>,
        units: Option<&[f64]>,
        least: f64,
        stand_in: Option<f64>,
    ) -> Result<Self, Error> {
        let mut factors = filled(shape.slots(), 0.0, "the scaling")?;
        let count = diagonal
            .into_iter()
            .flatten()
            .filter(|&&entry| entry <= least)
            .count();
        // A diagonal of nothing but zeros says nothing.
        let diagonal = diagonal.filter(|_| stand_in.is_some());
        let mut zero_rows = reserved(count, "the scaling")?;
        if let Some(diagonal) = diagonal {
            shape.for_each_unknown(|index, slot| match diagonal[index] > least {
                true => factors[slot] = diagonal[index],
                false => zero_rows.push(slot),
            });
        }
        for block in &mut super::blocks_mut(&mut factors)[..shape.contacts] {
            let shared = block[1].max(block[2]);
            (block[1], block[2]) = (shared, shared);
        }
        for entry in &mut factors {
            *entry = 1.0
                / if *entry > 0.0 {
                    *entry
                } else {
                    stand_in.unwrap_or(1.0)
                }
                .sqrt();
        }
        if let Some(units) = units {
            shape.for_each_unknown(|index, slot| {
                factors[slot] /= if units[index] > 0.0 {
                    units[index].sqrt()
                } else {
                    1.0
                };
            });
            // In 2D, the slot that no tangent fills must stay the twin of the other.
            super::blocks_mut(&mut factors)[..shape.contacts]
                .iter_mut()
                .for_each(|block| block[2] = block[1]);
        }
        let is_uniform = blocks(&factors).windows(2).all(|pair| pair[0] == pair[1]);
        Ok(Self {
            shape,
            period: if is_uniform {
                PANEL_ROWS
            } else {
                factors.len()
            },
            factors: Arc::new(factors),
            zero_rows,
        })
    }

    /// A diagonal matrix of the host's in the scaled unknowns, each entry times factor^`power`.
    pub fn diagonal_from_host(&self, host: &[f64], power: i32) -> Result<Vec<f64>, Error> {
        let mut scaled = filled(self.factors.len(), 0.0, "a work vector")?;
        self.copy_from_host(host, &mut scaled, |value, factor| {
            value * factor.powi(power)
        });
        Ok(scaled)
    }

    pub fn laws(&self, contacts: &Contacts) -> Result<Laws, Error> {
        let factors = blocks(&self.factors);
        Laws::new(factors.len(), |block| match contacts.laws.get(block) {
            Some(law) => law.scaled(1.0 / factors[block][0], 1.0 / factors[block][1]),
            None => Law::FREE,
        })
    }

    pub fn forces_to_host(&self, scaled: &[f64], host: &mut [f64]) {
        if self.shape.is_aligned() {
            self.copy_aligned(scaled, host, |value, factor| value * factor);
        } else {
            self.shape
                .for_each_unknown(|index, slot| host[index] = scaled[slot] * self.factors[slot]);
        }
    }

    pub fn forces_from_host(&self, host: &[f64], scaled: &mut [f64]) {
        // The same rounding as in `laws`, so that a force at its bound stays there.
        self.copy_from_host(host, scaled, |value, factor| value * (1.0 / factor));
    }

    /// For A x. Slots that nothing fills are left as they are. False if an entry is not finite.
    pub fn motions_from_host(&self, host: &[f64], scaled: &mut [f64]) -> bool {
        let mut is_finite = true;
        self.copy_from_host(host, scaled, |value, factor| {
            is_finite &= value.is_finite();
            value * factor
        });
        is_finite
    }

    fn copy_from_host(
        &self,
        host: &[f64],
        scaled: &mut [f64],
        mut convert: impl FnMut(f64, f64) -> f64,
    ) {
        match self.shape.is_aligned() {
            true => self.copy_aligned(host, scaled, convert),
            false => self.shape.for_each_unknown(|index, slot| {
                scaled[slot] = convert(host[index], self.factors[slot])
            }),
        }
    }

    /// Loops without indices, which the compiler vectorises.
    fn copy_aligned(&self, from: &[f64], to: &mut [f64], mut convert: impl FnMut(f64, f64) -> f64) {
        for (to, from) in to.chunks_mut(self.period).zip(from.chunks(self.period)) {
            for ((to, from), factor) in to.iter_mut().zip(from).zip(self.factors.iter()) {
                *to = convert(*from, *factor);
            }
        }
    }
}

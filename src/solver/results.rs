//! Results by name.

use super::Solver;
use super::options::{slots, unknown};
use super::slot::Slot;
use crate::error::{Error, refuse};
use crate::linear::vector::scale;
use crate::method::job::{Outcome, State};
use crate::operator::springs::{WEAK, own_stiffness, soften};
use crate::problem::contacts::check_length;
use crate::problem::shape::Layout;
use crate::storage::filled;

type Getter<T> = fn(&Solver) -> Result<T, Error>;

const REALS: &[(&str, Getter<f64>)] = &[
    ("residual", |solver| Ok(solver.outcome()?.residual)),
    ("error_estimate", |solver| {
        Ok(solver.outcome()?.error_estimate)
    }),
    ("objective", |solver| Ok(solver.outcome()?.objective)),
];

const INTEGERS: &[(&str, Getter<u64>)] = &[
    ("products", |solver| Ok(solver.products)),
    ("iterations", |solver| Ok(solver.outcome()?.iterations)),
    ("error_is_bounded", |solver| {
        Ok(solver.outcome()?.is_error_bounded.into())
    }),
    ("factorizations", |solver| {
        Ok(solver.outcome()?.factorizations)
    }),
    ("open", |solver| {
        Ok(solver.outcome()?.census[State::Open as usize])
    }),
    ("stick", |solver| {
        Ok(solver.outcome()?.census[State::Stick as usize])
    }),
    ("slip", |solver| {
        Ok(solver.outcome()?.census[State::Slip as usize])
    }),
    ("directions", |solver| {
        Ok(solver.belongings.recycled.directions() as u64)
    }),
    ("reductions", |solver| {
        Ok(solver.belongings.hooks.comm.reductions)
    }),
    ("reduced_values", |solver| {
        Ok(solver.belongings.hooks.comm.reduced_values)
    }),
    ("contacts", |solver| Ok(solver.contacts() as u64)),
    ("dimension", |solver| {
        Ok(solver.contacts.shape.dimension as u64)
    }),
    ("unknowns", |solver| Ok(solver.unknowns() as u64)),
    ("equalities", |solver| {
        let modes = solver.rigid_modes.as_ref().map_or(0, |modes| modes.rows());
        let modes = if solver.dofs() > 0 { modes } else { 0 };
        Ok((modes + solver.equalities.as_ref().map_or(0, |all| all.e.len())) as u64)
    }),
    ("point_state_size", |solver| {
        Ok(solver.points.accepted.saved_size() as u64)
    }),
    ("dofs", |solver| Ok(solver.dofs() as u64)),
];

const ARRAYS: [&str; 8] = [
    "gaps",
    "slips",
    "multipliers",
    "next_springs",
    "weak_springs",
    "carried_forces",
    "node_forces",
    "point_state",
];

impl Solver {
    /// A real result of the last solve, or a real option.
    pub fn get_real(&self, name: &str) -> Result<f64, Error> {
        if let Some((_, get)) = REALS.iter().find(|(known, _)| *known == name) {
            return get(self);
        }
        self.read_option(name, |slot| match slot {
            Slot::Real(value, _) => Some(*value),
            _ => None,
        })
    }

    /// An integer result of the last solve, a size of the problem, or an integer option.
    pub fn get_integer(&self, name: &str) -> Result<i64, Error> {
        if let Some((_, get)) = INTEGERS.iter().find(|(known, _)| *known == name) {
            return Ok(get(self)? as i64);
        }
        self.read_option(name, |slot| match slot {
            Slot::Integer(value, _) => Some(*value),
            _ => None,
        })
    }

    /// The "gaps", "slips" or "multipliers" of the last solve; or, for the present list of
    /// contacts, its "carried_forces", the "next_springs" that it suggests for an indefinite K, and the
    /// "weak_springs" that hold a loose body.
    pub fn get_reals(&self, name: &str, values: &mut [f64]) -> Result<(), Error> {
        if !ARRAYS.contains(&name) {
            return Err(unknown("array", name, ARRAYS.into_iter()));
        }
        if let "node_forces" | "point_state" = name {
            return self.get_point_array(name, values);
        }
        if let "next_springs" | "weak_springs" | "carried_forces" = name {
            check_length(
                &format!("the array for \"{name}\""),
                values.len(),
                self.unknowns(),
            )?;
            values.copy_from_slice(&self.suggestion(name)?);
            return Ok(());
        }
        let (outcome, shape) = (self.outcome()?, self.contacts.shape);
        let (contacts, tangents) = (shape.contacts, shape.dimension - 1);
        let length = match name {
            "gaps" => contacts,
            "slips" => contacts * tangents,
            _ => outcome.multipliers.len(),
        };
        check_length(&format!("the array for \"{name}\""), values.len(), length)?;
        for (index, value) in values.iter_mut().enumerate() {
            *value = match (name, shape.layout) {
                ("gaps", _) => 0.0 - outcome.motion[shape.index(index, 0)],
                ("slips", Layout::Blocked) => outcome.motion[contacts + index],
                ("slips", _) => outcome.motion[shape.index(index / tangents, 1 + index % tangents)],
                _ => outcome.multipliers[index],
            };
        }
        Ok(())
    }

    /// Each contact's state after the last solve.
    pub fn get_states(&self) -> Result<&[State], Error> {
        Ok(&self.outcome()?.states)
    }

    /// Why the last solve did not converge. Empty if it did, or if it failed with an error.
    pub fn message(&self) -> &str {
        self.outcome.as_ref().map_or("", |outcome| &outcome.message)
    }

    /// Before any solve there are no forces, and every row may need a spring of K's own stiffness.
    fn suggestion(&self, name: &str) -> Result<Vec<f64>, Error> {
        let (shape, b) = (self.contacts.shape, self.model().map(|model| &model.b));
        let diagonal = self.model().and_then(|model| model.diagonal.as_ref());
        let mut springs = match (name, &self.last, diagonal) {
            ("carried_forces", Some(last), _) => return last.forces(shape, b),
            ("carried_forces", None, _) => return filled(shape.unknowns(), 0.0, "the forces"),
            ("next_springs", Some(last), _) => last.springs(shape)?,
            (_, _, Some(diagonal)) => own_stiffness(diagonal, b, shape)?,
            (_, Some(last), None) => last.own_stiffness(shape)?,
            (_, None, None) => {
                let missing = "springs are suggested after a solve, or by a model with diag(K)";
                return Err(Error::InvalidState(missing.into()));
            }
        };
        if name == "weak_springs" {
            scale(&mut springs, WEAK);
        }
        soften(&mut springs, self.compliance());
        Ok(springs)
    }

    fn outcome(&self) -> Result<&Outcome, Error> {
        let missing =
            || Error::InvalidState("there are no results until a solve returns forces".into());
        self.outcome.as_deref().ok_or_else(missing)
    }

    fn read_option<T>(&self, name: &str, read: impl Fn(Slot) -> Option<T>) -> Result<T, Error> {
        let mut settings = self.settings;
        let slots = slots(&mut settings);
        let results = REALS
            .iter()
            .map(|pair| pair.0)
            .chain(INTEGERS.iter().map(|pair| pair.0));
        let known: Vec<&str> = results.chain(slots.iter().map(|pair| pair.0)).collect();
        if !known.contains(&name) {
            return Err(unknown("result or option", name, known.into_iter()));
        }
        let slot = slots.into_iter().find(|(known, _)| *known == name);
        match slot.and_then(|(_, slot)| read(slot)) {
            Some(value) => Ok(value),
            None => refuse!("\"{name}\" has another type: use the getter of that type"),
        }
    }
}

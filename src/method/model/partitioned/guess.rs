//! The main modes of an earlier A's model, from which the model of a changed A starts.

use crate::error::Error;
use crate::method::context::Context;
use crate::method::model::{PURPOSE, spectral::Modes};
use crate::problem::shape::Shape;
use crate::storage::{collected, reserved};

pub(crate) enum Guess {
    /// On the present list of contacts.
    Whole(Modes),
    /// Each on its contact dofs, which are in ascending order.
    Bodies(Vec<(Vec<u32>, Modes)>),
}

impl Guess {
    /// The modes belong to the `old` list, in which `previous` has each present contact's place.
    pub fn of_whole(
        context: &mut Context,
        modes: Modes,
        old: Shape,
        previous: Option<&[Option<u32>]>,
    ) -> Result<Self, Error> {
        let new = context.problem.shape;
        let old_block = |block: usize| match block.checked_sub(new.contacts) {
            Some(free) => Some(old.contacts + free),
            None => previous.map_or(Some(block), |places| places[block].map(|old| old as usize)),
        };
        let old_slot = |slot: usize| Some(3 * old_block(slot / 3)? + slot % 3);
        let moved = moved(&modes, new.slots(), old_slot);
        context.comm.agree(moved).map(Self::Whole)
    }

    pub fn is_of_bodies(&self) -> bool {
        matches!(self, Self::Bodies(_))
    }
}

/// For each body's dofs, the modes of the old body that it shares a dof with.
pub(super) fn for_bodies<'a>(
    old: &[(Vec<u32>, Modes)],
    bodies: impl ExactSizeIterator<Item = &'a [u32]>,
) -> Result<Vec<Option<Modes>>, Error> {
    let mut owners = reserved(old.iter().map(|body| body.0.len()).sum(), PURPOSE)?;
    for (body, (dofs, _)) in old.iter().enumerate() {
        owners.extend(dofs.iter().map(|&dof| (dof, body)));
    }
    owners.sort_unstable();
    let mut guesses = reserved(bodies.len(), PURPOSE)?;
    for own in bodies {
        let find = |dof: &u32| owners.binary_search_by_key(dof, |owner| owner.0).ok();
        let guess = own.iter().find_map(find).map(|place| {
            let (dofs, modes) = &old[owners[place].1];
            moved(modes, own.len(), |row| dofs.binary_search(&own[row]).ok())
        });
        guesses.push(guess.transpose()?);
    }
    Ok(guesses)
}

/// The same modes on new rows, with zeros in those that had no place among the old.
fn moved(
    modes: &Modes,
    rows: usize,
    old_row: impl Fn(usize) -> Option<usize>,
) -> Result<Modes, Error> {
    let moved = |vector: &Vec<f64>| {
        let entry = |row| old_row(row).map_or(0.0, |old| vector[old]);
        collected((0..rows).map(entry), PURPOSE)
    };
    Ok(Modes {
        theta: modes.theta,
        values: modes.values.clone(),
        vectors: modes.vectors.iter().map(moved).collect::<Result<_, _>>()?,
    })
}

//! A new list of contacts on the same handle.

use super::Solver;
use super::last_solve::{PURPOSE, renumbered};
use crate::error::{Error, entry, refuse};
use crate::problem::contacts::{Contacts, check_length};
use crate::problem::shape::Shape;
use crate::storage::{collected, filled};
use std::sync::Arc;

impl Solver {
    /// Goes on with a new list of contacts. `previous` has each one's place in the old list, from
    /// "index_base", or one less for a new contact; `None` says that all are new.
    ///
    /// Options, springs, compliance and what has been learnt are carried over. The operator or
    /// model, the laws and the equalities must be set again.
    pub fn change_contacts(
        &mut self,
        contacts: usize,
        previous: Option<&[i64]>,
    ) -> Result<(), Error> {
        self.change(|solver| {
            let (old, base) = (solver.contacts.shape, solver.settings.base());
            let shape = Shape::new(contacts, old.dimension, old.free, old.layout)?;
            let mut places = filled(contacts, None, PURPOSE)?;
            previous.map_or(Ok(()), |previous| {
                check_length("previous", previous.len(), contacts)
            })?;
            for (contact, &place) in previous.into_iter().flatten().enumerate() {
                let (none, last) = (base as i64 - 1, (old.contacts + base) as i64 - 1);
                if !(none..=last).contains(&place) {
                    refuse!(
                        "{} is {place}, but must be {none} for a new contact, or at most {last}",
                        entry("previous", contact, base)
                    );
                }
                places[contact] = u32::try_from(place - base as i64).ok();
            }
            let moved = |values: &Option<Arc<Vec<f64>>>| {
                values
                    .as_ref()
                    .map(|values| renumbered(values, old, shape, Some(&places)).map(Arc::new))
                    .transpose()
            };
            let (springs, compliance, laws) = (
                moved(&solver.springs)?,
                moved(&solver.compliance)?,
                Contacts::frictionless(shape)?,
            );
            let since_last = compose(
                solver
                    .last
                    .as_ref()
                    .and_then(|last| last.previous.as_deref()),
                &places,
            )?;
            solver
                .belongings
                .recycled
                .renumber(|earlier| compose(earlier, &places))?;
            if let Some(last) = &mut solver.last {
                last.previous = Some(since_last);
            }
            (solver.springs, solver.compliance, solver.contacts) =
                (springs, compliance, Arc::new(laws));
            (solver.operator, solver.equalities, solver.outcome) = (None, None, None);
            Ok(())
        })
    }
}

/// The places in the list before the `earlier` change.
fn compose(
    earlier: Option<&[Option<u32>]>,
    places: &[Option<u32>],
) -> Result<Vec<Option<u32>>, Error> {
    let first = |place: &Option<u32>| earlier.map_or(*place, |earlier| earlier[(*place)? as usize]);
    collected(places.iter().map(first), PURPOSE)
}

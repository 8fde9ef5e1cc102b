//! What one solve leaves to the next.

use super::iteration::memory::{Change, Memory};
use crate::error::Error;
use crate::matrix::Matrix;
use std::sync::Arc;

/// A diagonal, and A's curvature relative to the host's if there is one.
pub(super) type OwnDiagonal = (Arc<Vec<f64>>, Option<f64>);

/// It is checked against fresh products, never trusted.
#[derive(Default)]
pub(crate) struct Recycled {
    pub(super) memory: Option<Memory>,
    /// Set if A has changed since then.
    pub(super) change: Option<Change>,
    /// For a host that gives none, or a poor one.
    pub(super) estimated_diagonal: Option<OwnDiagonal>,
    /// A, where it was cheaper to form than to go on without.
    pub(super) formed: Option<Matrix>,
    /// Whether the host's matrix, or the formed one, has been found sound.
    pub(super) is_checked: bool,
}

impl Recycled {
    pub fn directions(&self) -> usize {
        let memory = self.memory.as_ref();
        memory.map_or(0, |memory| memory.model.curvatures().directions)
    }

    /// A has changed: what is known of it becomes a first guess.
    pub fn outdate(&mut self) {
        self.change.get_or_insert_default();
        (self.formed, self.is_checked) = (None, false);
    }

    /// The list of contacts has changed. `compose` turns the places in the list that the memory
    /// belongs to, if it is not the last, into those of the new contacts.
    pub fn renumber(
        &mut self,
        compose: impl FnOnce(Option<&[Option<u32>]>) -> Result<Vec<Option<u32>>, Error>,
    ) -> Result<(), Error> {
        let change = self.change.as_ref();
        let previous = Some(compose(
            change.and_then(|change| change.previous.as_deref()),
        )?);
        self.outdate();
        self.change = Some(Change { previous });
        self.estimated_diagonal = None;
        Ok(())
    }
}

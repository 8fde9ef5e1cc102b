//! How many unknowns there are, and where the host keeps each.

use crate::error::{Error, refuse};

/// The most unknowns that one solver (one rank) takes.
pub(crate) const MAX_UNKNOWNS: usize = i32::MAX as usize;

/// The order of the contacts' unknowns in the host's vectors. Free unknowns come last in both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// (n, t1, t2) for each contact in turn.
    Interleaved,
    /// All n, then all t1, then all t2.
    Blocked,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape {
    pub contacts: usize,
    pub dimension: usize,
    pub free: usize,
    pub layout: Layout,
}

impl Shape {
    pub fn new(
        contacts: usize,
        dimension: usize,
        free: usize,
        layout: Layout,
    ) -> Result<Self, Error> {
        if !(2..=3).contains(&dimension) {
            refuse!("dimension is {dimension}, but must be 2 or 3");
        }
        if contacts.saturating_mul(dimension).saturating_add(free) > MAX_UNKNOWNS {
            refuse!(
                "contacts = {contacts} and free_unknowns = {free} pass the limit of \
                 {MAX_UNKNOWNS} unknowns"
            );
        }
        Ok(Self {
            contacts,
            dimension,
            free,
            layout,
        })
    }

    /// The length of the host's vectors.
    pub fn unknowns(&self) -> usize {
        self.contacts * self.dimension + self.free
    }

    pub fn blocks(&self) -> usize {
        self.contacts + self.free.div_ceil(3)
    }

    /// The length of the methods' vectors.
    pub fn slots(&self) -> usize {
        3 * self.blocks()
    }

    /// How many of a block's slots hold unknowns.
    pub fn block_size(&self, block: usize) -> usize {
        match block.checked_sub(self.contacts) {
            None => self.dimension,
            Some(earlier) => (self.free - 3 * earlier).min(3),
        }
    }

    /// Where the host keeps a component (0 is the normal) of a contact.
    #[inline]
    pub fn index(&self, contact: usize, component: usize) -> usize {
        match self.layout {
            Layout::Interleaved => contact * self.dimension + component,
            Layout::Blocked => component * self.contacts + contact,
        }
    }

    /// Whether every unknown's slot is its index.
    pub fn is_aligned(&self) -> bool {
        self.dimension == 3 && self.layout == Layout::Interleaved
    }

    /// Visits each unknown as (host's index, slot), in the order of the slots.
    #[inline]
    pub fn for_each_unknown(&self, mut visit: impl FnMut(usize, usize)) {
        for contact in 0..self.contacts {
            for component in 0..self.dimension {
                visit(self.index(contact, component), 3 * contact + component);
            }
        }
        for free in 0..self.free {
            visit(
                self.contacts * self.dimension + free,
                3 * self.contacts + free,
            );
        }
    }

    /// The slot of the host's unknown `index`.
    pub fn slot(&self, index: usize) -> usize {
        match (
            index.checked_sub(self.contacts * self.dimension),
            self.layout,
        ) {
            (Some(free), _) => 3 * self.contacts + free,
            (None, Layout::Interleaved) => 3 * (index / self.dimension) + index % self.dimension,
            (None, Layout::Blocked) => 3 * (index % self.contacts) + index / self.contacts,
        }
    }

    /// Names the owner of a slot for a message, counting from `base`.
    pub fn describe(&self, slot: usize, base: usize) -> String {
        match slot.checked_sub(3 * self.contacts) {
            Some(free) => format!("free unknown {}", free + base),
            None => format!("contact {}", slot / 3 + base),
        }
    }
}

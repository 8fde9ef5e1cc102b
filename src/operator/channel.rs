//! How a method asks for a product without knowing who will compute it.
//!
//! A method is an `async fn` that suspends at each product. The solver polls it by hand, with no
//! runtime or thread, and answers from a callback or by returning to the host's own loop.

use crate::error::Error;
use crate::storage::zeroed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;

/// The vector to multiply and its product, in the host's layout and units.
#[derive(Default)]
pub(crate) struct Exchange {
    pub v: Vec<f64>,
    pub av: Vec<f64>,
    /// From a model: the displacements of its contact dofs under v, in `Interface`'s scaling.
    pub response: Vec<f64>,
    /// Set instead of `av` when the product could not be had.
    pub failure: Option<Error>,
    /// How many products were asked for.
    pub products: u64,
}

/// The lock is never contended: the method and the solver take turns on one thread.
#[derive(Clone, Default)]
pub(crate) struct Channel(Arc<Mutex<Exchange>>);

impl Channel {
    pub fn allocate(&self, unknowns: usize, contact_dofs: usize) -> Result<(), Error> {
        let mut exchange = self.open();
        exchange.v = zeroed(unknowns, "the product's vectors")?;
        exchange.av = zeroed(unknowns, "the product's vectors")?;
        exchange.response = zeroed(contact_dofs, "the product's vectors")?;
        Ok(())
    }

    pub fn open(&self) -> MutexGuard<'_, Exchange> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Suspends until `av` holds the product of `v`.
    pub async fn product(&self) -> Result<(), Error> {
        self.open().products += 1;
        let mut answered = false;
        std::future::poll_fn(|_| match std::mem::replace(&mut answered, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        })
        .await;
        self.open().failure.take().map_or(Ok(()), Err)
    }
}

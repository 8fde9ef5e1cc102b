//! A solve under way, polled by hand.

use crate::error::{Error, Status};
use crate::method::hooks::Hooks;
use crate::method::job::{Job, Outcome};
use crate::method::{self, Recycled};
use crate::operator::channel::Channel;
use std::mem::take;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, Waker};

/// What [`Solver::advance`](crate::Solver::advance) wants next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Request {
    /// Put A v into `av` and advance again.
    Multiply,
    /// The solve has ended, and x holds the forces.
    Done(Status),
}

/// What a solve borrows from the handle. A future cannot borrow from the struct that holds it.
#[derive(Default)]
pub(super) struct Belongings {
    pub hooks: Hooks,
    pub recycled: Recycled,
}

/// Sends the belongings home however the future ends: finished, dropped or unwound.
struct Loan {
    belongings: Belongings,
    home: Arc<Mutex<Belongings>>,
}

impl Drop for Loan {
    fn drop(&mut self) {
        if std::thread::panicking() {
            // They may have been caught halfway through an update.
            self.belongings.recycled = Recycled::default();
        }
        *self.home.lock().unwrap_or_else(PoisonError::into_inner) = take(&mut self.belongings);
    }
}

type Solving = Pin<Box<dyn Future<Output = Result<Outcome, Error>> + Send>>;

pub(super) struct Task {
    /// `None` once it has finished or unwound, after which it must not be polled.
    future: Option<Solving>,
    home: Arc<Mutex<Belongings>>,
    pub channel: Channel,
    /// Whether the method waits for the product of the channel's vector.
    pub is_waiting: bool,
}

impl Task {
    pub fn new(job: Result<Job, Error>, belongings: Belongings) -> Self {
        let (home, channel) = (Arc::default(), Channel::default());
        let loan = Loan {
            belongings,
            home: Arc::clone(&home),
        };
        let its_channel = channel.clone();
        let future = Box::pin(async move {
            let mut loan = loan;
            let Belongings { hooks, recycled } = &mut loan.belongings;
            method::solve(job, its_channel, hooks, recycled).await
        });
        Self {
            future: Some(future),
            home,
            channel,
            is_waiting: false,
        }
    }

    /// Runs to the next product, which gives `None`, or to the end.
    pub fn resume(&mut self) -> Option<Result<Outcome, Error>> {
        let Some(mut future) = self.future.take() else {
            return Some(Err(Error::InvalidState("the solve has ended".into())));
        };
        match future
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
        {
            Poll::Ready(outcome) => Some(outcome),
            Poll::Pending => {
                self.future = Some(future);
                self.is_waiting = true;
                None
            }
        }
    }

    pub fn end(self) -> Belongings {
        drop(self.future);
        take(&mut *self.home.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

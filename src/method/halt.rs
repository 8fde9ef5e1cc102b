//! Why a method ends without having converged.

use crate::error::{Error, Status};

pub(crate) enum Halt {
    /// The best point is returned, with this status and reason.
    Short(Status, String),
    Failed(Error),
}

impl Halt {
    pub fn stopped() -> Self {
        Self::Short(Status::Stopped, "the monitor stopped the solve".into())
    }

    /// Whether the method got no further, which leaves another one worth a try.
    pub fn is_stuck(&self) -> bool {
        matches!(
            self,
            Self::Short(Status::Stalled | Status::InexactProduct, _)
        )
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

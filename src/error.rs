//! Why a call failed, and how a solve that did not fail ended.

/// Why a call failed. The forces are untouched and the solver stays usable.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or an option is missing, malformed or out of range.
    #[error("invalid argument: {0}")]
    InvalidArgument(String),
    /// The call does not fit what the solver is doing or has been given so far.
    #[error("invalid state: {0}")]
    InvalidState(String),
    /// A callback reported a failure or returned a value that is not finite.
    #[error("callback failed: {0}")]
    CallbackFailed(String),
    /// The operator is indefinite, or unsymmetric without the option that allows it.
    #[error("bad operator: {0}")]
    BadOperator(String),
    /// The problem is unbounded, or friction cannot hold its load.
    #[error("no solution: {0}")]
    NoSolution(String),
    /// An allocation was refused. It names its purpose without allocating.
    #[error("out of memory for {0}")]
    OutOfMemory(&'static str),
    /// The chosen method cannot handle this problem.
    #[error("unsupported: {0}")]
    Unsupported(String),
    /// Another rank of a distributed solve failed; the message there names the cause.
    #[error("another rank failed; its message names the cause")]
    OtherRankFailed,
    /// A fault in the library.
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    /// The negative status of the C interface.
    pub fn code(&self) -> i32 {
        match self {
            Self::InvalidArgument(_) => -1,
            Self::InvalidState(_) => -2,
            Self::CallbackFailed(_) => -3,
            Self::BadOperator(_) => -4,
            Self::NoSolution(_) => -5,
            Self::OutOfMemory(_) => -6,
            Self::Unsupported(_) => -7,
            Self::OtherRankFailed => -8,
            Self::Internal(_) => -9,
        }
    }
}

/// How a solve ended. In every case the forces are the best feasible point found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[must_use = "only `Converged` means that the forces meet the tolerance"]
pub enum Status {
    /// The residual, measured with a fresh product, is within the tolerance, and the estimated
    /// error within ten.
    Converged = 0,
    /// The option "max_products" ended the solve.
    ProductLimit = 1,
    /// The method stopped making progress.
    Stalled = 2,
    /// The monitor asked to stop.
    Stopped = 3,
    /// The product with A is too inexact for the tolerance.
    InexactProduct = 4,
    /// One of the paper's stopping rules fired, but the residual is above the tolerance.
    PaperRule = 5,
}

impl Status {
    /// The status of the C interface: zero or positive.
    pub fn code(self) -> i32 {
        self as i32
    }
}

/// Returns early with [`Error::InvalidArgument`] and a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Error::InvalidArgument(format!($($message)*)))
    };
}
pub(crate) use refuse;

/// An array's entry as C or Fortran would write it.
pub(crate) fn entry(name: &str, index: usize, base: usize) -> String {
    match base {
        0 => format!("{name}[{index}]"),
        _ => format!("{name}({})", index + base),
    }
}

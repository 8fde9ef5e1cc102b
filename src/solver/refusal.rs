//! Ends a solve in the host's own loop when the arguments of a step are refused.

use super::Solver;
use crate::error::Error;

impl Solver {
    /// Fails the solve under way, on the other ranks too. Returns the error to report.
    pub(crate) fn fail_advance(&mut self, error: Error) -> Error {
        if let Some(task) = &mut self.task {
            // The method takes it as a failed product, and tells the others at its next reduction.
            task.channel.open().failure = Some(error.clone());
            while task.resume().is_none() {
                task.channel.open().failure = Some(error.clone());
            }
        }
        self.abandon();
        error
    }
}

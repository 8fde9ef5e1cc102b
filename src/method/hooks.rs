//! The host's view of a running solve: its monitor, its log and its all-reduce.

use crate::linear::communicator::Communicator;
use std::fmt::Arguments;

/// What the monitor sees after each iteration.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Counts from 1.
    pub iteration: u64,
    /// Products with A so far.
    pub products: u64,
    /// The residual of the current forces.
    pub residual: f64,
}

/// Returns `true` to stop the solve.
pub type Monitor = Box<dyn FnMut(Progress) -> bool + Send>;

/// Takes one line of the iteration table, without a line end.
pub type Log = Box<dyn FnMut(&str) + Send>;

#[derive(Default)]
pub(crate) struct Hooks {
    pub comm: Communicator,
    pub monitor: Option<Monitor>,
    pub log: Option<Log>,
}

impl Hooks {
    pub fn write(&mut self, line: Arguments) {
        if let Some(log) = &mut self.log {
            log(line.to_string().trim_end());
        }
    }

    /// Logs an iteration and shows it to the monitor. Returns whether that wants to stop.
    pub fn show(&mut self, progress: Progress, estimate: f64, step: Arguments) -> bool {
        if progress.iteration == 1 {
            self.write(format_args!(" iter  products   residual   estimate  step"));
        }
        let estimate = if estimate.is_finite() {
            format!("{estimate:.1e}")
        } else {
            "-".into()
        };
        self.write(format_args!(
            "{:5} {:9} {:10.2e} {estimate:>10}  {step}",
            progress.iteration, progress.products, progress.residual
        ));
        self.monitor
            .as_mut()
            .is_some_and(|monitor| monitor(progress))
    }
}

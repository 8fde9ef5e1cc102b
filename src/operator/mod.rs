//! Ways to multiply by A.

pub(crate) mod channel;
pub(crate) mod check;
pub(crate) mod check_prober;
pub(crate) mod check_report;
pub(crate) mod model;
pub(crate) mod springs;

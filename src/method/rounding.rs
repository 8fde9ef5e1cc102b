//! What counts as rounding, for all parts of the default method.

/// A residual under this share of |A x| is rounding.
pub(crate) const ROUNDING: f64 = 2e-15;
/// A residual under this share of |A x| is rounding once it has stopped falling: a direct solve with K
/// leaves that much.
pub(crate) const IDLE_ROUNDING: f64 = 1e-12;
/// The rounding of many steps adds up, so a step or an idle residual may be this many `ROUNDING`s.
pub(crate) const ROUNDING_SLACK: f64 = 100.0;
/// An eigenvalue under this share of A's norm is zero.
pub(crate) const NULL_EIGENVALUE: f64 = 3e-14;
/// An overlap under this share of the largest is the rounding of a gap.
pub(crate) const GAP_ROUNDING: f64 = 1e-9;
/// The factor by which a product's error may pass its estimate.
pub(crate) const ERROR_BOUND_MARGIN: f64 = 30.0;

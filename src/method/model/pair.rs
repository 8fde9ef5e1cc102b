//! The limits that a new pair of a direction and its product must keep to.

/// A step is not taken if A resists it this many times more than the model thought.
pub(crate) const OVERSHOOT: f64 = 30.0;
/// A step is multiplied as it is unless that would raise the directions' condition number past this.
pub(crate) const MAX_GROWTH: f64 = 300.0;
/// A step with less than this share outside the known directions has nothing new.
pub(crate) const IN_SPAN: f64 = 1e-12;
/// The model's least curvature, relative to theta.
pub(crate) const LEAST_SHIFT: f64 = 1e-10;
/// The asymmetry that rounding alone may show.
pub(crate) const USUAL_ASYMMETRY: f64 = 1e-9;
/// This many times the usual asymmetry, against an earlier solve's products, shows a changed A.
pub(crate) const SURPRISE: f64 = 30.0;
/// A product whose error passes this share of theta teaches nothing.
pub(crate) const NOISY: f64 = 0.1;
/// A product whose error passes this share of theta is not handed to the next solve.
pub(crate) const INHERITED_ERROR: f64 = 1e-4;
/// A guess is kept if it leaves under this share of the squared error that theta alone does, and while
/// theta keeps this share of its value.
pub(crate) const RELATED: f64 = 0.5;
/// With more asymmetry than this, bodies are coupled or products are of another A.
pub(crate) const COUPLED: f64 = 1e-3;

//! The tests of a new pair of a direction and its product, which all models share.

use crate::error::Error;
use crate::method::diagnosis::operator::check_symmetry;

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
const SURPRISE: f64 = 30.0;
/// A product whose error passes this share of theta teaches nothing.
pub(crate) const NOISY: f64 = 0.1;
/// A product whose error passes this share of theta is not handed to the next solve.
pub(crate) const INHERITED_ERROR: f64 = 1e-4;
/// A guess is kept if it leaves under this share of the squared error that theta alone does, and while
/// theta keeps this share of its value.
pub(crate) const RELATED: f64 = 0.5;
/// With more asymmetry than this, bodies are coupled or products are of another A.
pub(crate) const COUPLED: f64 = 1e-3;

/// What a product has shown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Lesson {
    /// The model has learnt from it, and nothing speaks against the step.
    Sound,
    /// Nothing: the model knew the step already, and may not have multiplied it.
    Known,
    /// The step went so far past the answer that it is better not taken.
    Overshot,
    /// Cancellation has spoilt a difference, which showed this asymmetry.
    Noisy(f64),
    /// The products of an earlier solve are not those of today's A.
    Stale,
    /// The first guess is of an A that has little to do with this one.
    Unrelated,
    /// K couples the bodies, or rounding has spoilt their models.
    Coupled,
}

/// What the earlier pairs lead one to expect of a new one.
#[derive(Clone, Copy, Default)]
pub(super) struct Precedents {
    /// Whether some of them come from an earlier solve.
    pub are_inherited: bool,
    /// The largest that they have shown.
    pub asymmetry: f64,
}

impl Precedents {
    /// Tests the product of a step, whose `energy` the model had `expected` to be about this.
    pub fn test(&mut self, asymmetry: f64, [energy, expected]: [f64; 2]) -> Result<Lesson, Error> {
        if self.are_inherited && asymmetry > SURPRISE * self.asymmetry.max(USUAL_ASYMMETRY) {
            return Ok(Lesson::Stale);
        }
        check_symmetry(asymmetry, String::new)?;
        self.asymmetry = self.asymmetry.max(asymmetry);
        Ok(test_energy(energy, expected))
    }
}

pub(super) fn test_energy(energy: f64, expected: f64) -> Lesson {
    match energy > OVERSHOOT * expected {
        true => Lesson::Overshot,
        false => Lesson::Sound,
    }
}

/// The upper quartile of the products' sizes. Two directions near the null space of A must not be
/// compared by their own sizes.
pub(super) fn usual_size(mut sizes: Vec<f64>) -> f64 {
    sizes.sort_by(f64::total_cmp);
    sizes.get(3 * sizes.len() / 4).copied().unwrap_or(0.0)
}

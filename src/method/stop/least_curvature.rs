//! What is known of A's least curvature, when only products are at hand.
//!
//! A residual r that the products so far do not explain can hide an error of r over that curvature.

use super::residual::{LEAST_USUAL_CURVATURE, MOST_USUAL_CURVATURE};
use crate::method::rounding::ROUNDING;

/// A's least curvature where the diagonal is that of B diag(K)^-1 B'. Theory gives 1/6 to 1/2.5 at
/// worst; the margin between ten tolerances and the promised hundred covers the difference.
pub(crate) const LEAST_CURVATURE: f64 = 0.5;
/// A diagonal this far below A's own is taken to stand for A's small eigenvalues.
const BELOW_OWN_DIAGONAL: f64 = 1.25;
/// A pivot under this shows that a diagonal does not stand for A's small eigenvalues.
const DISPROVING_PIVOT: f64 = 1.0;
/// A compact body needs far fewer products than this share of the unknowns. Among so few contacts, two
/// nearly equal ones can hide a large error.
const MOST_EXPLORED_SHARE: f64 = 0.33;
/// The pivots of a compact body come down to this, though not always below A's mean diagonal.
const COMPACT_CURVATURE: f64 = 10.0;
/// The search for a planted error ends when so many products have not halved its squares.
pub(crate) const TEST_PATIENCE: usize = 12;

/// What a model has seen of A, in the scaled unknowns.
#[derive(Clone, Copy)]
pub(crate) struct Curvatures {
    /// What the model assumes in the directions that it has not explored.
    pub theta: f64,
    /// The least pivot, or infinity.
    pub lowest: f64,
    /// The largest Rayleigh quotient, or zero.
    pub largest: f64,
    /// How many directions it holds.
    pub directions: usize,
}

/// What the host has said of A's scale.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Given {
    Nothing,
    Diagonal,
    /// B and diag(K), which bound A from below.
    Bound,
}

/// The outcome of solving for a planted random error.
#[derive(Clone, Copy)]
pub(crate) enum Visibility {
    /// Every part of it was found, and what was left had this curvature.
    Whole(f64),
    /// Some of it lies where A is null, or far smaller than elsewhere.
    Partial,
}

/// The least curvature of A.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Floor {
    Known(f64),
    /// The search for a planted error must come before any verdict.
    Untested,
    /// Only iterating down to rounding can show what is hidden.
    Unknown,
    /// That has been done, so the model has met all that matters.
    Exhausted,
}

/// What the present solve has been through. Another load may reach what this one leaves alone.
#[derive(Clone, Copy, Default)]
pub(crate) struct Search {
    /// Whether it has taken more products than a compact body needs.
    pub is_long: bool,
    /// Whether the unexplained residual has come down to the rounding of A x.
    pub is_exhausted: bool,
}

/// A solve is not long while a search for a planted error would add more than half to it.
pub(crate) fn is_long(products: usize, unknowns: usize) -> bool {
    products > 2 * TEST_PATIENCE && products as f64 > MOST_EXPLORED_SHARE * unknowns as f64
}

/// What products have shown of one A.
pub(crate) struct Evidence {
    pub given: Given,
    /// The curvature along a random vector, which is the mean of A's diagonal.
    pub mean: Option<f64>,
    /// The same, without the part of A that the model knew when the solve neared its end.
    pub bulk: Option<f64>,
    pub visibility: Option<Visibility>,
}

impl Evidence {
    pub fn new(given: Given) -> Self {
        Self {
            given,
            mean: None,
            bulk: None,
            visibility: None,
        }
    }

    /// Whether an `unexplained` residual is at the rounding of A x, or within `slack` times that.
    pub fn is_exhausted(&self, unexplained: f64, [forces, product]: [f64; 2], slack: f64) -> bool {
        // If the curvature that the host claims is itself lost in rounding, this shows nothing.
        let is_telling =
            self.given == Given::Nothing || ROUNDING * product <= LEAST_CURVATURE * forces;
        is_telling && unexplained <= slack * ROUNDING * product
    }

    pub fn floor(&self, seen: Curvatures, search: Search) -> Floor {
        let is_claimed = match self.given {
            // A diag(K) that is far too large is shown up only by rounding.
            Given::Bound => !(search.is_exhausted && seen.theta > MOST_USUAL_CURVATURE),
            Given::Diagonal => !search.is_long && self.is_lower_bound(seen),
            Given::Nothing => false,
        };
        if is_claimed {
            return Floor::Known(LEAST_CURVATURE.min(seen.theta));
        }
        match (self.visibility, search.is_exhausted) {
            (Some(Visibility::Whole(met)), _) => {
                Floor::Known(LEAST_CURVATURE * met.min(seen.theta).min(seen.lowest))
            }
            (None | Some(Visibility::Partial), true) => Floor::Exhausted,
            (Some(Visibility::Partial), false) => Floor::Unknown,
            (None, false) => Floor::Untested,
        }
    }

    /// Whether A has shown curvatures far below both the diagonal and its own mean.
    pub fn disproves_diagonal(&self, seen: Curvatures) -> bool {
        let is_low =
            seen.lowest < LEAST_USUAL_CURVATURE * self.mean.map_or(1.0, |mean| mean.min(1.0));
        is_low || matches!(self.visibility, Some(Visibility::Partial))
    }

    /// A guess at theta, before any step.
    pub fn first_theta(&self) -> f64 {
        let is_usual = |mean: &f64| {
            self.given != Given::Nothing
                && (LEAST_USUAL_CURVATURE..=MOST_USUAL_CURVATURE).contains(mean)
        };
        self.mean.filter(|mean| !is_usual(mean)).unwrap_or(1.0)
    }

    /// Whether the diagonal seems to come from a K. It then lies below A's own.
    pub fn stems_from_stiffness(&self) -> bool {
        match self.given {
            Given::Nothing => false,
            Given::Diagonal => self.mean.is_some_and(|mean| mean >= BELOW_OWN_DIAGONAL),
            Given::Bound => true,
        }
    }

    /// Whether the diagonal may be A's own, or larger.
    pub fn is_like_own_diagonal(&self) -> bool {
        self.mean.is_some_and(|mean| mean < COMPACT_CURVATURE)
    }

    /// Whether the diagonal stands for A's small eigenvalues, as that of B diag(K)^-1 B' does. It
    /// then lies below A's own, and a few steps have come down to it but not far below.
    fn is_lower_bound(&self, seen: Curvatures) -> bool {
        let Some((mean, bulk)) = self.mean.zip(self.bulk) else {
            return false;
        };
        let most = (0.5 * mean).clamp(COMPACT_CURVATURE, MOST_USUAL_CURVATURE);
        bulk >= BELOW_OWN_DIAGONAL && (DISPROVING_PIVOT..=most).contains(&seen.lowest.min(mean))
    }

    /// The curvature for the residual. A diagonal that seems too small stands until it is disproved.
    pub fn residual_curvature(&self, seen: Curvatures, floor: Floor) -> f64 {
        let largest = Some(seen.largest).filter(|&largest| largest > 0.0);
        let upper = self.mean.or(largest).unwrap_or(1.0);
        match floor {
            _ if self.given == Given::Nothing || upper < LEAST_USUAL_CURVATURE => upper,
            Floor::Known(curvature) => curvature.max(1.0),
            Floor::Exhausted => seen.theta.max(1.0),
            Floor::Untested | Floor::Unknown => 1.0,
        }
    }
}

impl Floor {
    /// The curvature by which the unexplained residual is divided. Where it is unknown, the
    /// estimate passes only when that residual is at rounding, and `allowed` is the error then.
    pub fn curvature(self, theta: f64, product_size: f64, allowed: f64) -> f64 {
        match self {
            Self::Known(curvature) => curvature,
            Self::Untested | Self::Exhausted => theta,
            Self::Unknown => (ROUNDING * product_size / allowed).min(theta),
        }
    }
}

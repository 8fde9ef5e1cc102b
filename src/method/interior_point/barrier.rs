//! One contact in the interior point: its complementary pairs (normal force, gap) and
//! ((slip bound, friction force), (slip length, slip)), and their Newton equations.

use super::cone::{self, Scaling};
use crate::problem::law::Law;
use crate::problem::{Block, BlockMatrix, ZERO, inner, times};

/// A bound or a gap this many times the forces' scale counts as infinite, and one this many times
/// smaller as zero. That covers codes that write infinity as 1e20, in any units.
pub(crate) const REMOTE: f64 = 1e12;
/// A contact whose gap is over this many times the forces' scale starts with less force.
const NEAR_GAP: f64 = 10.0;

/// How the slip bound follows the normal force.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Friction {
    /// By Coulomb's law.
    Coulomb,
    /// Not at all: it keeps its value at the guess, which makes the problem convex.
    Held,
    /// As a convex constraint, under which sliding lifts off. It has Coulomb's feasible set.
    Associated,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Barrier {
    lower: f64,
    cohesion: f64,
    mu: f64,
    /// `mu` where the cone's multiplier acts on the normal force too, or else zero.
    lift: f64,
    /// One over the ellipse's axes; zero for a tangent that the cone does not hold.
    weights: [f64; 2],
    /// Unknowns that stay where they start.
    pinned: [bool; 3],
    has_floor: bool,
    has_cone: bool,
    /// x_n - lower.
    slack: f64,
    gap: f64,
    slip: Block,
    scaling: Scaling,
    /// The values that the current direction aims at; after `respond`, the changes.
    gap_change: f64,
    slip_change: Block,
}

impl Barrier {
    /// Writes a start well inside the feasible set into x, which holds a guess.
    /// `clearance` is the contact's gap there, over tau.
    pub fn new(law: &Law, friction: Friction, x: &mut Block, clearance: f64, scale: f64) -> Self {
        let is_far = clearance > REMOTE * scale && law.lower > -REMOTE * scale;
        let has_floor = law.lower > -REMOTE * scale && !is_far;
        // Below zero the slip bound has a kink, which no barrier can follow.
        let is_held = friction == Friction::Held || law.lower < 0.0 || is_far;
        let (cohesion, mu) = match is_held {
            true if friction == Friction::Associated && !is_far && law.mu > 0.0 => {
                (f64::INFINITY, 0.0)
            }
            true => (law.slip_bound(x[0]), 0.0),
            false => (law.cohesion, law.mu),
        };
        let slack = scale * (NEAR_GAP * scale / clearance.max(0.0)).min(1.0);
        let normal = match (has_floor, is_far) {
            (true, _) => (law.lower + slack).max(if law.lower < 0.0 { 0.0 } else { law.lower }),
            (_, true) => law.lower,
            _ => 0.0,
        };
        *x = [normal, 0.0, 0.0];
        let bound = cohesion + mu * (normal + scale);
        let semi_axis = |axis: f64| if axis.is_finite() { axis * bound } else { axis };
        let semi_axes = law.axes.map(semi_axis);
        let is_pinned = semi_axes.map(|axis| axis * REMOTE < scale);
        let is_inside = [0, 1].map(|j| !is_pinned[j] && semi_axes[j] < REMOTE * scale);
        let (lifts, weights) = (friction == Friction::Associated, law.axes.map(f64::recip));
        Self {
            lower: law.lower,
            cohesion,
            mu,
            lift: if lifts { mu } else { 0.0 },
            weights: [0, 1].map(|j| if is_inside[j] { weights[j] } else { 0.0 }),
            pinned: [is_far, is_pinned[0], is_pinned[1]],
            has_floor,
            has_cone: is_inside[0] || is_inside[1],
            slack: slack.max(normal - law.lower),
            ..Self::default()
        }
    }

    /// Puts each pair on the central path.
    pub fn centre_at(&mut self, x: Block, centre: f64) {
        if self.has_floor {
            self.gap = centre / self.slack;
        }
        if self.has_cone {
            self.slip = [centre / self.cone_point(x)[0], 0.0, 0.0];
        }
    }

    fn cone_change(&self, dx: Block) -> Block {
        let [first, second] = self.weights;
        [self.mu * dx[0], first * dx[1], second * dx[2]]
    }

    fn cone_point(&self, x: Block) -> Block {
        let [growth, first, second] = self.cone_change(x);
        [self.cohesion + growth, first, second]
    }

    /// The sum of the pairs' products, and their number.
    pub fn complementarity(&self, x: Block) -> [f64; 2] {
        let (mut floor, mut cone) = (0.0, 0.0);
        if self.has_floor {
            floor = self.slack * self.gap;
        }
        if self.has_cone {
            cone = inner(self.cone_point(x), self.slip);
        }
        let pairs = f64::from(self.has_floor) + f64::from(self.has_cone);
        [floor + cone, pairs]
    }

    /// J = (I + H / tau)^-1, where H dx is what the multipliers lose by a step dx.
    pub fn linearize(&mut self, x: Block, tau: f64) -> BlockMatrix {
        let mut matrix = ZERO;
        if self.has_cone {
            self.scaling = Scaling::new(self.cone_point(x), self.slip);
            let (square, [first, second]) = (self.scaling.square(), self.weights);
            let (left, right) = ([self.lift, first, second], [self.mu, first, second]);
            matrix = [0, 1, 2].map(|i| [0, 1, 2].map(|j| left[i] * square[i][j] * right[j] / tau));
        }
        if self.has_floor {
            matrix[0][0] += self.gap / self.slack / tau;
        }
        (0..3).for_each(|j| matrix[j][j] += 1.0);
        invert(matrix, self.pinned)
    }

    /// Aims the pairs' products at `target`, less `damping` times the second-order term of the
    /// last direction `dx`. Returns the force of the multipliers that this asks for.
    pub fn aim(&mut self, x: Block, dx: Block, target: f64, damping: f64) -> Block {
        let mut force = [0.0; 3];
        if self.has_floor {
            self.gap_change = (target - damping * dx[0] * self.gap_change) / self.slack;
            force[0] = self.gap_change;
        }
        if self.has_cone {
            let scaling = &self.scaling;
            let primal = scaling.apply(self.cone_change(dx));
            let second_order = cone::product(primal, scaling.apply_inverse(self.slip_change));
            let mut goal = second_order.map(|entry| -damping * entry);
            goal[0] += target;
            let slip = scaling.apply(cone::quotient(goal, scaling.apply(self.cone_point(x))));
            let ([first, second], normal) = (self.weights, force[0] + self.lift * slip[0]);
            force = [normal, first * slip[1], second * slip[2]];
            self.slip_change = slip;
        }
        force
    }

    /// Finds the multipliers' changes for dx. Returns one over the longest step along them.
    pub fn respond(&mut self, x: Block, dx: Block) -> f64 {
        let mut inverse_step = 0.0_f64;
        if self.has_floor {
            self.gap_change -= self.gap + self.gap / self.slack * dx[0];
            inverse_step = (-dx[0] / self.slack).max(-self.gap_change / self.gap);
        }
        if self.has_cone {
            let change = self.cone_change(dx);
            let lost = times(&self.scaling.square(), change);
            self.slip_change = [0, 1, 2].map(|j| self.slip_change[j] - self.slip[j] - lost[j]);
            inverse_step = inverse_step
                .max(cone::inverse_step(self.cone_point(x), change))
                .max(cone::inverse_step(self.slip, self.slip_change));
        }
        let all = self.gap_change + inner(self.slip_change, [1.0; 3]) + inner(dx, [1.0; 3]);
        match all.is_finite() {
            true => inverse_step,
            false => f64::INFINITY,
        }
    }

    pub fn advance(&mut self, x: &mut Block, dx: Block, step: f64) {
        debug_assert!(step > 0.0 && step <= 1.0, "a step lies in (0, 1]");
        for j in (0..3).filter(|&j| !self.pinned[j]) {
            x[j] += step * dx[j];
        }
        if self.has_floor {
            // Rounding can put a pair on or past the cone's boundary, so only the floor is checked.
            let crosses = |value: f64, change: f64| value > 0.0 && value + step * change < 0.0;
            debug_assert!(!crosses(self.slack, dx[0]), "the step passes the floor");
            debug_assert!(
                !crosses(self.gap, self.gap_change),
                "the step makes a gap negative"
            );
            self.slack += step * dx[0];
            self.gap += step * self.gap_change;
            x[0] = x[0].max(self.lower);
        }
        self.slip = [0, 1, 2].map(|j| self.slip[j] + step * self.slip_change[j]);
    }
}

/// Gauss-Jordan on the unknowns that are not pinned; the others get zeros. The matrix is
/// positive definite or block triangular, so it needs no pivoting.
fn invert(mut matrix: BlockMatrix, pinned: [bool; 3]) -> BlockMatrix {
    for k in 0..3 {
        let inverse = matrix[k][k].max(1.0).recip();
        let pivot = if pinned[k] { 0.0 } else { inverse };
        matrix[k][k] = 1.0;
        let row = matrix[k].map(|entry| entry * pivot);
        for (i, other) in matrix.iter_mut().enumerate() {
            let factor = std::mem::take(&mut other[k]);
            *other = match i == k {
                true => row,
                false => [0, 1, 2].map(|j| other[j] - factor * row[j]),
            };
        }
    }
    matrix
}

#[cfg(test)]
mod tests;

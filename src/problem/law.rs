//! The contact law of one block, as a projection.

use super::{Block, BlockMatrix, ellipse};

/// x_n >= lower, and x_t within the ellipse whose semi-axes are `axes` times the slip bound
/// `cohesion + mu * max(x_n, 0)`. Tresca's law has mu = 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Law {
    pub lower: f64,
    pub cohesion: f64,
    pub mu: f64,
    /// [`DISK`] unless friction is orthotropic. An axis may be zero or infinite.
    pub axes: [f64; 2],
}

pub(crate) const DISK: [f64; 2] = [1.0, 1.0];

/// Stands for an infinite mu. The limit itself may have no solution, where a contact lifts off if
/// it sticks and overlaps if it does not; here such a contact slips under almost no pressure.
pub(crate) const ROUGH: f64 = 1e4;

/// A friction force this near to its bound is at it, but for rounding or a turn of the tangents.
const AT_BOUND: f64 = 1e-3;

impl Law {
    pub const FRICTIONLESS: Self = Self {
        lower: 0.0,
        cohesion: 0.0,
        mu: 0.0,
        axes: DISK,
    };

    /// The law of a block of free unknowns.
    pub const FREE: Self = Self {
        lower: f64::NEG_INFINITY,
        cohesion: f64::INFINITY,
        mu: 0.0,
        axes: DISK,
    };

    #[inline(always)]
    pub fn slip_bound(&self, normal: f64) -> f64 {
        self.cohesion + self.mu * normal.max(0.0)
    }

    /// The map P of the residual: first the normal force, then friction under its slip bound.
    #[inline(always)]
    pub fn project(&self, v: Block) -> Block {
        let normal = v[0].max(self.lower);
        let bound = self.slip_bound(normal);
        if self.axes != DISK {
            let [first, second] = ellipse::project([v[1], v[2]], self.axes, bound).point;
            return [normal, first, second];
        }
        // Most contacts are open or stick, and need neither a root nor a division.
        let square = v[1] * v[1] + v[2] * v[2];
        let shrink = match bound {
            0.0 => return [normal, 0.0, 0.0],
            _ if square > bound * bound => bound / square.sqrt(),
            _ => 1.0,
        };
        [normal, shrink * v[1], shrink * v[2]]
    }

    /// P(v) and its derivative. Coulomb's law makes that unsymmetric.
    #[inline(always)]
    pub fn linearize(&self, v: Block) -> (Block, BlockMatrix) {
        if self.axes == DISK {
            return self.linearize_disk(v);
        }
        let closed = if v[0] > self.lower { 1.0 } else { 0.0 };
        let normal = v[0].max(self.lower);
        let cut = ellipse::project([v[1], v[2]], self.axes, self.slip_bound(normal));
        let growth = if normal > 0.0 { closed * self.mu } else { 0.0 };
        let row = |j: usize| [growth * cut.by_bound[j], cut.by_v[j][0], cut.by_v[j][1]];
        (
            [normal, cut.point[0], cut.point[1]],
            [[closed, 0.0, 0.0], row(0), row(1)],
        )
    }

    /// The same for a disk. It has no branch, so that a loop over contacts becomes vector code.
    #[inline(always)]
    pub fn linearize_disk(&self, v: Block) -> (Block, BlockMatrix) {
        let either = |condition: bool, yes: f64, no: f64| if condition { yes } else { no };
        let is_closed = v[0] > self.lower;
        let normal = either(is_closed, v[0], self.lower);
        let bound = self.cohesion + self.mu * either(normal > 0.0, normal, 0.0);
        let square = v[1] * v[1] + v[2] * v[2];
        let inverse = either(square > 0.0, 1.0 / square.sqrt(), 0.0);
        let (shrink, c, s) = (bound * inverse, v[1] * inverse, v[2] * inverse);
        let growth = either(is_closed & (normal > 0.0), self.mu, 0.0);
        let sticks = square < bound * bound;
        let (cut, across) = (
            either(sticks, 1.0, shrink),
            either(sticks, 0.0, -shrink * c * s),
        );
        (
            [normal, cut * v[1], cut * v[2]],
            [
                [either(is_closed, 1.0, 0.0), 0.0, 0.0],
                [
                    either(sticks, 0.0, growth * c),
                    either(sticks, 1.0, shrink * s * s),
                    across,
                ],
                [
                    either(sticks, 0.0, growth * s),
                    across,
                    either(sticks, 1.0, shrink * c * c),
                ],
            ],
        )
    }

    /// Whether the friction force of P(v) lies at its bound.
    pub fn slips(&self, v: Block) -> bool {
        let x = self.project(v);
        x[1..] != v[1..] || self.slip_bound(x[0]) == 0.0
    }

    /// The rows at which feasible forces are off their bounds, so that the motion is zero.
    pub fn held_rows(&self, x: Block) -> [bool; 3] {
        let sticks = !self.slips([x[0], (1.0 + AT_BOUND) * x[1], (1.0 + AT_BOUND) * x[2]]);
        [x[0] > self.lower, sticks, sticks]
    }

    /// The same law for forces multiplied by `normal` and `tangent`.
    pub fn scaled(&self, normal: f64, tangent: f64) -> Self {
        Self {
            lower: self.lower * normal,
            cohesion: self.cohesion * tangent,
            mu: self.mu * tangent / normal,
            axes: self.axes,
        }
    }
}

#[cfg(test)]
mod tests;

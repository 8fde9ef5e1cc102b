//! Arithmetic of the Lorentz cone |v_t| <= v_0, which holds a slip bound and a friction force.

use crate::problem::{Block, BlockMatrix, inner, length};

fn mirrored(v: Block) -> Block {
    [v[0], -v[1], -v[2]]
}

/// Positive inside the cone.
pub(super) fn determinant(v: Block) -> f64 {
    let radius = length(v[1], v[2]);
    (v[0] - radius) * (v[0] + radius)
}

/// The Jordan product.
pub(super) fn product(a: Block, b: Block) -> Block {
    let tail = |j: usize| a[0] * b[j] + b[0] * a[j];
    [inner(a, b), tail(1), tail(2)]
}

/// The q with `product(divisor, q) = r`.
pub(super) fn quotient(r: Block, divisor: Block) -> Block {
    let head = inner(mirrored(divisor), r) / determinant(divisor);
    let tail = |j: usize| (r[j] - head * divisor[j]) / divisor[0];
    [head, tail(1), tail(2)]
}

/// One over the longest step from v along `change` that stays in the cone.
pub(super) fn inverse_step(v: Block, change: Block) -> f64 {
    let (half_slope, room) = (inner(mirrored(v), change), determinant(v));
    let discriminant = half_slope * half_slope - determinant(change) * room;
    (discriminant.max(0.0).sqrt() - half_slope) / room
}

/// Nesterov and Todd's symmetric S, with S p = S^-1 q.
#[derive(Clone, Copy, Default)]
pub(super) struct Scaling {
    point: Block,
    factor: f64,
}

impl Scaling {
    pub fn new(p: Block, q: Block) -> Self {
        let (p_size, q_size) = (determinant(p).sqrt(), determinant(q).sqrt());
        let norm = (2.0 + 2.0 * inner(p, q) / p_size / q_size).sqrt();
        let reflected = mirrored(p);
        Self {
            point: [0, 1, 2].map(|j| (q[j] / q_size + reflected[j] / p_size) / norm),
            factor: (q_size / p_size).sqrt(),
        }
    }

    fn rotate(&self, v: Block) -> Block {
        let axis = [self.point[0] + 1.0, self.point[1], self.point[2]];
        let (along, reflected) = (inner(axis, v) / axis[0], mirrored(v));
        [0, 1, 2].map(|j| along * axis[j] - reflected[j])
    }

    pub fn apply(&self, v: Block) -> Block {
        self.rotate(v).map(|entry| entry * self.factor)
    }

    pub fn apply_inverse(&self, v: Block) -> Block {
        mirrored(self.rotate(mirrored(v))).map(|entry| entry / self.factor)
    }

    /// S^2.
    pub fn square(&self) -> BlockMatrix {
        let (w, signs) = (self.point, mirrored([1.0; 3]));
        let entry = |i: usize, j: usize| 2.0 * w[i] * w[j] - if i == j { signs[i] } else { 0.0 };
        [0, 1, 2].map(|i| [0, 1, 2].map(|j| self.factor * self.factor * entry(i, j)))
    }
}

#[cfg(test)]
mod tests;

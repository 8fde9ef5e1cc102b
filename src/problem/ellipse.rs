//! The nearest point of a friction ellipse, with its derivatives.

use super::length;

pub(super) struct Cut {
    pub point: [f64; 2],
    pub by_v: [[f64; 2]; 2],
    pub by_bound: [f64; 2],
}

impl Cut {
    #[inline(always)]
    fn inside(point: [f64; 2]) -> Self {
        Self {
            point,
            by_v: [[1.0, 0.0], [0.0, 1.0]],
            by_bound: [0.0; 2],
        }
    }
}

/// Projects on the ellipse with the semi-axes `axes * bound`.
pub(super) fn project(v: [f64; 2], axes: [f64; 2], bound: f64) -> Cut {
    let semi = axes.map(|axis| if axis.is_finite() { axis * bound } else { axis });
    let squares = semi.map(|axis| axis * axis);
    if squares.iter().any(|square| !square.is_normal()) {
        return project_on_strip(v, axes, semi);
    }
    if length(v[0] / semi[0], v[1] / semi[1]) < 1.0 {
        return Cut::inside(v);
    }
    // The point is y_j a_j^2 / (a_j^2 + t). As a function of t, 1 / |point / a| is concave,
    // so Newton's method rises to its root from this lower bound.
    let reach = |j: usize| semi[j] * v[j].abs() - squares[j];
    let mut t = reach(0).max(reach(1)).max(0.0);
    let relative = |t: f64| [0, 1].map(|j| semi[j] * v[j] / (squares[j] + t));
    for _ in 0..60 {
        let z = relative(t);
        let size = length(z[0], z[1]);
        let slope = z[0] * z[0] / (squares[0] + t) + z[1] * z[1] / (squares[1] + t);
        let next = t + (size - 1.0) * size * size / slope;
        if next <= t {
            break;
        }
        t = next;
    }
    let z = relative(t);
    let size = length(z[0], z[1]).max(1.0);
    let shrink = [0, 1].map(|j| squares[j] / (squares[j] + t));
    let normal = [0, 1].map(|j| z[j] / semi[j]);
    let bent = [0, 1].map(|j| shrink[j] * normal[j]);
    let weight = 1.0 / (normal[0] * bent[0] + normal[1] * bent[1]);
    let across = -weight * bent[0] * bent[1];
    let along = |j: usize| shrink[j] - weight * bent[j] * bent[j];
    Cut {
        point: [0, 1].map(|j| semi[j] * z[j] / size),
        by_v: [[along(0), across], [across, along(1)]],
        by_bound: bent.map(|part| part * weight / bound),
    }
}

/// With an axis of zero or infinite length, the two components do not interact.
fn project_on_strip(v: [f64; 2], axes: [f64; 2], semi: [f64; 2]) -> Cut {
    let mut cut = Cut::inside(v);
    for j in (0..2).filter(|&j| v[j].abs() >= semi[j]) {
        cut.point[j] = semi[j].copysign(v[j]);
        cut.by_v[j][j] = 0.0;
        cut.by_bound[j] = axes[j].copysign(v[j]);
    }
    cut
}

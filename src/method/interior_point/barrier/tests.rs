use super::*;
use crate::linear::testing::{self, assert_close, column};
use crate::method::testing::{COULOMB, ELLIPSE, TRESCA, law};
use crate::problem::law::DISK;
use faer::Mat;

const CENTRE: f64 = 0.3;

fn centred(law: Law, friction: Friction, clearance: f64) -> (Barrier, Block) {
    let mut x = [2.0, 0.1, -0.1];
    let mut barrier = Barrier::new(&law, friction, &mut x, clearance, 1.5);
    barrier.centre_at(x, CENTRE);
    (barrier, x)
}

/// The force of the multipliers on the central path, from the logarithmic barriers' derivatives.
fn central_force(law: Law, lift: f64, x: Block) -> Block {
    let (bound, [a, b]) = (law.cohesion + law.mu * x[0], law.axes);
    let pull = CENTRE / (bound.powi(2) - (x[1] / a).powi(2) - (x[2] / b).powi(2));
    [
        CENTRE / (x[0] - law.lower) + lift * bound * pull,
        -pull * x[1] / (a * a),
        -pull * x[2] / (b * b),
    ]
}

#[test]
fn the_start_is_strictly_inside_and_on_the_central_path() {
    for law in [
        TRESCA,
        COULOMB,
        ELLIPSE,
        law(0.5, 0.1, 0.3, DISK),
        law(-2.0, 0.1, 0.3, DISK),
    ] {
        for clearance in [-5.0, 0.0, 1e6] {
            let (barrier, x) = centred(law, Friction::Coulomb, clearance);
            assert!(x[0] > law.lower && x[1..] == [0.0; 2]);
            let [products, pairs] = barrier.complementarity(x);
            assert!(pairs == 2.0 && (products - 2.0 * CENTRE).abs() < 1e-14);
        }
    }
}

#[test]
fn a_held_slip_bound_is_that_of_the_guess() {
    let (barrier, _) = centred(COULOMB, Friction::Held, 0.0);
    assert_eq!(barrier.cone_point([7.0, 0.0, 0.0])[0], 2.0 * COULOMB.mu);
}

#[test]
fn free_unknowns_have_no_pairs_and_a_frictionless_contact_has_one() {
    for (law, pairs, tangent) in [(Law::FREE, 0.0, 1.0), (Law::FRICTIONLESS, 1.0, 0.0)] {
        let (mut barrier, x) = centred(law, Friction::Coulomb, 0.0);
        assert_eq!(barrier.complementarity(x)[1], pairs);
        assert_eq!(
            barrier.linearize(x, 1.0)[1..],
            [[0.0, tangent, 0.0], [0.0, 0.0, tangent]]
        );
    }
}

#[test]
fn the_jacobian_agrees_with_differences_along_the_central_path() {
    let (x, tau, h) = ([1.5, 0.2, -0.15], 2.5, 1e-6);
    for law in [TRESCA, COULOMB, ELLIPSE] {
        for (friction, lift) in [(Friction::Coulomb, 0.0), (Friction::Associated, law.mu)] {
            let (mut barrier, _) = centred(law, friction, 0.0);
            barrier.slip = cone::quotient([CENTRE, 0.0, 0.0], barrier.cone_point(x));
            let moved =
                |j, h| central_force(law, lift, [0, 1, 2].map(|k| x[k] + h * f64::from(k == j)));
            let expected = Mat::from_fn(3, 3, |i, j| {
                f64::from(i == j) + (moved(j, -h)[i] - moved(j, h)[i]) / (2.0 * h * tau)
            });
            let found = barrier.linearize(x, tau);
            assert_close(
                &Mat::from_fn(3, 3, |i, j| found[i][j]),
                &testing::invert(&expected),
                1e-8,
            );
            let force = barrier.aim(x, [0.0; 3], CENTRE, 0.0);
            assert_close(
                &column(&force),
                &column(&central_force(law, lift, x)),
                1e-12,
            );
        }
    }
}

#[test]
fn the_longest_step_ends_where_the_first_pair_meets_its_boundary() {
    for dx in [
        [-9.0, 0.0, 0.0],
        [9.0, 0.0, 0.0],
        [0.1, 3.0, -2.0],
        [-0.5, 0.1, 4.0],
    ] {
        for (share, stays_inside) in [(0.999, true), (1.001, false)] {
            let (mut barrier, mut x) = centred(ELLIPSE, Friction::Coulomb, 0.0);
            barrier.linearize(x, 1.0);
            barrier.aim(x, [0.0; 3], 0.1 * CENTRE, 0.0);
            let step = share / barrier.respond(x, dx);
            let gap = barrier.gap + step * barrier.gap_change;
            let slip = [0, 1, 2].map(|j| barrier.slip[j] + step * barrier.slip_change[j]);
            x = [0, 1, 2].map(|j| x[j] + step * dx[j]);
            let is_inside =
                ELLIPSE.project(x) == x && gap > 0.0 && slip[0] > slip[1].hypot(slip[2]);
            assert_eq!(is_inside, stays_inside, "{dx:?}");
        }
    }
}

#[test]
fn a_direction_that_is_not_finite_allows_no_step() {
    for law in [COULOMB, Law::FREE] {
        for bad in [f64::NAN, f64::INFINITY] {
            let (mut barrier, x) = centred(law, Friction::Coulomb, 0.0);
            barrier.linearize(x, 1.0);
            assert_eq!(barrier.respond(x, [0.0, bad, 0.0]), f64::INFINITY);
        }
    }
}

#[test]
fn a_gap_of_1e20_pins_the_contact_at_its_lower_bound() {
    let (mut barrier, x) = centred(COULOMB, Friction::Coulomb, 1e20);
    assert_eq!(x, [0.0; 3]);
    assert_eq!(barrier.linearize(x, 1.0)[0], [0.0; 3]);
}

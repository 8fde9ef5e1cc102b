use super::*;
use crate::linear::testing::{assert_close, column};
use crate::problem::times;
use crate::random::Random;

/// Two points inside the cone, some near its boundary and of unlike sizes, and any vector.
fn samples() -> impl Iterator<Item = [Block; 3]> {
    (0..60).map(|seed| {
        let mut random = Random::new(seed);
        let [p, q, v] = [(); 3].map(|()| [(); 3].map(|()| random.probe_entry()));
        let inside = |v: Block, room: f64| [(1.0 + room) * v[1].hypot(v[2]), v[1], v[2]];
        let (room, size) = (
            [2.0, 0.1, 1e-3][seed as usize % 3],
            [1.0, 1e-6][seed as usize % 2],
        );
        [inside(p, room), inside(q, 0.5).map(|entry| size * entry), v]
    })
}

#[track_caller]
fn assert_same(found: Block, expected: Block) {
    assert_close(&column(&found), &column(&expected), 1e-10);
}

#[test]
fn the_product_and_the_determinant_obey_cayley_and_hamilton() {
    for [_, _, v] in samples() {
        let mut expected = v.map(|entry| 2.0 * v[0] * entry);
        expected[0] -= determinant(v);
        assert_same(product(v, v), expected);
    }
    assert_eq!(determinant([6.0, 3.0, -4.0]), 11.0);
}

#[test]
fn the_product_is_that_of_a_jordan_algebra() {
    for [a, _, b] in samples() {
        let square = product(a, a);
        assert_same(product([1.0, 0.0, 0.0], b), b);
        assert_same(product(a, b), product(b, a));
        assert_same(
            product(square, product(a, b)),
            product(a, product(square, b)),
        );
    }
}

#[test]
fn the_quotient_undoes_the_product() {
    for [p, _, v] in samples() {
        assert_same(quotient(product(p, v), p), v);
    }
}

#[test]
fn the_longest_step_is_that_of_bisection() {
    let mut endless = 0;
    for [p, _, v] in samples() {
        let is_inside = |t: f64| p[0] + t * v[0] >= (p[1] + t * v[1]).hypot(p[2] + t * v[2]);
        let (mut low, mut high) = (0.0, 1e9);
        if is_inside(high) {
            assert!(inverse_step(p, v) <= 0.0);
            endless += 1;
            continue;
        }
        for _ in 0..100 {
            let middle = 0.5 * (low + high);
            *(if is_inside(middle) {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        assert!((inverse_step(p, v) * low - 1.0).abs() < 1e-9);
    }
    assert!((1..30).contains(&endless), "{endless} rays stay inside");
}

#[test]
fn a_step_through_the_apex_ends_there() {
    assert_eq!(inverse_step([6.0, 3.0, 4.0], [-12.0, -6.0, -8.0]), 2.0);
}

#[test]
fn the_scaling_takes_both_points_to_one() {
    for [p, q, _] in samples() {
        let scaling = Scaling::new(p, q);
        assert_same(scaling.apply(p), scaling.apply_inverse(q));
        assert_same(times(&scaling.square(), p), q);
    }
}

#[test]
fn the_scaling_is_symmetric_and_agrees_with_its_inverse_and_its_square() {
    for [p, q, v] in samples() {
        let scaling = Scaling::new(p, q);
        let matrix = [0, 1, 2].map(|i| scaling.apply([0, 1, 2].map(|j| f64::from(i == j))));
        assert_same(times(&matrix, v), scaling.apply(v));
        assert_same(scaling.apply_inverse(scaling.apply(v)), v);
        assert_same(scaling.apply(scaling.apply(v)), times(&scaling.square(), v));
    }
}

#[test]
fn the_scaling_maps_the_boundary_onto_itself() {
    for [p, q, v] in samples() {
        let image = Scaling::new(p, q).apply([v[1].hypot(v[2]), v[1], v[2]]);
        assert!((image[1].hypot(image[2]) / image[0] - 1.0).abs() < 1e-10);
    }
}

use super::estimate::{self, Sizes};
use super::least_curvature::{Curvatures, Evidence, Floor, Given, Search, Visibility, is_long};
use super::norms::relative_change;
use super::residual::relative;
use crate::linear::communicator::Communicator;
use crate::linear::testing::*;
use crate::problem::scaling::Scaling;
use crate::problem::shape::{Layout, Shape};

/// What a few steps show of a solid under the recommended diagonal.
const SOLID: Curvatures = Curvatures {
    theta: 2.3,
    lowest: 2.0,
    largest: 500.0,
    directions: 20,
};
const SHORT: Search = Search {
    is_long: false,
    is_exhausted: false,
};
const EXHAUSTED: Search = Search {
    is_exhausted: true,
    ..SHORT
};

fn evidence(given: Given, bulk: f64, visibility: Option<Visibility>) -> Evidence {
    Evidence {
        given,
        mean: Some(8.0),
        bulk: Some(bulk),
        visibility,
    }
}

#[test]
fn the_recommended_diagonal_stands_until_anything_speaks_against_it() {
    let floor = |bulk, seen, search| evidence(Given::Diagonal, bulk, None).floor(seen, search);
    assert_eq!(floor(4.0, SOLID, SHORT), Floor::Known(0.5));
    assert_eq!(floor(1.0, SOLID, SHORT), Floor::Untested);
    assert_eq!(
        floor(
            4.0,
            Curvatures {
                lowest: 0.9,
                ..SOLID
            },
            SHORT
        ),
        Floor::Untested
    );
    assert_eq!(
        floor(
            4.0,
            SOLID,
            Search {
                is_long: true,
                ..SHORT
            }
        ),
        Floor::Untested
    );
    assert_eq!(
        Evidence::new(Given::Diagonal).floor(SOLID, SHORT),
        Floor::Untested
    );
    assert_eq!(
        evidence(Given::Nothing, 4.0, None).floor(SOLID, SHORT),
        Floor::Untested
    );
    assert_eq!(
        [(24, 30), (25, 30), (25, 300)].map(|(products, unknowns)| is_long(products, unknowns)),
        [false, true, false]
    );
}

#[test]
fn a_found_error_gives_a_floor_and_a_hidden_one_leaves_only_rounding() {
    let floor =
        |visibility, search| evidence(Given::Nothing, 1.0, Some(visibility)).floor(SOLID, search);
    assert_eq!(floor(Visibility::Whole(0.01), SHORT), Floor::Known(0.005));
    assert_eq!(floor(Visibility::Whole(9.0), EXHAUSTED), Floor::Known(1.0));
    assert_eq!(floor(Visibility::Partial, SHORT), Floor::Unknown);
    assert_eq!(floor(Visibility::Partial, EXHAUSTED), Floor::Exhausted);
    let error = |unexplained| {
        estimate::scaled_error(
            0.0,
            unexplained,
            Floor::Unknown.curvature(2.3, 1.0, 1e-5),
            0.0,
        )
    };
    assert!(error(1e-14) > 1e-5 && error(1e-15) < 1e-5);
}

#[test]
fn diag_k_bounds_the_curvature_unless_rounding_shows_it_far_too_large() {
    let (bound, stiff) = (
        Evidence::new(Given::Bound),
        Curvatures {
            theta: 1e6,
            ..SOLID
        },
    );
    assert_eq!(bound.floor(SOLID, EXHAUSTED), Floor::Known(0.5));
    assert_eq!(
        bound.floor(
            Curvatures {
                theta: 0.01,
                ..SOLID
            },
            SHORT
        ),
        Floor::Known(0.01)
    );
    assert_eq!(bound.floor(stiff, SHORT), Floor::Known(0.5));
    assert_eq!(bound.floor(stiff, EXHAUSTED), Floor::Exhausted);
}

#[test]
fn rounding_shows_nothing_where_it_swallows_the_claimed_curvature() {
    let is_exhausted = |given, product: f64| {
        Evidence::new(given).is_exhausted(1e-15 * product, [1.0, product], 1.0)
    };
    assert!(is_exhausted(Given::Diagonal, 1e9) && is_exhausted(Given::Nothing, 1e16));
    assert!(!is_exhausted(Given::Diagonal, 1e16));
}

/// The model is exact on the span of S, and has theta elsewhere.
#[test]
fn the_estimate_is_near_or_above_the_true_error_of_a_linear_problem() {
    let (size, theta) = (40, 5.0);
    let a = flexibility(size, 1e4);
    for seed in 0..20 {
        let s = random_matrix(size, 1 + seed as usize, seed);
        let y = multiply(&a, &s);
        let unexplored = identity(size) - projector(&s);
        let model = outer(&y, &invert(&multiply(&transpose(&y), &s))) + &unexplored * theta;
        let error = random_matrix(size, 1, 100 + seed);
        let step = multiply(&invert(&model), &multiply(&a, &error));
        let unexplained = theta * multiply(&unexplored, &step).norm_l2();
        assert!(
            error.norm_l2() <= 2.0 * estimate::scaled_error(step.norm_l2(), unexplained, 1.0, 0.0)
        );
    }
}

#[test]
fn one_short_step_does_not_hide_a_drift() {
    let after_a_run = estimate::drift(&[1.0; 39], 0.0);
    assert!((after_a_run - 0.3 * 5.0).abs() < 1e-15);
    assert_eq!(
        estimate::drift(&[&[1.0; 30][..], &[0.0; 9]].concat(), 0.0),
        0.0
    );
}

#[test]
fn gaps_count_only_above_their_rounding() {
    assert_eq!(estimate::gap_error(1e-5, 1e9, 2.0), 0.0);
    assert!((estimate::gap_error(1e-5, 1.0, 2.0) - 5e-6).abs() < 1e-12);
    let sizes = Sizes {
        forces: 1.0,
        product: 1e6,
        gap_error: 1e-3,
    };
    assert!(
        estimate::is_at_rounding(sizes, 1e-8, 2.0) && !estimate::is_at_rounding(sizes, 1e-6, 2.0)
    );
}

#[test]
fn neither_a_large_force_nor_a_soft_part_hides_an_error() {
    let (shape, comm) = (
        Shape::new(2, 3, 0, Layout::Interleaved).unwrap(),
        &mut Communicator::default(),
    );
    let scaling = Scaling::new(shape, Some(&[1.0, 1.0, 1.0, 1e8, 1e8, 1e8]), None, comm).unwrap();
    // The stiff contact has nearly all of the force, and the soft one nearly all of the motion.
    let right = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];
    for slot in [0, 3] {
        let mut wrong = right;
        wrong[slot] = 0.9;
        let error = relative_change((&wrong, &right), &scaling, None, comm).unwrap();
        assert!((error - 0.1).abs() < 1e-6);
    }
}

#[test]
fn only_zero_is_small_beside_zero_and_nan_never_is() {
    let ratios = [(0.0, 0.0), (1e-300, 0.0), (f64::NAN, 1.0), (1.0, f64::NAN)]
        .map(|(error, size)| relative(error, size));
    assert_eq!(ratios, [0.0, f64::INFINITY, f64::INFINITY, f64::INFINITY]);
}

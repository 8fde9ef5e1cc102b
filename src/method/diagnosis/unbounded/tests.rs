use super::*;
use crate::linear::testing::identity;
use crate::method::job::Job;
use crate::method::testing::{COULOMB, TRESCA, job, law, loaded, with_session, words};
use crate::problem::law::DISK;
use faer::{Mat, mat};

fn refusal(ending: Result<(), Halt>) -> Option<String> {
    ending.err().map(|halt| match halt {
        Halt::Failed(error) => words(error),
        Halt::Short(_, reason) => panic!("{reason}"),
    })
}

/// Two contacts press on one node from either side, so equal normal forces meet only `compliance`.
fn is_pinch_refused(job: Job, compliance: f64) -> bool {
    let mut a = identity(6) * (1.0 + compliance);
    (a[(0, 3)], a[(3, 0)]) = (-1.0, -1.0);
    // Forces that run away lie only near the ray.
    let forces = [1000.0, 0.3, 0.0, 990.0, 0.0, -0.2];
    with_session(job, &a, async |session| {
        refusal(check(session, &forces).await)
    })
    .is_some()
}

fn overlapping(second: f64) -> Job {
    job(COULOMB, &[1.0, 0.0, 0.0, second, 0.0, 0.0])
}

/// A's row is zero in this component of the second contact, which b pushes.
fn clamped(law: Law, component: usize, push: f64) -> Option<String> {
    let (slot, mut b) = (3 + component, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    b[slot] = push;
    let a = Mat::from_fn(6, 6, |i, j| f64::from(i == j && i != slot));
    let job = Job {
        diagonal: Some((0..6).map(|i| a[(i, i)]).collect()),
        ..job(law, &b)
    };
    with_session(job, &a, async |session| {
        refusal(check_zero_rows(session).await)
    })
}

#[test]
fn contacts_at_odds_are_refused_only_if_no_room_is_left_between_them() {
    let is_refused = |second| is_pinch_refused(overlapping(second), 0.0);
    assert_eq!([-0.99, -1.0, -1.01].map(is_refused), [true, false, false]);
}

#[test]
fn a_very_small_curvature_bounds_the_forces() {
    assert!(!is_pinch_refused(overlapping(1.0), 1e-12));
}

#[test]
fn an_equality_bounds_the_forces_only_if_it_resists_the_ray() {
    let is_refused = |sign| {
        let g = mat![[1.0, 0.0, 0.0, sign, 0.0, 0.0]];
        is_pinch_refused(loaded(COULOMB, &g, &[1.0]), 0.0)
    };
    assert_eq!([1.0, -1.0].map(is_refused), [false, true]);
}

#[test]
fn an_overlap_at_a_clamped_node_is_refused_by_name_and_a_gap_is_not() {
    assert!(clamped(COULOMB, 0, 1.0).unwrap().contains("contact 1 "));
    assert_eq!(clamped(COULOMB, 0, -1.0), None);
}

#[test]
fn a_slip_bound_holds_a_clamped_tangent() {
    assert_eq!(clamped(TRESCA, 1, 1.0), None);
}

#[test]
fn a_bound_of_1e20_is_no_bound_but_one_of_1e9_is() {
    for (bound, is_refused) in [(f64::INFINITY, true), (1e20, true), (1e9, false)] {
        let pulled = clamped(law(-bound, 0.0, 0.0, DISK), 0, -1.0);
        let sheared = clamped(law(0.0, bound, 0.0, DISK), 2, 1.0);
        assert_eq!(
            [pulled.is_some(), sheared.is_some()],
            [is_refused; 2],
            "{bound:e}"
        );
    }
}

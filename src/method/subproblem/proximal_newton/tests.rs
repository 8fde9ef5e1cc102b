use super::*;
use crate::linear::testing::{assert_close, column, multiply};
use crate::method::testing::{COULOMB, Case, Planted, TRESCA};
use crate::problem::law::Law;

fn start(planted: &Planted, weight: f64) -> (Newton, SparseSystem, Point) {
    let (problem, system) = (&planted.problem, planted.sparse_system());
    let (mut newton, zero) = (Newton::new(problem).unwrap(), problem.origin().unwrap());
    newton
        .restart(problem, &zero, weight, system.curvature())
        .unwrap();
    (newton, system, zero)
}

fn assert_finds_planted(cases: impl IntoIterator<Item = Case>) {
    for planted in cases.into_iter().map(Case::sparse) {
        for weight in [1e-6, 1.0] {
            let (mut newton, mut system, zero) = start(&planted, weight);
            for _ in 0..30 {
                newton.step(&planted.problem, &mut system, &zero).unwrap();
                if newton.first_error < 1e-11 {
                    break;
                }
            }
            planted.assert_solved_by(&newton.point, 1e-9);
            let product = multiply(&planted.a, &column(&newton.point.x));
            assert_close(&column(&newton.point.ax), &product, 1e-12);
        }
    }
}

#[test]
fn it_finds_planted_solutions() {
    assert_finds_planted(Case::all(0));
}

#[test]
fn it_finds_planted_forces_and_multipliers_under_equalities() {
    assert_finds_planted(Case::all(3));
}

#[test]
fn it_finds_the_sum_of_the_forces_on_redundant_contacts() {
    for equalities in [0, 2] {
        assert_finds_planted(Case::all(equalities).map(|case| Case { twins: 3, ..case }));
    }
}

#[test]
fn with_the_right_active_set_a_piecewise_linear_problem_takes_one_step() {
    for law in [Law::FRICTIONLESS, TRESCA, COULOMB] {
        let planted = Case {
            dimension: 2,
            ..Case::new(law)
        }
        .sparse();
        let (mut newton, mut system, zero) = start(&planted, 0.0);
        let (problem, tau) = (&planted.problem, system.curvature());
        // Seen from zero, this gives the solution's v.
        let reaction = multiply(&planted.a, &planted.x) - column(&problem.b) - &planted.x * tau;
        newton.assume_active_set(problem, reaction.col_as_slice(0), tau);
        newton.step(problem, &mut system, &zero).unwrap();
        planted.assert_solved_by(&newton.point, 1e-12);
        assert!(!newton.has_switched);
        assert!((newton.stride - planted.x.norm_l2()).abs() < 1e-11);
    }
}

#[test]
fn a_step_that_is_not_finite_is_taken_back_for_a_larger_weight() {
    let planted = Case::new(COULOMB).sparse();
    let (mut newton, mut system, zero) = start(&planted, 0.1);
    newton.change.x.fill(f64::NAN);
    newton.step(&planted.problem, &mut system, &zero).unwrap();
    assert_eq!((&newton.point.x, &newton.point.ax), (&zero.x, &zero.ax));
    assert!(newton.weight > 0.1);
}

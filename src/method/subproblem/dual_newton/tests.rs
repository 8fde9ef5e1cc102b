use super::*;
use crate::method::testing::{COULOMB, Case, LowRankModel, Planted, TRESCA};
use crate::problem::blocks;
use crate::problem::law::Law;
use std::sync::Arc;

/// With nothing unexplored, the model must be solved exactly.
struct Explored;

impl Norms for Explored {
    fn squared_mismatch(&self, defect: &[f64]) -> f64 {
        dot(defect, defect)
    }

    fn unexplored(&self, _: &[f64], _: f64) -> f64 {
        0.0
    }
}

/// From zero, and from the active set there.
fn solve(
    Planted { problem, .. }: &Planted,
    model: &LowRankModel,
    is_frugal: bool,
) -> (Trial, Point) {
    let accuracy = Accuracy {
        closing: 1.0,
        amplification: 1.0,
        negligible: 1e-10,
        size: 0.0,
    };
    let reaction: Vec<f64> = problem.b.iter().map(|b| -b).collect();
    model.with_system(problem, |model| {
        let mut point = problem.origin().unwrap();
        let mut newton = DualNewton {
            panels: &model.all_panels(),
            model,
            norms: &Explored,
            current: &point,
            imbalance: &problem.constraints.totals,
            accuracy: &accuracy,
            is_frugal,
        };
        let trial = newton
            .solve(&reaction, &mut Communicator::default())
            .unwrap();
        point.x.copy_from_slice(model.outputs[0]);
        let weights = &trial.weights[..problem.constraints.len()];
        add_scaled(&mut point.multipliers, -model.theta, weights);
        (trial, point)
    })
}

fn assert_finds_planted(cases: impl IntoIterator<Item = Case>, tolerance: f64) {
    for case in cases {
        let (planted, model) = case.low_rank();
        for is_frugal in [false, true] {
            let (trial, point) = solve(&planted, &model, is_frugal);
            assert!(trial.is_solved, "{case:?}");
            planted.assert_solved_by(&point, tolerance);
        }
    }
}

#[test]
fn it_finds_planted_solutions() {
    assert_finds_planted(Case::all(0), 1e-9);
}

#[test]
fn it_finds_planted_forces_and_multipliers_under_equalities() {
    assert_finds_planted(Case::all(3), 1e-9);
}

#[test]
fn it_finds_the_sum_of_the_forces_on_redundant_contacts() {
    let twinned = |law| Case {
        twins: 3,
        ..Case::new(law)
    };
    assert_finds_planted([Law::FRICTIONLESS, TRESCA, COULOMB].map(twinned), 1e-7);
}

#[test]
fn open_contacts_get_exact_zeros() {
    let (planted, model) = Case::new(COULOMB).low_rank();
    let (trial, point) = solve(&planted, &model, false);
    assert!(blocks(&point.x).iter().step_by(3).all(|x| *x == [0.0; 3]));
    assert!((trial.square / planted.x.squared_norm_l2() - 1.0).abs() < 1e-9);
}

#[test]
fn a_load_that_is_not_a_number_in_an_equality_is_never_solved() {
    let (mut planted, model) = Case {
        equalities: 1,
        ..Case::new(COULOMB)
    }
    .low_rank();
    Arc::get_mut(&mut planted.problem.constraints)
        .unwrap()
        .totals[0] = f64::NAN;
    assert!(!solve(&planted, &model, false).0.is_solved);
}

#[test]
fn equalities_that_no_admissible_forces_meet_are_never_solved() {
    let (mut planted, model) = Case {
        equalities: 30,
        ..Case::new(Law::FRICTIONLESS)
    }
    .low_rank();
    // They fix all twelve normal forces, so the opposite load needs negative ones.
    let totals = &mut Arc::get_mut(&mut planted.problem.constraints)
        .unwrap()
        .totals;
    totals.iter_mut().for_each(|total| *total = -*total);
    assert!(!solve(&planted, &model, false).0.is_solved);
}

use super::*;
use crate::linear::testing::{assert_close, column, multiply};
use crate::method::testing::{COULOMB, Case, Planted, TRESCA, law};
use crate::problem::law::{DISK, Law};
use crate::problem::laws::Laws;

/// Follows a path to a duality gap at which the cone's arithmetic still holds.
fn follow(
    problem: &Problem,
    system: &mut impl System,
    start: Start,
    guess: &Point,
) -> InteriorPoint {
    let comm = &mut Communicator::default();
    let mut path = InteriorPoint::start(problem, system, (guess, 5.0), start, comm).unwrap();
    while path.duality_gap() > 1e-10 && path.advance(problem, system, comm).unwrap().is_some() {
        for (law, x) in problem.laws.iter().zip(blocks(&path.point.x)) {
            assert!(x[0] > law.lower);
            assert!(start.friction == Friction::Held || law.project(*x) == *x);
        }
    }
    path
}

fn from_zero(planted: &Planted, start: Start) -> InteriorPoint {
    let problem = &planted.problem;
    follow(
        problem,
        &mut planted.sparse_system(),
        start,
        &problem.origin().unwrap(),
    )
}

#[test]
fn the_path_leads_to_the_planted_solution_of_a_sparse_system() {
    for planted in Case::all(0).chain(Case::all(3)).map(Case::sparse) {
        let path = from_zero(&planted, PATHS[0]);
        planted.assert_solved_by(&path.point, 1e-5);
        assert!(INTERIOR_STEPS - path.steps_left <= 20);
        let product = multiply(&planted.a, &column(&path.point.x));
        assert_close(&column(&path.point.ax), &product, 1e-12);
    }
}

#[test]
fn the_path_leads_to_the_planted_solution_of_a_low_rank_system() {
    for (planted, model) in Case::all(0).chain(Case::all(3)).map(Case::low_rank) {
        let (problem, zero) = (&planted.problem, planted.problem.origin().unwrap());
        let path = model.with_system(problem, |system| follow(problem, system, PATHS[0], &zero));
        planted.assert_solved_by(&path.point, 1e-5);
    }
}

#[test]
fn a_start_somewhat_too_small_or_far_too_large_leads_there_too() {
    let planted = Case::new(COULOMB).sparse();
    for growth in [1e-2, 1e3] {
        let path = from_zero(&planted, Start::new(Friction::Coulomb, growth));
        planted.assert_solved_by(&path.point, 1e-5);
    }
}

#[test]
fn slip_bounds_held_at_the_solution_lead_back_to_it() {
    let planted = Case::new(COULOMB).sparse();
    let mut guess = planted.problem.origin().unwrap();
    guess.x.copy_from_slice(planted.x.col_as_slice(0));
    guess
        .ax
        .copy_from_slice(multiply(&planted.a, &planted.x).col_as_slice(0));
    let path = follow(
        &planted.problem,
        &mut planted.sparse_system(),
        PATHS[1],
        &guess,
    );
    planted.assert_solved_by(&path.point, 1e-5);
}

#[test]
fn a_load_that_is_not_a_number_ends_the_path_where_it_starts() {
    let mut planted = Case::new(COULOMB).sparse();
    planted.problem.b[4] = f64::NAN;
    let path = from_zero(&planted, PATHS[0]);
    assert_eq!(path.steps_left, 0);
    assert!(path.point.x.iter().all(|entry| entry.is_finite()));
}

#[test]
fn bounds_of_1e20_give_the_same_path_as_infinite_ones() {
    let end = |odd: Law| {
        let mut planted = Case::new(TRESCA).sparse();
        let count = planted.problem.laws.len();
        // The contacts that stick are off their bounds, so the solution stays.
        planted.problem.laws = Laws::new(count, |i| if i % 3 == 1 { odd } else { TRESCA }).unwrap();
        let path = from_zero(&planted, PATHS[0]);
        planted.assert_solved_by(&path.point, 1e-5);
        path.point.x
    };
    let no_floor = |far: f64| end(law(-far, TRESCA.cohesion, 0.0, DISK));
    let no_slip = |far: f64| end(law(0.0, far, 0.0, DISK));
    assert_eq!(no_floor(1e20), no_floor(f64::INFINITY));
    assert_eq!(no_slip(1e20), no_slip(f64::INFINITY));
}

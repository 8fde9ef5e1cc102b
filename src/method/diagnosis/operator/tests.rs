use super::*;
use crate::linear::testing::identity;
use crate::method::testing::{COULOMB, job, loaded, with_session};

#[test]
fn the_asymmetry_of_published_matrices_passes() {
    assert_eq!(check_symmetry(2.5e-3, || unreachable!()), Ok(()));
}

#[test]
fn a_large_asymmetry_is_refused_with_its_place_and_size() {
    let Err(Error::BadOperator(words)) = check_symmetry(0.3, || " at contact 7".into()) else {
        panic!("not refused");
    };
    assert!(words.contains("unsymmetric at contact 7:") && words.contains("by 30%"));
}

#[test]
fn a_negative_curvature_is_refused_only_beyond_rounding_and_the_products_error() {
    for unit in [1e-9, 1.0, 1e9] {
        let check = |curvature: f64, error: f64| check_sign(curvature * unit, unit, error * unit);
        assert_eq!(
            [check(0.0, 0.0), check(-1e-6, 0.0), check(-0.01, 0.02)],
            [Ok(()), Ok(()), Ok(())]
        );
        assert!(matches!(check(-0.01, 0.005), Err(Error::BadOperator(_))));
    }
}

#[test]
fn an_inexact_product_names_the_tolerance_that_it_allows() {
    let halt = inexact(3.2e-5);
    assert!(matches!(halt, Halt::Short(Status::InexactProduct, words) if words.contains("3e-5;")));
}

#[test]
fn a_stall_blames_the_load_only_under_equalities() {
    let (a, load) = (identity(3), [1.0, 0.0, 0.0]);
    for (job, is_blamed) in [
        (job(COULOMB, &load), false),
        (loaded(COULOMB, &a, &load), true),
    ] {
        let halt = with_session(job, &a, async |session| stalled(session));
        assert!(
            matches!(halt, Halt::Short(Status::Stalled, words) if words.contains("load") == is_blamed)
        );
    }
}

use super::*;
use crate::linear::testing::identity;
use crate::method::driver;
use crate::method::halt::Halt;
use crate::method::recycled::Recycled;
use crate::method::testing::{COULOMB, loaded, with_session, words};
use faer::mat;

/// Whether a point counts as sliding if its soft equalities leave this much of a load of 1.
fn slides(left: [f64; 2]) -> bool {
    let job = loaded(
        COULOMB,
        &mat![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        &[0.6, 0.8],
    );
    with_session(job, &identity(3), async |session| {
        let mut point = session.problem.origin().unwrap();
        point.multipliers = left.map(|part| part / SLIDING_SOFTNESS).to_vec();
        session.offer(&point, 0.0);
        find(session).unwrap().is_some()
    })
}

#[test]
fn friction_must_fall_clearly_short_of_the_load() {
    let found = [0.0, 0.005, 0.02, -0.5].map(|left| slides([0.0, left]));
    assert_eq!(found, [false, false, true, true]);
}

#[test]
fn a_motion_that_closes_or_opens_a_contact_is_not_steady_sliding() {
    let found = [1e-5, 0.01, -0.01].map(|closing| slides([closing, 0.5]));
    assert_eq!(found, [true, false, false]);
}

#[test]
fn a_press_fit_holds_mu_times_its_pressure_and_slides_under_more() {
    // With A = I, the overlap of 1 makes a pressure of 1.
    let solve = |share: f64| {
        let job = loaded(COULOMB, &mat![[0.0, 1.0, 0.0]], &[share * COULOMB.mu]);
        with_session(job, &identity(3), async |session| {
            driver::solve(session, &mut Recycled::default()).await
        })
    };
    assert!(solve(0.95).is_ok());
    let Err(Halt::Failed(error)) = solve(1.05) else {
        panic!("not refused");
    };
    assert!(words(error).contains("it slides"));
}

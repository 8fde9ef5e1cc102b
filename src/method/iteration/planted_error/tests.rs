use super::*;
use crate::linear::testing::{flexibility, outer};
use crate::method::iteration::probes::random_pair;
use crate::method::stop::least_curvature::{Evidence, Given};
use crate::method::testing::{TRESCA, job, with_session};
use faer::Mat;

const SIZE: usize = 90;

/// The least curvature that the search reports, if it finds the error.
fn floor_of(a: &Mat<f64>) -> Option<f64> {
    with_session(job(TRESCA, &[1.0; SIZE]), a, async |session| {
        let context = &mut session.context();
        let mut model = Model::new(context, &Evidence::new(Given::Nothing), false, None).unwrap();
        let probe = random_pair(context).await.ok().unwrap();
        match search(context, &mut model, probe).await.ok().unwrap() {
            Visibility::Whole(curvature) => Some(curvature),
            Visibility::Partial => None,
        }
    })
}

#[test]
fn the_error_is_found_where_all_curvatures_are_alike() {
    assert_eq!(floor_of(&flexibility(SIZE, 1e3)), Some(1.0));
}

#[test]
fn a_stiff_part_is_either_measured_or_reported_as_hidden() {
    let solid = flexibility(SIZE, 30.0);
    for curvature in [1e-2, 1e-3, 1e-6, 1e-12, 0.0_f64] {
        for contact in [0, 7, 29] {
            let root = Mat::from_fn(SIZE, SIZE, |i, j| {
                f64::from(i == j)
                    * if i / 3 == contact {
                        curvature.sqrt()
                    } else {
                        1.0
                    }
            });
            let floor = floor_of(&outer(&root, &solid));
            assert!(
                floor.is_none_or(|floor| floor <= 10.0 * curvature),
                "{floor:?} for {curvature}"
            );
        }
    }
}

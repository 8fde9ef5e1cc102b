use super::*;
use crate::linear::testing::identity;
use crate::method::testing::{COULOMB, ELLIPSE, TRESCA, law, loaded, with_session, words};
use crate::problem::inner;
use crate::problem::law::DISK;
use crate::random::Random;
use faer::mat;

fn verdict(law: Law, g: &Mat<f64>, e: &[f64]) -> Option<String> {
    let run = async |session: &mut Session| check(session).err().map(words);
    with_session(loaded(law, g, e), &identity(g.ncols()), run)
}

/// The most work on `motion` among forces on the rim of the admissible set, up to this normal force.
fn most_work(law: Law, motion: Block, highest: f64) -> f64 {
    let normals = (0..=8).map(|k| law.lower + (highest - law.lower) * f64::from(k) / 8.0);
    let works = normals.chain([law.lower.max(0.0)]).flat_map(|normal| {
        let [first, second] = law
            .axes
            .map(|axis| axis * (law.cohesion + law.mu * normal.max(0.0)));
        (0..360).map(move |degrees| {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            inner(motion, [normal, first * cos, second * sin])
        })
    });
    works.fold(f64::MIN, f64::max)
}

#[test]
fn the_support_and_its_growth_are_those_of_brute_force() {
    let mut random = Random::new(1);
    let mixed = [law(0.5, 0.2, 0.6, [0.0, 1.0]), law(-2.0, 0.2, 0.6, DISK)];
    for law in [Law::FRICTIONLESS, TRESCA, COULOMB, ELLIPSE]
        .into_iter()
        .chain(mixed)
    {
        for _ in 0..20 {
            let motion = [(); 3].map(|()| random.probe_entry());
            let [work, excess] = support(&law, motion, 1e12);
            let [low, high] = [law.lower.max(0.0), 10.0];
            let (least, most) = (most_work(law, motion, low), most_work(law, motion, high));
            assert!((work - least).abs() < 1e-3, "{law:?} {motion:?}");
            assert!(most <= work + high * excess.sqrt() + 1e-12);
            let growth = (most_work(law, motion, 1e6) - least) / 1e6;
            assert!((excess.sqrt() - growth).abs() < 1e-3, "{law:?} {motion:?}");
        }
    }
}

#[test]
fn forces_without_bounds_can_work_on_all_of_a_motion() {
    for law in [Law::FREE, law(-1e20, 1e20, 0.0, DISK)] {
        assert_eq!(support(&law, [-2.0, 3.0, 6.0], 1e12), [0.0, 49.0]);
    }
}

/// The resultant force on each body's two contacts.
fn resultants(bodies: usize) -> Mat<f64> {
    Mat::from_fn(3 * bodies, 6 * bodies, |i, j| {
        f64::from(i / 3 == j / 6 && i % 3 == j % 3)
    })
}

#[test]
fn a_load_just_inside_the_friction_cone_passes_and_one_just_outside_is_refused() {
    // The rows of twenty bodies are too many for dense columns.
    for (bodies, unit) in [(1, 1.0), (1, 1e-8), (1, 1e8), (20, 1.0)] {
        for law in [COULOMB, ELLIPSE] {
            for (share, is_refused) in [(0.99, false), (1.01, true)] {
                let [first, second] = law.axes.map(|axis| share * law.mu * axis * unit);
                let mut e = [unit, 0.0, 0.0].repeat(bodies);
                (e[1], e[2]) = (0.6 * first, -0.8 * second);
                let found = verdict(law, &resultants(bodies), &e);
                assert_eq!(
                    found.is_some(),
                    is_refused,
                    "{bodies} {unit} {law:?} {share}"
                );
            }
        }
    }
}

#[test]
fn trescas_bounds_add_up_whatever_the_pressure() {
    let is_refused = |share: f64| {
        verdict(
            TRESCA,
            &resultants(1),
            &[5.0, 0.0, share * 2.0 * TRESCA.cohesion],
        )
        .is_some()
    };
    assert_eq!([0.99, 1.01].map(is_refused), [false, true]);
}

#[test]
fn a_load_that_pulls_one_body_off_is_refused() {
    let words = verdict(COULOMB, &resultants(2), &[1.0, 0.0, 0.0, -1.0, 0.0, 0.0]).unwrap();
    assert!(words.contains("meet the equalities") && words.contains("pulls the body off"));
}

#[test]
fn a_grip_may_need_a_large_force_but_not_an_absurd_one() {
    // Nothing limits the pressure, and 1 / mu of it holds the load.
    let is_refused =
        |mu| verdict(law(0.0, 0.0, mu, DISK), &mat![[0.0, 1.0, 0.0]], &[1.0]).is_some();
    assert_eq!([1e-2, 1e-5, 1e-9].map(is_refused), [false, false, true]);
}

#[test]
fn a_lower_bound_of_minus_1e20_does_not_hide_an_overload() {
    let g = mat![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let is_refused = |load| verdict(law(-1e20, 1.0, 0.0, DISK), &g, &[-1.0, load]).is_some();
    assert_eq!([0.5, 2.0].map(is_refused), [false, true]);
}

#[test]
fn a_load_that_is_noise_beside_the_preload_counts_as_balanced() {
    // Without friction nothing holds a sideways load, so even the least has an exact proof.
    let preloaded = law(1.0, 0.0, 0.0, DISK);
    let is_refused = |load| verdict(preloaded, &mat![[0.0, 1.0, 0.0]], &[load]).is_some();
    assert_eq!([1e-9, 1e-5].map(is_refused), [false, true]);
}

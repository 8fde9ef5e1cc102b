use super::shape::LEAST_GAIN;
use super::{Modes, Spectral};
use crate::linear::communicator::Communicator;
use crate::linear::dense::{Llt, columns};
use crate::linear::testing::*;
use faer::Mat;

const SIZE: usize = 40;
const THETA: f64 = 1.5;

fn operator(is_unsymmetric: bool) -> Mat<f64> {
    let noise = random_matrix(SIZE, SIZE, 9);
    flexibility(SIZE, 1e3) + (&noise - transpose(&noise)) * (0.1 * f64::from(is_unsymmetric))
}

/// Modes of some other operator. As after a change of the contacts, they are not orthonormal.
fn guess() -> Modes {
    let vectors = sines(SIZE).subcols(0, 3).to_owned() + random_matrix(SIZE, 3, 5) * 0.03;
    Modes {
        theta: THETA,
        values: vec![700.0, 200.0, 20.0],
        vectors: columns(&vectors).into_iter().map(Vec::from).collect(),
    }
}

fn model(spectral: &Spectral) -> Mat<f64> {
    let shape = spectral.shape(THETA, &mut Communicator::default()).unwrap();
    identity(SIZE) * THETA + outer(&spectral.vectors(&shape).unwrap(), &shape.gains)
}

fn teach(spectral: &mut Spectral, a: &Mat<f64>, x: &Mat<f64>, springs: Option<&[f64]>) {
    for (x, y) in columns(x).into_iter().zip(columns(&multiply(a, x))) {
        assert!(
            spectral
                .learn([x, y], springs, 0.0, &mut Communicator::default())
                .unwrap()
                .is_learnt
        );
    }
}

fn is_definite(matrix: &Mat<f64>) -> bool {
    Llt::new(matrix + transpose(matrix)).is_some()
}

/// With and without a guess, and for few directions and so many that the basis is full.
fn for_each_model(
    is_unsymmetric: bool,
    springs: Option<&[f64]>,
    check: impl Fn(&Mat<f64>, [&Mat<f64>; 2]),
) {
    for (has_guess, count) in [(false, 1), (false, 8), (true, 1), (true, 8), (true, 25)] {
        let (a, x) = (operator(is_unsymmetric), random_matrix(SIZE, count, 1));
        let mut spectral = Spectral::new(SIZE, 1.0, is_unsymmetric);
        if has_guess {
            spectral
                .adopt(guess(), &mut Communicator::default())
                .unwrap();
        }
        teach(&mut spectral, &a, &x, springs);
        check(&model(&spectral), [&x, &multiply(&a, &x)]);
    }
}

fn assert_exact_and_definite(model: &Mat<f64>, [x, y]: [&Mat<f64>; 2]) {
    // Modes that are within `LEAST_GAIN` of theta are left out.
    assert!((multiply(model, x) - y).norm_l2() <= LEAST_GAIN * THETA * x.norm_l2());
    assert!(is_definite(model));
}

fn springs(size: f64) -> Vec<f64> {
    (0..SIZE).map(|i| size * (i % 3) as f64).collect()
}

#[test]
fn the_model_is_exact_on_its_directions() {
    for_each_model(false, None, assert_exact_and_definite);
}

#[test]
fn so_it_is_for_an_unsymmetric_operator() {
    for_each_model(true, None, assert_exact_and_definite);
}

/// They are too soft to make a stiffness negative, which the model would turn positive.
#[test]
fn so_it_is_with_soft_springs() {
    for is_unsymmetric in [false, true] {
        for_each_model(
            is_unsymmetric,
            Some(&springs(1e-3)),
            assert_exact_and_definite,
        );
    }
}

#[test]
fn with_stiff_springs_the_model_stays_definite() {
    for (is_unsymmetric, size) in [(false, 1.0), (false, 1e3), (true, 1.0)] {
        for_each_model(is_unsymmetric, Some(&springs(size)), |model, _| {
            assert!(is_definite(model))
        });
    }
}

#[test]
fn the_model_is_the_block_bfgs_update_of_its_guess() {
    let (a, x) = (operator(false), random_matrix(SIZE, 6, 1));
    let mut spectral = Spectral::new(SIZE, 1.0, false);
    let Modes {
        values, vectors, ..
    } = guess();
    let gains = Mat::from_fn(3, 3, |i, j| f64::from(i == j) * (values[i] - THETA));
    let first = identity(SIZE) * THETA + outer(&from_columns(&vectors), &gains);
    spectral
        .adopt(guess(), &mut Communicator::default())
        .unwrap();
    assert_close(&model(&spectral), &first, 1e-12);

    teach(&mut spectral, &a, &x, None);
    let along_x = |matrix: &Mat<f64>| {
        outer(
            &multiply(matrix, &x),
            &invert(&outer(&transpose(&x), matrix)),
        )
    };
    assert_close(
        &model(&spectral),
        &(&first - along_x(&first) + along_x(&a)),
        1e-10,
    );
}

#[test]
fn a_direction_in_the_span_is_not_learnt_twice() {
    let (a, x) = (operator(false), random_matrix(SIZE, 4, 1));
    let mut spectral = Spectral::new(SIZE, 1.0, false);
    teach(&mut spectral, &a, &x, None);
    let (before, again) = (model(&spectral), multiply(&x, &random_matrix(4, 1, 2)));
    let product = multiply(&a, &again);
    let pair = [again.col_as_slice(0), product.col_as_slice(0)];
    assert!(
        !spectral
            .learn(pair, None, 0.0, &mut Communicator::default())
            .unwrap()
            .is_learnt
    );
    assert_close(&model(&spectral), &before, 1e-10);
}

#[test]
fn compression_keeps_the_dominant_modes() {
    let (a, eigenvectors) = (operator(false), sines(SIZE));
    let mut spectral = Spectral::new(SIZE, 1.0, false);
    let x = multiply(
        &eigenvectors.subcols(0, 8).to_owned(),
        &random_matrix(8, 8, 1),
    );
    teach(&mut spectral, &a, &x, None);
    spectral
        .compress(THETA, 3, &mut Communicator::default())
        .unwrap();
    assert!(spectral.width() == 3 && !spectral.has_pairs());
    let kept = projector(&eigenvectors.subcols(0, 3).to_owned());
    let expected = multiply(&a, &kept) + (identity(SIZE) - kept) * THETA;
    assert_close(&model(&spectral), &expected, 1e-10);
}

#[test]
fn an_exact_pair_replaces_one_whose_error_would_spoil_it() {
    let (a, comm) = (operator(false), &mut Communicator::default());
    let (first, error) = (sines(SIZE).subcols(0, 1).to_owned(), 1.0);
    let mut spectral = Spectral::new(SIZE, 1.0, false);
    let inexact = multiply(&a, &first) + &first * error;
    let pair = [first.col_as_slice(0), inexact.col_as_slice(0)];
    assert!(spectral.learn(pair, None, error, comm).unwrap().is_learnt);
    let second = &first + sines(SIZE).subcols(SIZE - 1, 1) * 1e-3;
    teach(&mut spectral, &a, &second, None);
    assert_close(
        &multiply(&model(&spectral), &second),
        &multiply(&a, &second),
        1e-6,
    );
}

use super::directions::Directions;
use super::low_rank_matrix;
use crate::linear::column::Column;
use crate::linear::communicator::Communicator;
use crate::linear::dense::{Llt, columns, entries};
use crate::linear::testing::*;
use crate::method::oracle::Pair;
use faer::Mat;

const SIZE: usize = 30;

/// Admits each column at unit length, with its product.
fn directions_of(a: &Mat<f64>, steps: &Mat<f64>) -> Directions {
    let (mut directions, comm) = (Directions::default(), &mut Communicator::default());
    for step in columns(steps) {
        let s = column(step) * column(step).norm_l2().recip();
        let pair = Pair {
            s: entries(&s),
            y: entries(&multiply(a, &s)),
        };
        let known = directions.inner_products(step, comm).unwrap();
        let candidate = directions.examine(&pair, known, true, comm).unwrap();
        assert!(candidate.asymmetry < 1e-14);
        directions.admit(pair, candidate);
    }
    directions
}

fn widened<'a>(columns: impl Iterator<Item = Column<'a>>) -> Mat<f64> {
    let read = |column: Column| {
        let mut entries = vec![0.0; SIZE];
        column.read(0, &mut entries);
        entries
    };
    from_columns(&columns.map(read).collect::<Vec<_>>())
}

/// S and Y.
fn matrices(directions: &Directions) -> [Mat<f64>; 2] {
    [0, 1].map(|first| widened(directions.columns().skip(first).step_by(2)))
}

fn model(directions: &Directions, theta: f64, shift: f64) -> Mat<f64> {
    let matrix = low_rank_matrix(directions, theta, shift);
    let z = widened(matrix.columns.into_iter());
    (identity(SIZE) + outer(&z, &invert(&matrix.inverse))) * matrix.theta
}

fn assert_exact_on_its_directions(directions: &Directions, a: &Mat<f64>) {
    let [s, y] = matrices(directions);
    assert_close(&y, &multiply(a, &s), 1e-10);
    assert_close(&directions.gram, &multiply(&transpose(&s), &s), 1e-10);
    assert_close(&directions.energy, &multiply(&transpose(&y), &s), 1e-10);
    assert_close(&multiply(&model(directions, 0.7, 0.0), &s), &y, 1e-9);
}

#[test]
fn the_model_is_the_block_bfgs_update() {
    let a = flexibility(SIZE, 1e3);
    for count in [1, 2, 12] {
        let directions = directions_of(&a, &random_matrix(SIZE, count, 1));
        assert_exact_on_its_directions(&directions, &a);
        let [s, y] = matrices(&directions);
        let expected = outer(&y, &invert(&multiply(&transpose(&y), &s)))
            + (identity(SIZE) - projector(&s)) * 3.0;
        assert_close(&model(&directions, 3.0, 0.0), &expected, 1e-11);
    }
}

#[test]
fn the_shift_keeps_the_model_of_a_singular_operator_definite() {
    let a = projector(&random_matrix(SIZE, 3, 2));
    let directions = directions_of(&a, &random_matrix(SIZE, 8, 1));
    let ([s, y], shifted) = (matrices(&directions), model(&directions, 1.0, 1e-6));
    assert_close(&multiply(&shifted, &s), &y, 1e-3);
    assert!(Llt::new(shifted - identity(SIZE) * 1e-7).is_some());
}

/// All but the last direction span the eigenvectors of the twelve largest eigenvalues, so those are Ritz vectors.
fn assert_compression_keeps_what_matters(mut directions: Directions, a: &Mat<f64>) {
    let (count, [old, _]) = (directions.len(), matrices(&directions));
    let (freed, _) = directions
        .compress(4, 3, &mut Communicator::default())
        .unwrap();
    assert_eq!((directions.len(), freed.len()), (7, count - 7));
    let [s, _] = matrices(&directions);
    let (dominant, newest) = (
        sines(SIZE).subcols(0, 4).to_owned(),
        old.subcols(count - 3, 3).to_owned(),
    );
    assert_close(&multiply(&projector(&s), &dominant), &dominant, 1e-8);
    // They must stay last for the next compression.
    assert_close(
        &multiply(&projector(&s.subcols(4, 3).to_owned()), &newest),
        &newest,
        1e-12,
    );
    assert_exact_on_its_directions(&directions, a);
}

/// One more follows them, which compression leaves as it is.
fn steps_in_the_dominant_span(count: usize) -> Mat<f64> {
    let mut steps = random_matrix(SIZE, count + 1, 4);
    steps.subcols_mut(0, count).copy_from(multiply(
        &sines(SIZE).subcols(0, 12).to_owned(),
        &random_matrix(12, count, 3),
    ));
    steps
}

#[test]
fn compression_keeps_the_dominant_ritz_vectors_and_the_newest_directions() {
    let a = flexibility(SIZE, 1e3);
    assert_compression_keeps_what_matters(directions_of(&a, &steps_in_the_dominant_span(12)), &a);
}

#[test]
fn compression_keeps_them_when_the_directions_are_dependent() {
    let a = flexibility(SIZE, 1e3);
    for count in [16, 20, 28] {
        let directions = directions_of(&a, &steps_in_the_dominant_span(count));
        assert!(Llt::new(directions.gram.clone()).is_none());
        assert_compression_keeps_what_matters(directions, &a);
    }
}

#[test]
fn directions_in_single_precision_serve_as_the_others_do() {
    let (a, comm) = (flexibility(SIZE, 1e3), &mut Communicator::default());
    let (steps, v) = (
        random_matrix(SIZE, 12, 1),
        entries(&random_matrix(SIZE, 1, 2)),
    );
    let [mut single, mut double] = [(); 2].map(|()| directions_of(&a, &steps));
    single.narrow(comm).unwrap();
    assert_eq!(
        single
            .columns()
            .filter(|column| matches!(column, Column::Single(_)))
            .count(),
        22
    );
    assert!(single.error_bound() > 0.0);
    let [single, double] = [&mut single, &mut double].map(|directions| {
        directions.compress(4, 3, comm).unwrap();
        let mut sum = v.clone();
        let weights = directions.along_directions(&v, comm).unwrap();
        directions.add_products(&weights, &mut sum);
        column(&sum)
    });
    assert_close(&single, &double, 1e-6);
}

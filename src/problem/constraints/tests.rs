use super::{Constraints, Equalities};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::entries;
use crate::linear::testing::*;
use crate::matrix::Matrix;
use crate::problem::scaling::Scaling;
use crate::problem::shape::{Layout, Shape};
use faer::Mat;

const UNKNOWNS: usize = 180;

/// Three rows for each body, which has four contacts and shares one with the next.
fn rows_of(bodies: usize) -> Mat<f64> {
    let values = random_matrix(3 * bodies, UNKNOWNS, 1);
    Mat::from_fn(3 * bodies, UNKNOWNS, |i, j| {
        f64::from((i / 3 * 9..i / 3 * 9 + 12).contains(&j)) * values[(i, j)]
    })
}

/// Also returns G in the scaled unknowns.
fn constraints(g: &Mat<f64>, e: &Mat<f64>) -> Result<(Constraints, Mat<f64>), Error> {
    let shape = Shape::new(UNKNOWNS / 3, 3, 0, Layout::Interleaved)?;
    let diagonal: Vec<f64> = (0..UNKNOWNS).map(|i| (1 + i / 3 % 5) as f64).collect();
    let comm = &mut Communicator::default();
    let scaling = Scaling::new(shape, Some(&diagonal), None, comm)?;
    let equalities = Equalities {
        g: Matrix::listed(g.nrows(), UNKNOWNS, |put| {
            (0..g.nrows()).for_each(|i| (0..UNKNOWNS).for_each(|j| put(i, j, g[(i, j)])))
        })?,
        e: entries(e),
        mode_dofs: Vec::new(),
        mode_errors: [0.0; 2],
    };
    let scaled = Mat::from_fn(g.nrows(), UNKNOWNS, |i, j| g[(i, j)] / diagonal[j].sqrt());
    Ok((
        Constraints::new(&equalities, (shape, &scaling), 0, comm)?,
        scaled,
    ))
}

#[test]
fn the_rows_describe_the_hosts_plane() {
    for bodies in [2, 19] {
        let (e, x) = (
            random_matrix(3 * bodies, 1, 2),
            random_matrix(UNKNOWNS, 1, 3),
        );
        let (constraints, g) = constraints(&rows_of(bodies), &e).unwrap();
        assert_eq!(
            constraints.groups.len(),
            if bodies == 2 { 1 } else { bodies }
        );
        let q = from_columns(&constraints.dense_rows(UNKNOWNS).unwrap());
        for group in &constraints.groups {
            let own = q.subcols(group.rows.start, group.rows.len()).to_owned();
            assert_close(
                &multiply(&transpose(&own), &own),
                &identity(own.ncols()),
                1e-14,
            );
        }
        assert_close(
            &column(&constraints.times(&entries(&x))),
            &multiply(&transpose(&q), &x),
            1e-14,
        );

        let miss = &e - multiply(&g, &x);
        let expected = outer(&transpose(&miss), &invert(&multiply(&g, &transpose(&g))));
        let residual = constraints
            .residual(&entries(&x), &mut Communicator::default())
            .unwrap();
        assert_close(
            &column(&[constraints.squared_distance(&residual).unwrap()]),
            &expected,
            1e-10,
        );
    }
}

#[test]
fn the_hosts_multipliers_give_the_same_motion() {
    for bodies in [2, 19] {
        let (constraints, g) =
            constraints(&rows_of(bodies), &random_matrix(3 * bodies, 1, 2)).unwrap();
        let weights = entries(&random_matrix(3 * bodies, 1, 3));
        let motion: Vec<f64> = (0..UNKNOWNS / 3)
            .flat_map(|block| constraints.combined(&weights, block))
            .collect();
        let host = column(&constraints.to_host(&weights, 3 * bodies));
        assert_close(&multiply(&transpose(&g), &host), &column(&motion), 1e-13);
    }
}

#[test]
fn a_dependent_row_is_left_out_unless_it_contradicts_the_others() {
    for bodies in [2, 19] {
        let mut g = rows_of(bodies);
        (0..UNKNOWNS).for_each(|j| g[(5, j)] = g[(3, j)] - 2.0 * g[(4, j)]);
        let mut e = multiply(&g, &random_matrix(UNKNOWNS, 1, 2));
        assert_eq!(constraints(&g, &e).unwrap().0.len(), 3 * bodies - 1);
        e[(5, 0)] += 1e-3;
        assert!(
            matches!(constraints(&g, &e), Err(Error::NoSolution(message)) if message.contains("row 5 of G"))
        );
    }
}

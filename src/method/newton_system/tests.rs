use super::active_set::{ActiveSet, Pass};
use super::block_rows::BlockRows;
use super::low_rank::{LowRank, LowRankMatrix};
use super::sparse::{SparseSystem, Term};
use crate::linear::communicator::Communicator;
use crate::linear::dense::{columns, entries};
use crate::linear::tall::panels;
use crate::linear::testing::*;
use crate::matrix::Matrix;
use crate::method::interior_point::System;
use crate::problem::constraints::Constraints;
use crate::problem::equalities::Equalities;
use crate::problem::law::Law;
use crate::problem::laws::Laws;
use crate::problem::residual::Problem;
use crate::problem::scaling::Scaling;
use crate::problem::shape::{Layout, Shape};
use crate::problem::slopes::Slopes;
use crate::problem::{BlockMatrix, blocks, times};
use crate::random::Random;
use faer::Mat;
use std::sync::Arc;

/// Those of open, sliding and stuck contacts under Coulomb's law. Every third is stuck, so that the
/// equalities have something to act on.
fn jacobians(count: usize, seed: u64) -> Vec<BlockMatrix> {
    let mut random = Random::new(seed);
    let law = Law {
        mu: 0.8,
        ..Law::FRICTIONLESS
    };
    let of_block = |block| {
        let y = [(); 3].map(|()| random.probe_entry());
        law.linearize(if block % 3 == 0 { [9.0, y[1], y[2]] } else { y })
            .1
    };
    (0..count).map(of_block).collect()
}

/// Each row acts on three contacts of its own, or on all if the rows are few.
fn constraints(shape: Shape, rows: usize) -> Arc<Constraints> {
    if rows == 0 {
        return Arc::default();
    }
    let values = random_matrix(rows, shape.unknowns(), 1);
    let g = Matrix::listed(rows, shape.unknowns(), |put| {
        for (row, index) in
            (0..rows).flat_map(|row| (0..shape.unknowns()).map(move |index| (row, index)))
        {
            if rows < 10 || shape.slot(index) / 9 == row / 2 {
                put(row, index, values[(row, index)]);
            }
        }
    });
    let equalities = Equalities {
        g: g.unwrap(),
        e: vec![1.0; rows],
        mode_dofs: Vec::new(),
        mode_errors: [0.0; 2],
    };
    let comm = &mut Communicator::default();
    let scaling = Scaling::new(shape, None, None, comm).unwrap();
    Arc::new(Constraints::new(&equalities, (shape, &scaling), 0, comm).unwrap())
}

/// Random columns that are zero in the slots that no unknown fills.
fn vectors(shape: Shape, count: usize, seed: u64) -> Mat<f64> {
    let values = random_matrix(shape.slots(), count, seed);
    Mat::from_fn(shape.slots(), count, |i, j| {
        f64::from(i % 3 < shape.block_size(i / 3)) * values[(i, j)]
    })
}

/// A C^-1 that is neither symmetric nor definite.
fn gains_inverse(size: usize, length: usize) -> Mat<f64> {
    let noise = random_matrix(size, size, 3);
    let diagonal = |i: usize| if i % 2 == 1 { -4.0 } else { 0.05 } * length as f64;
    Mat::from_fn(size, size, |i, j| {
        f64::from(i == j) * diagonal(i) + 0.1 * noise[(i, j)]
    })
}

/// Checks the product with `a`, and the solves that `System` describes, for two J in turn.
fn assert_solves(
    system: &mut impl System,
    a: &Mat<f64>,
    (shape, constraints): (Shape, &Constraints),
    [shift, proximal]: [f64; 2],
) {
    let (comm, n, m) = (
        &mut Communicator::default(),
        shape.slots(),
        constraints.len(),
    );
    let (r, theta) = (vectors(shape, 1, 4), system.curvature());
    let mut image = vec![0.0; n];
    system.multiply(&entries(&r), &mut image, comm).unwrap();
    assert_close(&column(&image), &multiply(a, &r), 1e-13);

    let q = constraints.dense_rows(n).unwrap();
    for seed in 0..2 {
        let mut g = jacobians(shape.blocks(), seed);
        for (block, jacobian) in g.iter_mut().enumerate() {
            jacobian[shape.block_size(block)..].fill([0.0; 3]);
        }
        let restricted = |i: usize, entry: &dyn Fn(usize) -> f64| {
            times(&g[i / 3], [0, 1, 2].map(|k| entry(i / 3 * 3 + k)))[i % 3]
        };
        let whole = Mat::from_fn(n + m, n + m, |i, j| match (i < n, j < n) {
            (true, true) => {
                f64::from(i == j)
                    + restricted(i, &|k| {
                        a[(k, j)] / theta + (shift - 1.0) * f64::from(k == j)
                    })
            }
            (true, false) => -restricted(i, &|k| q[j - n][k]) / theta,
            (false, true) => q[i - n][j],
            (false, false) => f64::from(i == j) * proximal / theta,
        });
        let (mut dx, mut multipliers) = (entries(&r), entries(&random_matrix(m, 1, 5)));
        let expected = multiply(&invert(&whole), &column(&[&dx[..], &multipliers].concat()));
        system.factor(&g, comm).unwrap();
        system.solve(&mut dx, &mut multipliers, comm).unwrap();
        assert_close(&column(&dx), &expected.subrows(0, n).to_owned(), 1e-10);
        assert_close(
            &column(&multipliers),
            &expected.subrows(n, m).to_owned(),
            1e-10,
        );
    }
}

#[test]
fn woodbury_agrees_with_a_dense_solve() {
    for (dimension, rows, width) in [(3, 0, 0), (3, 0, 7), (3, 4, 0), (3, 4, 6), (2, 3, 5)] {
        let shape = Shape::new(25, dimension, 4, Layout::Interleaved).unwrap();
        let (n, theta, proximal) = (shape.slots(), 2.5, 1e-3);
        let softness = if dimension == 2 { 0.01 } else { 0.0 };
        let problem = Problem {
            shape,
            all_unknowns: shape.unknowns(),
            coupling: None,
            laws: Laws::new(shape.blocks(), |_| Law::FREE).unwrap(),
            b: vec![0.0; n],
            constraints: constraints(shape, rows),
            softness,
            clamped: Vec::new(),
        };
        let (z, inverse) = (vectors(shape, width, 2), gains_inverse(width, n));
        let a = (identity(n) + outer(&z, &invert(&inverse))) * theta;
        let matrix = LowRankMatrix {
            theta,
            columns: columns(&z).into_iter().map(Into::into).collect(),
            inverse,
        };
        let q = problem.constraints.dense_rows(n).unwrap();
        let mut active_set = ActiveSet::new(shape.blocks()).unwrap();
        let (mut first, mut second) = (vec![0.0; n], vec![0.0; n]);
        let mut system = LowRank::new(
            &problem,
            matrix,
            (&q, proximal),
            &mut active_set,
            [&mut first, &mut second],
        );
        assert_solves(
            &mut system,
            &a,
            (shape, &problem.constraints),
            [0.0, proximal + softness * theta],
        );
    }
}

#[test]
fn the_sparse_system_agrees_with_a_dense_solve() {
    for (dimension, rows, term_count, shift) in [
        (3, 0, 0, 0.0),
        (3, 0, 3, 0.0),
        (3, 4, 3, 0.1),
        (3, 52, 4, 0.0),
        (2, 52, 4, 0.1),
    ] {
        let shape = Shape::new(78, dimension, 2, Layout::Blocked).unwrap();
        let (n, unknowns) = (shape.slots(), shape.unknowns());
        let host = Matrix::listed(unknowns, unknowns, |put| {
            for i in 0..unknowns {
                put(i, i, 5.0 + (i % 3) as f64);
                for j in [(i + 1) % unknowns, (i + 80) % unknowns] {
                    put(i, j, -1.0);
                    put(j, i, -0.9);
                }
            }
        })
        .unwrap();
        let mut a = Mat::zeros(n, n);
        host.entries()
            .for_each(|(i, j, value)| a[(shape.slot(i), shape.slot(j))] += 4.0 * value);
        let base = BlockRows::scaled(&host, shape, &vec![2.0; n], None).unwrap();
        let mut terms = Vec::new();
        // Neighbours overlap, and the last of four has no columns yet.
        for (index, width) in [2, 5, 1, 0].into_iter().enumerate().take(term_count) {
            let (rows, all) = (
                45 * index..45 * index + 60,
                vectors(shape, width, index as u64),
            );
            let z = Mat::from_fn(n, width, |i, j| f64::from(rows.contains(&i)) * all[(i, j)]);
            let inverse = gains_inverse(width, rows.len());
            a += outer(&z, &invert(&inverse));
            terms.push(Term {
                blocks: (rows.start as u32 / 3..rows.end as u32 / 3).collect(),
                columns: z.subrows(rows.start, rows.len()).to_owned(),
                inverse,
                is_late: index == 1,
            });
        }
        let constraints = constraints(shape, rows);
        assert_eq!(constraints.are_few(), rows < 10);
        let mut system =
            SparseSystem::new((base, terms), shape, constraints.clone(), &mut None).unwrap();
        (system.shift, system.softness) = (shift, 0.1 * shift);
        let proximal = SparseSystem::multiplier_shift(shift) + system.softness * system.curvature();
        assert_solves(&mut system, &a, (shape, &constraints), [shift, proximal]);
    }
}

/// Z' J Z.
fn rebuilt(z: &Mat<f64>, g: &[BlockMatrix]) -> Mat<f64> {
    let restricted = Mat::from_fn(z.nrows(), z.ncols(), |i, j| {
        times(&g[i / 3], blocks(z.col_as_slice(j))[i / 3])[i % 3]
    });
    multiply(&transpose(z), &restricted)
}

fn held(active_set: &mut ActiveSet, count: usize) -> Vec<BlockMatrix> {
    let (mut slopes, mut all) = (Slopes::new(), Vec::new());
    for rows in panels(3 * count) {
        active_set.held.all().read(&rows, &mut slopes);
        all.extend((0..rows.len() / 3).map(|i| slopes.get(i)));
    }
    all
}

/// Sweeps with v = Z p, and checks the sums that come back.
fn sweep(active_set: &mut ActiveSet, z: &Mat<f64>, g: &[BlockMatrix], slack: f64, threads: usize) {
    let p = random_matrix(z.ncols(), 1, 7);
    let pass = Pass {
        columns: &columns(z).into_iter().map(Into::into).collect::<Vec<_>>(),
        panels: &panels(z.nrows()).collect::<Vec<_>>(),
        weights: &entries(&p),
        slack: Some(slack),
        threads,
    };
    let (mut first, mut second) = (vec![0.0; z.nrows()], vec![0.0; z.nrows()]);
    let sums = active_set.sweep(
        &pass,
        [&mut first, &mut second],
        |rows, v, slopes, [output, _]| {
            output.copy_from_slice(v);
            (0..rows.len() / 3).for_each(|i| slopes.set(i, g[rows.start / 3 + i]));
        },
    );
    let v = multiply(z, &p);
    assert_close(&column(&first), &v, 1e-14);
    let expected = [
        entries(&multiply(&transpose(z), &v)),
        vec![v.squared_norm_l2()],
    ]
    .concat();
    assert_close(&column(&sums), &column(&expected), 1e-12);
}

#[test]
fn the_updated_small_matrix_equals_a_rebuilt_one() {
    // The larger is cut into several parts for the threads.
    for (count, threads) in [(700, 1), (40_000, 3)] {
        let (all, mut g) = (random_matrix(3 * count, 9, 1), jacobians(count, 0));
        let mut active_set = ActiveSet::new(count).unwrap();
        // A new pair borders the matrix. Any other change of the width rebuilds it.
        for (step, width) in [2, 2, 4, 6, 6, 9, 3].into_iter().enumerate() {
            let changed = jacobians(count, step as u64);
            (step..count)
                .step_by(1 + step * step)
                .for_each(|block| g[block] = changed[block]);
            let z = all.subcols(0, width).to_owned();
            sweep(&mut active_set, &z, &g, 0.0, threads);
            assert!(held(&mut active_set, count) == g);
            assert_close(&active_set.coupling, &rebuilt(&z, &g), 1e-12);
        }
    }
}

#[test]
fn with_slack_the_small_matrix_is_that_of_the_blocks_that_are_held() {
    let (all, old) = (random_matrix(600, 6, 1), jacobians(200, 0));
    let mut new: Vec<_> = old
        .iter()
        .map(|g| g.map(|row| row.map(|entry| 1.01 * entry)))
        .collect();
    new[100..].copy_from_slice(&jacobians(100, 1));
    let mut active_set = ActiveSet::new(200).unwrap();
    sweep(&mut active_set, &all.subcols(0, 4).to_owned(), &old, 0.1, 1);
    sweep(&mut active_set, &all, &new, 0.1, 1);
    let g = held(&mut active_set, 200);
    assert!(g[..100] == old[..100] && g[100..] != old[100..]);
    assert_close(&active_set.coupling, &rebuilt(&all, &g), 1e-13);
}

#[test]
fn the_small_matrix_follows_a_change_of_columns() {
    let (all, g, change) = (
        random_matrix(600, 8, 1),
        jacobians(200, 0),
        random_matrix(6, 4, 2),
    );
    let (old, mut active_set) = (all.subcols(0, 6).to_owned(), ActiveSet::new(200).unwrap());
    sweep(&mut active_set, &old, &g, 0.0, 1);
    active_set.change_columns(change.as_ref());
    let mut new = all.subcols(2, 6).to_owned();
    new.subcols_mut(0, 4).copy_from(multiply(&old, &change));
    sweep(&mut active_set, &new, &g, 0.0, 1);
    assert_close(&active_set.coupling, &rebuilt(&new, &g), 1e-12);
}

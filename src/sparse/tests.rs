use super::block_lu::BlockLu;
use super::cholesky::{Cholesky, Pattern, Raising};
use super::elimination::Elimination;
use super::ordering::{Graph, Nodes, dissect};
use crate::random::Random;
use sprs::{CsMat, TriMat};
use std::sync::Arc;

/// The five-point Laplacian of a free square grid, plus `shift` on its diagonal.
fn grid(side: usize, shift: f64) -> CsMat<f64> {
    let mut entries = TriMat::new((side * side, side * side));
    for node in 0..side * side {
        entries.add_triplet(node, node, shift);
        let right = (node % side + 1 < side).then_some(node + 1);
        for other in right
            .into_iter()
            .chain(Some(node + side).filter(|&up| up < side * side))
        {
            for (i, j) in [(node, other), (other, node)] {
                entries.add_triplet(i, i, 1.0);
                entries.add_triplet(i, j, -1.0);
            }
        }
    }
    entries.to_csr()
}

fn times(matrix: &CsMat<f64>, x: &[f64]) -> Vec<f64> {
    let rows = matrix.outer_iterator();
    rows.map(|row| row.iter().map(|(j, value)| value * x[j]).sum())
        .collect()
}

fn noise(length: usize) -> Vec<f64> {
    let mut random = Random::new(1);
    (0..length).map(|_| random.probe_entry()).collect()
}

fn distance(left: &[f64], right: &[f64]) -> f64 {
    assert!(left.iter().all(|entry| entry.is_finite()));
    left.iter()
        .zip(right)
        .fold(0.0, |most, (a, b)| (a - b).abs().max(most))
}

#[test]
fn dissection_is_a_permutation_with_less_fill_than_a_band() {
    let matrix = grid(100, 1.0);
    let mut order = dissect(&Nodes::new(&matrix).unwrap().graph).unwrap();
    order.sort_unstable();
    assert!(order.iter().copied().eq(0..10_000));
    assert!(Pattern::new(&matrix).unwrap().entries() < 10_000 * 100 / 2);
}

#[test]
fn cholesky_finds_a_planted_solution_and_a_partial_solve_agrees() {
    let (matrix, planted) = (grid(30, 0.1), noise(900));
    let factor = Cholesky::new(&matrix).unwrap().unwrap();
    let mut x = times(&matrix, &planted);
    factor.solve(&mut x).unwrap();
    assert!(distance(&x, &planted) < 1e-12);

    let mut whole: Vec<f64> = (0..900).map(|i| f64::from(i < 5)).collect();
    let mut partial = whole.clone();
    factor.solve(&mut whole).unwrap();
    factor
        .solve_within(&factor.reach(0..5).unwrap(), &mut partial)
        .unwrap();
    assert!(distance(&partial[..5], &whole[..5]) < 1e-14 && partial.contains(&0.0));
}

#[test]
fn a_raised_pivot_gives_a_generalized_inverse_and_a_negative_one_is_refused() {
    let (matrix, amount) = (grid(20, 0.0), [4.0; 400]);
    let pattern = Arc::new(Pattern::new(&matrix).unwrap());
    let raising = Some(Raising {
        amount: &amount,
        share: &[1e-9; 400],
    });
    let factor = Cholesky::with_pattern(&matrix, pattern.clone(), raising, 1)
        .unwrap()
        .unwrap();
    assert_eq!(factor.raised.len(), 1);
    let load = times(&matrix, &noise(400));
    let mut x = load.clone();
    factor.solve(&mut x).unwrap();
    assert!(distance(&times(&matrix, &x), &load) < 1e-12);

    let indefinite = grid(20, -0.5);
    assert!(pattern.fits(&indefinite) && !pattern.fits(&grid(21, 0.0)));
    assert!(
        Cholesky::with_pattern(&indefinite, pattern, raising, 1)
            .unwrap()
            .is_err()
    );
}

#[test]
fn block_lu_finds_a_planted_solution_of_a_saddle_point_system() {
    check_block_lu(&grid(15, 0.0), 2);
}

/// The first fills whole tiles of an update. In the second, separate blocks share a supernode.
#[test]
fn block_lu_takes_a_wide_border() {
    check_block_lu(&grid(15, 0.0), 41);
    check_block_lu(&CsMat::eye(225), 41);
}

#[test]
fn an_elimination_is_outgrown_by_its_dissected_blocks_alone() {
    let (mesh, last) = (grid(15, 0.0), 225);
    let elimination = Elimination::new(&bordered_graph(&mesh), |_| false).unwrap();
    let mut sizes = vec![2; last + 1];
    sizes[last] = 1000;
    assert!(elimination.suits(&sizes));
    sizes[..last / 2].fill(4);
    assert!(!elimination.suits(&sizes));
}

/// One more vertex, the last, meets all of the mesh's.
fn bordered_neighbours(mesh: &CsMat<f64>, vertex: usize) -> Vec<usize> {
    match mesh.outer_view(vertex) {
        Some(row) => [row.indices(), &[mesh.rows()]].concat(),
        None => (0..mesh.rows()).collect(),
    }
}

fn bordered_graph(mesh: &CsMat<f64>) -> Graph {
    let last = mesh.rows();
    let mut graph = Graph::with_capacity(last + 1, mesh.nnz() + 2 * last).unwrap();
    for vertex in 0..=last {
        let others = bordered_neighbours(mesh, vertex)
            .into_iter()
            .filter(|&other| other != vertex);
        others.for_each(|other| graph.add_edge(other as u32, 1));
        graph.end_vertex(2);
    }
    graph
}

/// Unsymmetric blocks of sizes 0 to 3 on a mesh, and constraints on all with a zero diagonal.
fn check_block_lu(mesh: &CsMat<f64>, constraints: usize) {
    let last = mesh.rows();
    let sizes: Vec<usize> = (0..last)
        .map(|vertex| vertex % 4)
        .chain([constraints])
        .collect();
    let elimination =
        Elimination::new(&bordered_graph(mesh), |vertex| vertex as usize == last).unwrap();
    let mut lu = BlockLu::new(&elimination, &sizes).unwrap();
    let first = |vertex: usize| sizes[..vertex].iter().sum::<usize>();
    let (planted, mut random) = (noise(first(last + 1)), Random::new(2));
    let mut x = vec![0.0; planted.len()];
    for i in (0..=last).filter(|&i| sizes[i] > 0) {
        for j in bordered_neighbours(mesh, i)
            .into_iter()
            .filter(|&j| sizes[j] > 0)
        {
            let place = lu.place(i, j);
            for (r, c) in (0..sizes[i]).flat_map(|r| (0..sizes[j]).map(move |c| (r, c))) {
                // The large entries lie off the diagonal, so that rows must be exchanged.
                let is_large = i == j && c == (r + 1) % sizes[i];
                let value = random.probe_entry() + if is_large { 30.0 } else { 0.0 };
                lu.add(place, r, c, value);
                x[first(i) + r] += value * planted[first(j) + c];
            }
        }
    }
    lu.factor().unwrap();
    lu.solve(&mut x);
    assert!(distance(&x, &planted) < 1e-11);
}

//! Unknowns whose rows have one pattern, as those of a mesh's node do, become one vertex.
//! In three dimensions that leaves a ninth of the edges.

use sprs::CsMat;

use super::graph::PURPOSE;
use super::graph::{Graph, NONE};
use crate::error::Error;
use crate::random::scramble;
use crate::sparse::buckets::Buckets;
use crate::storage::{collected, filled};

/// Consecutive unknowns count as a node when the blocks between such nodes are this full. Pairs
/// of a scalar problem's unknowns reach a half.
const MIN_BLOCK_FILL: f64 = 0.55;

pub(crate) struct Nodes {
    pub graph: Graph,
    /// The unknowns of each vertex.
    pub unknowns: Buckets<u32>,
}

impl Nodes {
    /// The graph of a square matrix's pattern, made symmetric.
    pub fn new(matrix: &CsMat<f64>) -> Result<Self, Error> {
        let pattern = |row: u32| &matrix.indices()[matrix.indptr().outer_inds_sz(row as usize)];
        let (mut node_of, mut nodes) = number_nodes(matrix.rows(), pattern)?;
        let mut distinct_rows = 1;
        // A host that drops the zeros of its matrix leaves a node's rows with different patterns.
        if nodes > matrix.rows() / 3 * 2
            && let Some(size) = block_size(matrix)?
        {
            (nodes, distinct_rows) = (matrix.rows() / size, size);
            for (block, node) in node_of.chunks_mut(size).zip(0..) {
                block.fill(node);
            }
        }
        let unknowns = Buckets::new(nodes, PURPOSE, |put| {
            node_of
                .iter()
                .zip(0..)
                .for_each(|(&node, unknown)| put(node as usize, unknown));
        })?;
        let mut last_seen_by = filled(nodes, NONE, PURPOSE)?;
        let both_ways = Buckets::new(nodes, PURPOSE, |put| {
            last_seen_by.fill(NONE);
            for node in 0..nodes as u32 {
                last_seen_by[node as usize] = node;
                let rows = unknowns[node as usize].iter().take(distinct_rows);
                for &column in rows.flat_map(|&row| pattern(row)) {
                    let other = node_of[column];
                    if last_seen_by[other as usize] != node {
                        last_seen_by[other as usize] = node;
                        put(node as usize, other);
                        put(other as usize, node);
                    }
                }
            }
        })?;
        let mut graph = Graph::with_capacity(nodes, both_ways.items().len())?;
        last_seen_by.fill(NONE);
        for node in 0..nodes {
            for &other in &both_ways[node] {
                if last_seen_by[other as usize] != node as u32 {
                    last_seen_by[other as usize] = node as u32;
                    graph.add_edge(other, 1);
                }
            }
            graph.end_vertex(unknowns[node].len() as u32);
        }
        Ok(Self { graph, unknowns })
    }
}

/// Each unknown's node, and their number. Nodes follow the order of their first unknowns.
fn number_nodes<'a>(
    order: usize,
    pattern: impl Fn(u32) -> &'a [usize],
) -> Result<(Vec<u32>, usize), Error> {
    let mut leader = collected(0..order as u32, PURPOSE)?;
    let hash = |row| {
        let columns = pattern(row).iter().map(|&column| scramble(column as u64));
        columns.fold(0, u64::wrapping_add)
    };
    let mut hashed = collected((0..order as u32).map(|row| (hash(row), row)), PURPOSE)?;
    hashed.sort_unstable();
    for alike in hashed.chunk_by(|a, b| a.0 == b.0) {
        let first = alike[0].1;
        for &(_, row) in &alike[1..] {
            if pattern(row) == pattern(first) {
                leader[row as usize] = first;
            }
        }
    }
    // A leader comes before its followers, so its number replaces it before they ask.
    let mut nodes = 0;
    for row in 0..order {
        if leader[row] == row as u32 {
            leader[row] = nodes;
            nodes += 1;
        } else {
            leader[row] = leader[leader[row] as usize];
        }
    }
    Ok((leader, nodes as usize))
}

/// The usual number of dofs to a node, if any, in whose blocks the entries lie.
fn block_size(matrix: &CsMat<f64>) -> Result<Option<usize>, Error> {
    let order = matrix.rows();
    for size in [6, 3, 2]
        .into_iter()
        .filter(|&size| order.is_multiple_of(size))
    {
        let mut last_seen_by = filled(order / size, usize::MAX, PURPOSE)?;
        let mut blocks = 0;
        for (_, (row, column)) in matrix {
            let seen_by = std::mem::replace(&mut last_seen_by[column / size], row / size);
            blocks += usize::from(seen_by != row / size);
        }
        if matrix.nnz() as f64 >= MIN_BLOCK_FILL * (blocks * size * size) as f64 {
            return Ok(Some(size));
        }
    }
    Ok(None)
}

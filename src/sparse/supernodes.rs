//! faer's symbolic factorization, run on the graph of nodes.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SymbolicSupernodalParams;
use faer::sparse::linalg::cholesky::simplicial::prefactorize_symbolic_cholesky;
use faer::sparse::linalg::cholesky::supernodal::{
    SymbolicSupernodalCholesky, factorize_supernodal_symbolic_cholesky,
    factorize_supernodal_symbolic_cholesky_scratch,
};

use super::PURPOSE;
use crate::error::Error;
use crate::sparse::buckets::Buckets;
use crate::sparse::ordering::Graph;
use crate::storage::{collected, ensure_room, filled, reserved};

/// Supernodes merge up to each number of columns while zeros stay below that share of them.
const RELAXATION: [(usize, f64); 3] = [(12, 0.5), (48, 0.1), (usize::MAX, 0.02)];

/// An order with the same fill as `order` and larger supernodes, and the factor's pattern in it.
pub(super) fn find_supernodes(
    graph: &Graph,
    order: &[u32],
) -> Result<(Vec<u32>, SymbolicSupernodalCholesky<usize>), Error> {
    let vertices = graph.vertices();
    let scratch = factorize_supernodal_symbolic_cholesky_scratch::<usize>(vertices);
    let mut scratch = MemBuffer::try_new(scratch).map_err(|_| Error::OutOfMemory(PURPOSE))?;
    let stack = MemStack::new(&mut scratch);
    let mut parent = filled(vertices, 0, PURPOSE)?;
    let mut counts = filled(vertices, 0, PURPOSE)?;

    let upper = upper_triangle(graph, order)?;
    prefactorize_symbolic_cholesky(&mut parent, &mut counts, view(&upper), stack);
    // Only neighbours in the order can share a supernode, so each subtree is made contiguous.
    let order = postorder(order, &parent, &counts)?;
    let upper = upper_triangle(graph, &order)?;
    let tree = prefactorize_symbolic_cholesky(&mut parent, &mut counts, view(&upper), stack);

    let unknowns_per_vertex = (graph.total_weight() as usize).div_ceil(vertices.max(1));
    let relaxation = RELAXATION.map(|(size, zeros)| (size / unknowns_per_vertex.max(1), zeros));
    let parameters = SymbolicSupernodalParams {
        relax: Some(&relaxation),
    };
    // A few of faer's arrays of this length are allocated without a check.
    ensure_room(16 * vertices * size_of::<usize>(), PURPOSE)?;
    factorize_supernodal_symbolic_cholesky(view(&upper), tree, &counts, stack, parameters)
        .map(|pattern| (order, pattern))
        .map_err(|_| Error::OutOfMemory(PURPOSE))
}

/// The columns of the reordered graph's strict upper triangle, each sorted.
fn upper_triangle(graph: &Graph, order: &[u32]) -> Result<Buckets<usize>, Error> {
    let mut position = filled(order.len(), 0, PURPOSE)?;
    for (place, &vertex) in order.iter().enumerate() {
        position[vertex as usize] = place;
    }
    Buckets::new(order.len(), PURPOSE, |put| {
        for (row, &vertex) in order.iter().enumerate() {
            let columns = graph.neighbours(vertex).iter();
            let columns = columns.map(|&neighbour| position[neighbour as usize]);
            columns.filter(|&c| c > row).for_each(|c| put(c, row));
        }
    })
}

fn view(columns: &Buckets<usize>) -> SymbolicSparseColMatRef<'_, usize> {
    let order = columns.starts().len() - 1;
    SymbolicSparseColMatRef::new_checked(order, order, columns.starts(), None, columns.items())
}

/// `order` with each vertex straight after its subtrees, the child with the longest column last.
fn postorder(order: &[u32], parent: &[isize], counts: &[usize]) -> Result<Vec<u32>, Error> {
    let mut by_count = collected(0..order.len(), PURPOSE)?;
    by_count.sort_unstable_by_key(|&column| (counts[column], column));
    // Roots have the parent -1, and so land in bucket 0.
    let children = Buckets::new(order.len() + 1, PURPOSE, |put| {
        for &column in &by_count {
            put((parent[column] + 1) as usize, column);
        }
    })?;
    let mut reversed = reserved(order.len(), PURPOSE)?;
    let mut pending = reserved(order.len(), PURPOSE)?;
    pending.extend_from_slice(&children[0]);
    while let Some(column) = pending.pop() {
        reversed.push(order[column]);
        pending.extend_from_slice(&children[column + 1]);
    }
    reversed.reverse();
    Ok(reversed)
}

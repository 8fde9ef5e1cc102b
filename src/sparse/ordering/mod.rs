//! Nested dissection: an order of elimination that keeps a mesh's Cholesky factor small.

mod coarsen;
mod graph;
mod heap;
mod minimum_degree;
mod nodes;
mod refine;
mod separator;

use std::ops::Range;

use self::graph::PURPOSE;
use crate::error::Error;
use crate::random::Random;
use crate::storage::{collected, filled, reserved};

pub(crate) use self::graph::{Graph, NONE};
pub(crate) use self::nodes::Nodes;

/// Parts up to this size are ordered by minimum degree.
const LEAF_VERTICES: usize = 64;

/// The vertices in their order of elimination: two halves, then what separates them.
pub(crate) fn dissect(graph: &Graph) -> Result<Vec<u32>, Error> {
    let vertices = graph.vertices();
    let mut order = collected(0..vertices as u32, PURPOSE)?;
    let mut local = filled(vertices, NONE, PURPOSE)?;
    let mut random = Random::new(0);
    // The parts are disjoint, so this never grows.
    let mut parts: Vec<Range<usize>> = reserved(vertices + 1, PURPOSE)?;
    parts.push(0..vertices);
    while let Some(part) = parts.pop() {
        let members = &mut order[part.clone()];
        if members.len() <= LEAF_VERTICES {
            if members.len() > 1 {
                minimum_degree::order_leaf(graph, members, &mut local)?;
            }
            continue;
        }
        let subgraph = graph.subgraph(members, &mut local)?;
        let (mut piece, mut pieces) = components(&subgraph)?;
        if pieces == 1 {
            // The first few separators decide most of the factorization's cost.
            let attempts = if members.len() * 20 > vertices { 3 } else { 1 };
            let split = separator::find_split(&subgraph, attempts, &mut random)?;
            if split.cost().is_infinite() {
                // Nearly every vertex meets every other, and any order will do.
                continue;
            }
            piece = collected(split.side.iter().map(|&side| side.into()), PURPOSE)?;
            pieces = refine::SEPARATOR.into();
        }
        let mut labelled = collected(piece.into_iter().zip(members.iter().copied()), PURPOSE)?;
        labelled.sort_unstable();
        for (member, &(_, vertex)) in members.iter_mut().zip(&labelled) {
            *member = vertex;
        }
        let mut start = part.start;
        for same in labelled.chunk_by(|a, b| a.0 == b.0).take(pieces as usize) {
            parts.push(start..start + same.len());
            start += same.len();
        }
    }
    Ok(order)
}

/// Each vertex's connected component, and their number.
fn components(graph: &Graph) -> Result<(Vec<u32>, u32), Error> {
    let mut component = filled(graph.vertices(), 0, PURPOSE)?;
    let mut seen = filled(graph.vertices(), false, PURPOSE)?;
    let mut visited = reserved(graph.vertices(), PURPOSE)?;
    let mut count = 0;
    for root in 0..graph.vertices() {
        if !seen[root] {
            visited.clear();
            graph.search(root as u32, &mut seen, &mut visited);
            visited.iter().for_each(|&v| component[v as usize] = count);
            count += 1;
        }
    }
    Ok((component, count))
}

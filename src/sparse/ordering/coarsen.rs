//! Halves a graph by merging each vertex with the neighbour that it is most tied to.

use super::graph::PURPOSE;
use super::graph::{Graph, NONE};
use crate::error::Error;
use crate::random::Random;
use crate::storage::{collected, filled};

pub(super) struct Coarse {
    pub graph: Graph,
    /// The vertex that each vertex of the finer graph went into.
    pub merged_into: Vec<u32>,
}

pub(super) fn coarsen(fine: &Graph, max_weight: u32, random: &mut Random) -> Result<Coarse, Error> {
    let partner = match_heavy_edges(fine, max_weight, random)?;
    let pairs = || (0..).zip(partner.iter().copied()).filter(|(a, b)| a <= b);
    let mut merged_into = filled(fine.vertices(), 0, PURPOSE)?;
    let mut vertices = 0;
    for (first, second) in pairs() {
        merged_into[first as usize] = vertices as u32;
        merged_into[second as usize] = vertices as u32;
        vertices += 1;
    }
    let mut graph = Graph::with_capacity(vertices, fine.edges())?;
    // One past the place of the latest edge to each vertex.
    let mut edge_end = filled(vertices, 0, PURPOSE)?;
    for (first, second) in pairs() {
        let (own, own_edges) = (merged_into[first as usize], graph.edges());
        let members = &[first, second][..1 + usize::from(first != second)];
        for &member in members {
            for (neighbour, weight) in fine.weighted_edges(member) {
                let other = merged_into[neighbour as usize];
                let end = &mut edge_end[other as usize];
                if *end > own_edges {
                    let sum = &mut graph.edge_weight[*end - 1];
                    *sum = sum.saturating_add(weight);
                } else if other != own {
                    graph.add_edge(other, weight);
                    *end = graph.edges();
                }
            }
        }
        graph.end_vertex(members.iter().map(|&v| fine.weight[v as usize]).sum());
    }
    Ok(Coarse { graph, merged_into })
}

/// Each vertex's partner, or itself.
fn match_heavy_edges(
    graph: &Graph,
    max_weight: u32,
    random: &mut Random,
) -> Result<Vec<u32>, Error> {
    let mut visits = collected(0..graph.vertices() as u32, PURPOSE)?;
    for last in 1..visits.len() {
        visits.swap(last, random.below(last + 1));
    }
    let mut partner = filled(graph.vertices(), NONE, PURPOSE)?;
    for vertex in visits {
        if partner[vertex as usize] != NONE {
            continue;
        }
        let room = max_weight.saturating_sub(graph.weight[vertex as usize]);
        let (mut best, mut heaviest) = (vertex, 0);
        for (other, weight) in graph.weighted_edges(vertex) {
            let free = partner[other as usize] == NONE;
            if weight > heaviest && free && graph.weight[other as usize] <= room {
                (best, heaviest) = (other, weight);
            }
        }
        partner[vertex as usize] = best;
        partner[best as usize] = vertex;
    }
    Ok(partner)
}

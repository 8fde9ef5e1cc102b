//! The order in which a block LU eliminates the vertices of a graph, and the fill that follows.

use super::PURPOSE;
use super::buckets::Buckets;
use super::ordering::{Graph, NONE, dissect};
use super::supernodes::find_supernodes;
use crate::error::Error;
use crate::storage::{collected, filled, reserved};
use std::ops::Range;

/// A vertex with more neighbours than this times the root of all vertices is in every separator,
/// and would only mislead the search for them. AMD has the same rule.
const DENSE: f64 = 10.0;

/// Supernodes that meet the same later ones are merged up to this many columns. Many thin ones
/// would each pass over the same dense block.
const SIBLINGS_WIDTH: u32 = 18;

/// Once the blocks' sizes have changed by this share, other separators may be much smaller.
const OUTGROWN: f64 = 0.15;

/// It serves blocks of any size, and is best for those that the graph's weights give.
pub(crate) struct Elimination {
    /// The vertices whose weights decided the order, with those weights.
    dissected: Vec<(u32, u32)>,
    /// The vertex at each position.
    pub(super) order: Vec<u32>,
    pub(super) position: Vec<u32>,
    /// The positions of each supernode, and the later ones that it meets in the factor.
    pub(super) own: Vec<Range<usize>>,
    pub(super) below: Buckets<u32>,
}

impl Elimination {
    /// A late vertex comes after all its neighbours, none of which may be late. That suits a
    /// constraint, whose own diagonal block is nearly zero.
    pub fn new(graph: &Graph, is_late: impl Fn(u32) -> bool) -> Result<Self, Error> {
        let vertices = graph.vertices();
        let most = DENSE * (vertices as f64).sqrt();
        let mut sparse = collected(0..vertices as u32, PURPOSE)?;
        sparse.retain(|&vertex| graph.neighbours(vertex).len() as f64 <= most);
        let subgraph = graph.subgraph(&sparse, &mut filled(vertices, NONE, PURPOSE)?)?;
        let mut rank = collected(vertices..2 * vertices, PURPOSE)?;
        for (place, member) in dissect(&subgraph)?.into_iter().enumerate() {
            rank[sparse[member as usize] as usize] = place;
        }
        let key = |vertex: u32| {
            let waits_for = if is_late(vertex) {
                graph.neighbours(vertex)
            } else {
                &[]
            };
            let last = waits_for.iter().map(|&other| rank[other as usize]);
            (
                last.fold(rank[vertex as usize], usize::max),
                is_late(vertex),
                vertex,
            )
        };
        let mut keys = collected((0..vertices as u32).map(key), PURPOSE)?;
        keys.sort_unstable();
        let order = collected(keys.iter().map(|key| key.2), PURPOSE)?;
        let (order, supernodes) = find_supernodes(graph, &order)?;
        let mut position = filled(vertices, 0, PURPOSE)?;
        for (place, &vertex) in order.iter().enumerate() {
            position[vertex as usize] = place as u32;
        }
        let count = supernodes.n_supernodes();
        let pattern = |s: usize| supernodes.supernode(s).pattern();
        let (mut own, mut merged) = (
            reserved::<Range<usize>>(count, PURPOSE)?,
            reserved(count, PURPOSE)?,
        );
        let mut width = 0;
        for s in 0..count {
            let places = supernodes.supernode_begin()[s]..supernodes.supernode_end()[s];
            let weights = order[places.clone()]
                .iter()
                .map(|&vertex| graph.weight[vertex as usize]);
            let weight: u32 = weights.sum();
            match own.last_mut() {
                Some(last) if width + weight <= SIBLINGS_WIDTH && pattern(s) == pattern(s - 1) => {
                    (last.end, width) = (places.end, width + weight);
                }
                _ => {
                    own.push(places);
                    merged.push(s);
                    width = weight;
                }
            }
        }
        let weighted = |&vertex: &u32| (vertex, graph.weight[vertex as usize]);
        Ok(Self {
            dissected: collected(sparse.iter().map(weighted), PURPOSE)?,
            order,
            position,
            own,
            below: Buckets::new(merged.len(), PURPOSE, |put| {
                for (index, &s) in merged.iter().enumerate() {
                    pattern(s)
                        .iter()
                        .for_each(|&place| put(index, place as u32));
                }
            })?,
        })
    }

    /// Whether the order is still good for blocks of these sizes.
    pub fn suits(&self, sizes: &[usize]) -> bool {
        let (mut change, mut total) = (0, 0);
        for &(vertex, weight) in &self.dissected {
            change += sizes[vertex as usize].max(1).abs_diff(weight as usize);
            total += weight as usize;
        }
        change as f64 <= OUTGROWN * total as f64
    }
}

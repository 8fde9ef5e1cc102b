//! Orders the few vertices of a leaf of the dissection by exact minimum degree. The degrees count
//! the separators around the leaf, which an ordering of the leaf's own graph would not see.

use super::graph::PURPOSE;
use super::graph::{Graph, NONE};
use crate::error::Error;
use crate::storage::{filled, reserved};

/// `local` is `NONE` before and after.
pub(super) fn order_leaf(graph: &Graph, leaf: &mut [u32], local: &mut [u32]) -> Result<(), Error> {
    let around = || leaf.iter().flat_map(|&vertex| graph.neighbours(vertex));
    let mut vertices = reserved(leaf.len() + around().count(), PURPOSE)?;
    for &vertex in leaf.iter().chain(around()) {
        if local[vertex as usize] == NONE {
            local[vertex as usize] = vertices.len() as u32;
            vertices.push(vertex);
        }
    }
    // A row of bits for each vertex of the leaf: itself and its neighbours.
    let words = vertices.len().div_ceil(64);
    let row = |member: usize| member * words..(member + 1) * words;
    let bit = |number: usize| (number / 64, 1u64 << (number % 64));
    let mut bits = filled(leaf.len() * words, 0, PURPOSE)?;
    for (member, vertex) in leaf.iter().enumerate() {
        for &neighbour in graph.neighbours(*vertex).iter().chain([vertex]) {
            let (word, mask) = bit(local[neighbour as usize] as usize);
            bits[row(member)][word] |= mask;
        }
    }
    vertices.iter().for_each(|&v| local[v as usize] = NONE);

    let count = |row: &[u64]| row.iter().map(|word| word.count_ones()).sum::<u32>();
    let mut degree: Vec<u32> = bits.chunks(words).map(count).collect();
    for next in leaf {
        let pivot = (0..degree.len()).min_by_key(|&v| degree[v]).unwrap_or(0);
        *next = vertices[pivot];
        degree[pivot] = u32::MAX;
        let (word, mask) = bit(pivot);
        for (member, degree) in degree.iter_mut().enumerate() {
            if *degree != u32::MAX && bits[row(member)][word] & mask != 0 {
                for (to, from) in row(member).zip(row(pivot)) {
                    bits[to] |= bits[from];
                }
                bits[row(member)][word] &= !mask;
                *degree = count(&bits[row(member)]);
            }
        }
    }
    Ok(())
}

//! A small vertex separator of a connected graph: found on a coarse copy, and refined on the
//! way back to the fine one (the multilevel scheme of Karypis and Kumar).

use super::PURPOSE;
use super::coarsen::{Coarse, coarsen};
use super::graph::Graph;
use super::refine::{Refiner, SEPARATOR, Split};
use crate::error::Error;
use crate::random::Random;
use crate::storage::{collected, filled, reserved};

const COARSEST_VERTICES: usize = 60;
const STARTS_ON_COARSEST: usize = 4;

/// The best of `attempts` multilevel splits and of one grown from an end of the graph.
pub(super) fn find_split(
    graph: &Graph,
    attempts: usize,
    random: &mut Random,
) -> Result<Split, Error> {
    let mut refiner = Refiner::new(graph.vertices())?;
    let far_end = breadth_first(graph, 0)?[graph.vertices() - 1];
    let mut best = grown_split(graph, far_end, &mut refiner)?;
    for _ in 0..attempts {
        best = cheaper(best, multilevel_split(graph, &mut refiner, random)?);
    }
    Ok(best)
}

fn cheaper(old: Split, new: Split) -> Split {
    if new.cost() < old.cost() { new } else { old }
}

fn multilevel_split(
    graph: &Graph,
    refiner: &mut Refiner,
    random: &mut Random,
) -> Result<Split, Error> {
    let max_weight = 2 * graph.total_weight().div_ceil(COARSEST_VERTICES as u32);
    let mut levels: Vec<Coarse> = Vec::new();
    let mut coarsest = graph;
    let mut shrinks = true;
    while shrinks && coarsest.vertices() > COARSEST_VERTICES {
        let coarse = coarsen(coarsest, max_weight, random)?;
        // A star has few pairs to merge, and would take a level for each.
        shrinks = coarse.graph.vertices() < coarsest.vertices() / 10 * 9;
        levels.push(coarse);
        coarsest = &levels[levels.len() - 1].graph;
    }
    let mut start = || grown_split(coarsest, random.below(coarsest.vertices()) as u32, refiner);
    let mut split = start()?;
    for _ in 1..STARTS_ON_COARSEST {
        split = cheaper(split, start()?);
    }
    while let Some(Coarse { merged_into, .. }) = levels.pop() {
        let finer = levels.last().map_or(graph, |level| &level.graph);
        let sides = merged_into.iter().map(|&into| split.side[into as usize]);
        split = Split::new(finer, collected(sides, PURPOSE)?);
        refiner.refine(finer, &mut split);
    }
    Ok(split)
}

/// Grows one half from `root` until it outweighs what lies beyond its border.
fn grown_split(graph: &Graph, root: u32, refiner: &mut Refiner) -> Result<Split, Error> {
    let mut side = filled(graph.vertices(), 1, PURPOSE)?;
    let (mut grown, mut beyond) = (0, graph.total_weight() - graph.weight[root as usize]);
    for vertex in breadth_first(graph, root)? {
        side[vertex as usize] = 0;
        grown += graph.weight[vertex as usize];
        for &neighbour in graph.neighbours(vertex) {
            if side[neighbour as usize] == 1 {
                side[neighbour as usize] = SEPARATOR;
                beyond -= graph.weight[neighbour as usize];
            }
        }
        if grown >= beyond {
            break;
        }
    }
    let mut split = Split::new(graph, side);
    refiner.refine(graph, &mut split);
    Ok(split)
}

fn breadth_first(graph: &Graph, root: u32) -> Result<Vec<u32>, Error> {
    let mut seen = filled(graph.vertices(), false, PURPOSE)?;
    let mut visited = reserved(graph.vertices(), PURPOSE)?;
    graph.search(root, &mut seen, &mut visited);
    Ok(visited)
}

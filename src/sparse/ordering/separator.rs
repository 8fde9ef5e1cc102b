//! A small vertex separator of a connected graph: found on a coarse copy, and refined on the
//! way back to the fine one (the multilevel scheme of Karypis and Kumar).

use super::coarsen::{Coarse, coarsen};
use super::graph::Graph;
use super::graph::PURPOSE;
use super::refine::{Refiner, SEPARATOR, Split};
use crate::error::Error;
use crate::random::Random;
use crate::storage::{collected, filled, reserved};

const COARSEST_VERTICES: usize = 60;
const STARTS_ON_COARSEST: usize = 4;

/// Attempts start from a graph this many times smaller. The finer ones cost most, and decide least.
const SHARED_COARSENING: usize = 6;

/// The best of `attempts` multilevel splits and of one grown from an end of the graph.
pub(super) fn find_split(
    graph: &Graph,
    attempts: usize,
    random: &mut Random,
) -> Result<Split, Error> {
    let mut refiner = Refiner::new(graph.vertices())?;
    let far_end = breadth_first(graph, 0)?[graph.vertices() - 1];
    let grown = grown_split(graph, far_end, &mut refiner)?;
    let from_coarsest = |coarsest: &Graph, refiner: &mut Refiner, random: &mut Random| {
        best_of(STARTS_ON_COARSEST, || {
            grown_split(coarsest, random.below(coarsest.vertices()) as u32, refiner)
        })
    };
    let from_middle = |middle: &Graph, refiner: &mut Refiner, random: &mut Random| {
        best_of(attempts, || {
            multilevel_split(middle, COARSEST_VERTICES, refiner, random, from_coarsest)
        })
    };
    let middle = (graph.vertices() / SHARED_COARSENING).max(COARSEST_VERTICES);
    let split = multilevel_split(graph, middle, &mut refiner, random, from_middle)?;
    Ok(cheaper(grown, split))
}

fn best_of(count: usize, mut split: impl FnMut() -> Result<Split, Error>) -> Result<Split, Error> {
    (1..count).try_fold(split()?, |best, _| Ok(cheaper(best, split()?)))
}

fn cheaper(old: Split, new: Split) -> Split {
    if new.cost() < old.cost() { new } else { old }
}

/// Coarsens to about `vertices`, splits there, and refines that split on the way back.
fn multilevel_split(
    graph: &Graph,
    vertices: usize,
    refiner: &mut Refiner,
    random: &mut Random,
    split_coarse: impl FnOnce(&Graph, &mut Refiner, &mut Random) -> Result<Split, Error>,
) -> Result<Split, Error> {
    let max_weight = 2 * graph.total_weight().div_ceil(COARSEST_VERTICES as u32);
    let mut levels: Vec<Coarse> = Vec::new();
    let mut coarsest = graph;
    let mut shrinks = true;
    while shrinks && coarsest.vertices() > vertices {
        let coarse = coarsen(coarsest, max_weight, random)?;
        // A star has few pairs to merge, and would take a level for each.
        shrinks = coarse.graph.vertices() < coarsest.vertices() / 10 * 9;
        levels.push(coarse);
        coarsest = &levels[levels.len() - 1].graph;
    }
    let mut split = split_coarse(coarsest, refiner, random)?;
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

//! Shrinks a vertex separator by Fiduccia and Mattheyses's moves, towards one side at a time.

use super::graph::Graph;
use super::graph::PURPOSE;
use super::heap::GainHeap;
use crate::error::Error;
use crate::storage::reserved;

/// The two halves are sides 0 and 1.
pub(super) const SEPARATOR: u8 = 2;

/// No half may grow past this share of the weight, which bounds the depth of the dissection.
const LARGEST_SHARE: f64 = 0.7;

const MAX_PASSES: usize = 20;

/// A pass gives up after this many moves without gain, per vertex of the separator.
const PATIENCE: usize = 3;

/// Two halves with no edge between them, and the vertices that separate them.
pub(super) struct Split {
    pub side: Vec<u8>,
    weight: [u32; 3],
}

impl Split {
    pub fn new(graph: &Graph, side: Vec<u8>) -> Self {
        let mut weight = [0; 3];
        for (&side, vertex_weight) in side.iter().zip(&graph.weight) {
            weight[side as usize] += vertex_weight;
        }
        Self { side, weight }
    }

    /// Small for a light separator between even halves; infinite if a half is empty.
    pub fn cost(&self) -> f64 {
        let [left, right, separator] = self.weight.map(f64::from);
        if left == 0.0 || right == 0.0 {
            return f64::INFINITY;
        }
        separator * (1.0 / left + 1.0 / right)
    }

    fn assign(&mut self, graph: &Graph, vertex: u32, side: u8) {
        let weight = graph.weight[vertex as usize];
        let old = std::mem::replace(&mut self.side[vertex as usize], side);
        self.weight[old as usize] -= weight;
        self.weight[side as usize] += weight;
    }
}

/// Work space for graphs up to a given size.
pub(super) struct Refiner {
    waiting: GainHeap,
    /// Each vertex moved since the pass's best split, and the side it came from.
    moves: Vec<(u32, u8)>,
}

impl Refiner {
    pub fn new(vertices: usize) -> Result<Self, Error> {
        Ok(Self {
            waiting: GainHeap::new(vertices)?,
            moves: reserved(2 * vertices, PURPOSE)?,
        })
    }

    pub fn refine(&mut self, graph: &Graph, split: &mut Split) {
        let mut growing = u8::from(split.weight[1] < split.weight[0]);
        for pass in 0..MAX_PASSES {
            if !self.grow(graph, split, growing) && pass > 0 {
                break;
            }
            growing = 1 - growing;
        }
    }

    /// Moves separator vertices to the `growing` side, each pulling its neighbours on the other
    /// side into the separator, and keeps the best split seen. Says whether that is a new one.
    fn grow(&mut self, graph: &Graph, split: &mut Split, growing: u8) -> bool {
        let shrinking = 1 - growing;
        let largest = LARGEST_SHARE * f64::from(split.weight.iter().sum::<u32>());
        let mut patience = 0;
        for vertex in 0..graph.vertices() as u32 {
            if split.side[vertex as usize] == SEPARATOR {
                self.enlist(graph, split, vertex, shrinking, 0);
                patience += PATIENCE;
            }
        }
        let (mut best, mut improved, mut fruitless) = (split.cost(), false, 0);
        while let Some(vertex) = self.waiting.pop() {
            let grown = split.weight[growing as usize] + graph.weight[vertex as usize];
            if f64::from(grown) > largest || fruitless > patience {
                break;
            }
            split.assign(graph, vertex, growing);
            self.moves.push((vertex, SEPARATOR));
            for &pulled in graph.neighbours(vertex) {
                if split.side[pulled as usize] == shrinking {
                    split.assign(graph, pulled, SEPARATOR);
                    self.moves.push((pulled, shrinking));
                    let relief = graph.weight[pulled as usize];
                    self.enlist(graph, split, pulled, shrinking, relief);
                }
            }
            fruitless += 1;
            if split.cost() < best {
                (best, improved, fruitless) = (split.cost(), true, 0);
                self.moves.clear();
            }
        }
        self.waiting.clear();
        for (vertex, side) in self.moves.drain(..).rev() {
            split.assign(graph, vertex, side);
        }
        improved
    }

    /// Queues a separator vertex. Its neighbours there have `relief` less weight to pull in.
    fn enlist(&mut self, graph: &Graph, split: &Split, vertex: u32, shrinking: u8, relief: u32) {
        let mut gain = i64::from(graph.weight[vertex as usize]);
        for &neighbour in graph.neighbours(vertex) {
            let side = split.side[neighbour as usize];
            if side == shrinking {
                gain -= i64::from(graph.weight[neighbour as usize]);
            } else if side == SEPARATOR && relief > 0 {
                self.waiting.raise(neighbour, relief);
            }
        }
        self.waiting.insert(vertex, gain);
    }
}

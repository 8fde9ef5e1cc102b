//! An undirected graph with weights on its vertices and edges.

use crate::error::Error;
use crate::storage::reserved;

pub(super) const PURPOSE: &str = "ordering a sparse matrix";

/// Stands for no vertex.
pub(crate) const NONE: u32 = u32::MAX;

/// Built a vertex at a time: `add_edge` for each neighbour, then `end_vertex`.
pub(crate) struct Graph {
    start: Vec<usize>,
    pub(super) neighbour: Vec<u32>,
    pub(super) edge_weight: Vec<u32>,
    /// The unknowns that each vertex stands for.
    pub weight: Vec<u32>,
}

impl Graph {
    /// The capacities must not be passed, since growth could abort. An edge counts at both ends.
    pub fn with_capacity(vertices: usize, edges: usize) -> Result<Self, Error> {
        let mut start = reserved(vertices + 1, PURPOSE)?;
        start.push(0);
        Ok(Self {
            start,
            neighbour: reserved(edges, PURPOSE)?,
            edge_weight: reserved(edges, PURPOSE)?,
            weight: reserved(vertices, PURPOSE)?,
        })
    }

    pub fn add_edge(&mut self, neighbour: u32, weight: u32) {
        self.neighbour.push(neighbour);
        self.edge_weight.push(weight);
    }

    pub fn end_vertex(&mut self, weight: u32) {
        self.start.push(self.neighbour.len());
        self.weight.push(weight);
    }

    pub fn vertices(&self) -> usize {
        self.weight.len()
    }

    pub fn edges(&self) -> usize {
        self.neighbour.len()
    }

    pub fn total_weight(&self) -> u32 {
        self.weight.iter().sum()
    }

    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        &self.neighbour[self.start[vertex as usize]..self.start[vertex as usize + 1]]
    }

    pub fn weighted_edges(&self, vertex: u32) -> impl Iterator<Item = (u32, u32)> {
        let weights = &self.edge_weight[self.start[vertex as usize]..];
        std::iter::zip(self.neighbours(vertex), weights).map(|(&to, &weight)| (to, weight))
    }

    /// The graph on `members`, numbered as they are listed. `local` is `NONE` before and after.
    pub fn subgraph(&self, members: &[u32], local: &mut [u32]) -> Result<Self, Error> {
        let edges = members.iter().map(|&v| self.neighbours(v).len()).sum();
        let mut part = Self::with_capacity(members.len(), edges)?;
        for (number, &vertex) in members.iter().enumerate() {
            local[vertex as usize] = number as u32;
        }
        for &vertex in members {
            for &neighbour in self.neighbours(vertex) {
                if local[neighbour as usize] != NONE {
                    part.add_edge(local[neighbour as usize], 1);
                }
            }
            part.end_vertex(self.weight[vertex as usize]);
        }
        for &vertex in members {
            local[vertex as usize] = NONE;
        }
        Ok(part)
    }

    /// Appends to `visited`, breadth first, the vertices that `root` reaches and are not `seen`.
    pub fn search(&self, root: u32, seen: &mut [bool], visited: &mut Vec<u32>) {
        let mut next = visited.len();
        seen[root as usize] = true;
        visited.push(root);
        while let Some(&vertex) = visited.get(next) {
            next += 1;
            for &neighbour in self.neighbours(vertex) {
                if !std::mem::replace(&mut seen[neighbour as usize], true) {
                    visited.push(neighbour);
                }
            }
        }
    }
}

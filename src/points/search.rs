//! The points of one search, checked as they come in.

use crate::error::{Error, entry, refuse};
use crate::problem::{Block, inner};
use crate::storage::collected;
use std::ops::Range;

pub(super) const PURPOSE: &str = "the contact points";

/// A saved state holds keys as reals, which are exact up to here.
pub(super) const LARGEST_KEY: u64 = 1 << 53;

/// One point, as the host describes it.
pub(crate) struct Found<'a> {
    pub key: i64,
    pub pair: i64,
    pub nodes: &'a [i64],
    pub weights: &'a [f64],
    pub normal: &'a [f64],
    pub gap: f64,
    pub area: f64,
    pub obstacle_motion: Option<&'a [f64]>,
}

pub(super) struct Point {
    pub key: i64,
    pub pair: i64,
    terms: Range<usize>,
    /// Of unit length.
    pub normal: Block,
    pub gap: f64,
    pub area: f64,
    pub obstacle_motion: Block,
}

#[derive(Default)]
pub(crate) struct Search {
    points: Vec<Point>,
    /// Nodes from zero, with their weights.
    terms: Vec<(usize, f64)>,
}

/// A vector in the plane gets a zero for its third component.
pub(super) fn in_space(vector: &[f64]) -> Block {
    [0, 1, 2].map(|axis| vector.get(axis).copied().unwrap_or(0.0))
}

pub(super) fn unit(vector: Block) -> Option<Block> {
    let length = inner(vector, vector).sqrt();
    length
        .is_normal()
        .then(|| vector.map(|entry| entry / length))
}

impl Search {
    /// A point that is refused leaves the others as they are. Nodes count from `base`.
    pub fn add(&mut self, found: &Found, node_count: usize, base: usize) -> Result<(), Error> {
        let Found { key, gap, area, .. } = *found;
        if key.unsigned_abs() > LARGEST_KEY {
            refuse!("point {key}: the key passes the limit of 2^53");
        }
        let arrays = [
            ("weights", found.weights),
            ("normal", found.normal),
            ("obstacle_motion", found.obstacle_motion.unwrap_or_default()),
        ];
        for (name, values) in arrays {
            if let Some(place) = values.iter().position(|value| !value.is_finite()) {
                refuse!(
                    "point {key}: {} is {}, but must be finite",
                    entry(name, place, base),
                    values[place]
                );
            }
        }
        let known = base as i64..(node_count + base) as i64;
        if let Some(place) = found.nodes.iter().position(|node| !known.contains(node)) {
            let (name, node, last) = (
                entry("nodes", place, base),
                found.nodes[place],
                known.end - 1,
            );
            refuse!("point {key}: {name} is {node}, but the nodes go from {base} to {last}");
        }
        if found.weights.iter().all(|&weight| weight == 0.0) {
            refuse!("point {key} has no node with a weight");
        }
        if !gap.is_finite() {
            refuse!("point {key}: the gap is {gap}, but must be finite");
        }
        if !(0.0..f64::INFINITY).contains(&area) {
            refuse!("point {key}: the area is {area:e}, but must be finite and not negative");
        }
        let Some(normal) = unit(in_space(found.normal)) else {
            refuse!("point {key}: the normal is zero");
        };
        if area == 0.0 {
            return Ok(());
        }
        let room = self
            .points
            .try_reserve(1)
            .and(self.terms.try_reserve(found.nodes.len()));
        room.map_err(|_| Error::OutOfMemory(PURPOSE))?;
        let (first, nodes) = (
            self.terms.len(),
            found.nodes.iter().map(|&node| node as usize - base),
        );
        self.terms.extend(nodes.zip(found.weights.iter().copied()));
        self.points.push(Point {
            key,
            pair: found.pair,
            terms: first..self.terms.len(),
            normal,
            gap,
            area,
            obstacle_motion: in_space(found.obstacle_motion.unwrap_or_default()),
        });
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// By key, and within a key as they came.
    pub(super) fn sorted(&self) -> Result<Vec<&Point>, Error> {
        let mut points = collected(self.points.iter(), PURPOSE)?;
        points.sort_unstable_by_key(|point| (point.key, point.terms.start));
        Ok(points)
    }

    pub(super) fn terms(&self, point: &Point) -> &[(usize, f64)] {
        &self.terms[point.terms.clone()]
    }
}

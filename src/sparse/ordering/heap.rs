//! Vertices by gain, the largest first. A vertex's gain may rise while it waits.

use super::graph::NONE;
use super::graph::PURPOSE;
use crate::error::Error;
use crate::storage::{filled, reserved};

pub(super) struct GainHeap {
    /// The gain in the high half, and in the low half the time of its last change: among equal
    /// gains the latest goes first, which keeps a run of moves together.
    entries: Vec<(i64, u32)>,
    place: Vec<u32>,
    time: u32,
}

impl GainHeap {
    pub fn new(vertices: usize) -> Result<Self, Error> {
        Ok(Self {
            entries: reserved(vertices, PURPOSE)?,
            place: filled(vertices, NONE, PURPOSE)?,
            time: 0,
        })
    }

    pub fn clear(&mut self) {
        for (_, vertex) in self.entries.drain(..) {
            self.place[vertex as usize] = NONE;
        }
    }

    pub fn insert(&mut self, vertex: u32, gain: i64) {
        self.entries.push((0, vertex));
        self.sift_up(self.entries.len() - 1, vertex, gain);
    }

    /// Does nothing to a vertex that is not waiting.
    pub fn raise(&mut self, vertex: u32, by: u32) {
        let place = self.place[vertex as usize];
        if place != NONE {
            let gain = (self.entries[place as usize].0 >> 32) + i64::from(by);
            self.sift_up(place as usize, vertex, gain);
        }
    }

    pub fn pop(&mut self) -> Option<u32> {
        let top = self.entries.first()?.1;
        let last = self.entries.pop()?;
        if !self.entries.is_empty() {
            let mut place = 0;
            while let Some(child) = self.larger_child(place) {
                if self.entries[child].0 <= last.0 {
                    break;
                }
                self.put(place, self.entries[child]);
                place = child;
            }
            self.put(place, last);
        }
        self.place[top as usize] = NONE;
        Some(top)
    }

    fn larger_child(&self, place: usize) -> Option<usize> {
        let left = 2 * place + 1;
        let left_key = self.entries.get(left)?.0;
        let right = self.entries.get(left + 1);
        Some(left + usize::from(right.is_some_and(|right| right.0 > left_key)))
    }

    fn sift_up(&mut self, mut place: usize, vertex: u32, gain: i64) {
        self.time = self.time.wrapping_add(1);
        let key = gain << 32 | i64::from(self.time);
        while place > 0 && self.entries[(place - 1) / 2].0 < key {
            self.put(place, self.entries[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, (key, vertex));
    }

    fn put(&mut self, place: usize, entry: (i64, u32)) {
        self.entries[place] = entry;
        self.place[entry.1 as usize] = place as u32;
    }
}

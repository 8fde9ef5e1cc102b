//! The laws of all blocks. On a regular grid they are alike, and then no pass reads more than one.

use super::group::{BLOCKS, Lanes, Rows, Slope};
use super::law::{DISK, Law};
use crate::error::Error;
use crate::storage::collected;
use std::array::from_fn;
use std::ops::Index;

pub(crate) struct Laws {
    stored: Vec<Law>,
    /// Turns a block's number into its place in `stored`.
    mask: usize,
    count: usize,
    are_disks: bool,
}

impl Laws {
    pub fn new(count: usize, law: impl Fn(usize) -> Law) -> Result<Self, Error> {
        let first = (count > 0).then(|| law(0));
        let (stored, mask): (Vec<Law>, _) = match (1..count).all(|block| Some(law(block)) == first)
        {
            true => (first.into_iter().collect(), 0),
            false => (collected((0..count).map(law), "the contact laws")?, !0),
        };
        Ok(Self {
            are_disks: stored.iter().all(|law| law.axes == DISK),
            stored,
            mask,
            count,
        })
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Law> + Clone {
        (0..self.count).map(|block| &self[block])
    }
}

impl Index<usize> for Laws {
    type Output = Law;

    #[inline(always)]
    fn index(&self, block: usize) -> &Law {
        debug_assert!(block < self.count);
        &self.stored[block & self.mask]
    }
}

/// The laws of a group whose friction is the same in all directions.
struct Disks {
    lower: Lanes,
    cohesion: Lanes,
    mu: Lanes,
}

impl Laws {
    /// `Law::project` on a group.
    #[inline(always)]
    pub fn project(&self, group: usize, y: Rows) -> Rows {
        match self.are_disks {
            true => self.disks(group).linearize(y).0,
            false => self.project_each(group, y),
        }
    }

    /// `Law::linearize` on a group.
    #[inline(always)]
    pub fn linearize(&self, group: usize, y: Rows) -> (Rows, Slope) {
        match self.are_disks {
            true => self.disks(group).linearize(y),
            false => self.linearize_each(group, y),
        }
    }

    /// Past the last block, its law stands in.
    #[inline(always)]
    fn in_lane(&self, group: usize, lane: usize) -> &Law {
        &self[(BLOCKS * group + lane).min(self.count - 1)]
    }

    #[inline(always)]
    fn disks(&self, group: usize) -> Disks {
        let law = match &self.stored[..] {
            [law] => return Disks::from_fn(|_| law),
            _ => |lane| self.in_lane(group, lane),
        };
        Disks::from_fn(law)
    }

    #[inline(never)]
    fn project_each(&self, group: usize, y: Rows) -> Rows {
        Rows::from_blocks(|lane| self.in_lane(group, lane).project(y.block(lane)))
    }

    #[inline(never)]
    fn linearize_each(&self, group: usize, y: Rows) -> (Rows, Slope) {
        let all: [_; BLOCKS] = from_fn(|lane| self.in_lane(group, lane).linearize(y.block(lane)));
        (
            Rows::from_blocks(|lane| all[lane].0),
            Slope::from_fn(|lane| all[lane].1),
        )
    }
}

impl Disks {
    #[inline(always)]
    fn from_fn<'a>(law: impl Fn(usize) -> &'a Law) -> Self {
        Self {
            lower: Lanes::from_fn(|lane| law(lane).lower),
            cohesion: Lanes::from_fn(|lane| law(lane).cohesion),
            mu: Lanes::from_fn(|lane| law(lane).mu),
        }
    }

    #[inline(always)]
    fn linearize(&self, y: Rows) -> (Rows, Slope) {
        let (zero, one, [pressure, first, second]) = (Lanes::ZERO, Lanes::ONE, y.split());
        let normal = pressure.if_above(self.lower, pressure, self.lower);
        let bound = self.cohesion + self.mu * normal.if_above(zero, normal, zero);
        let (square, limit) = (first * first + second * second, bound * bound);
        if pressure.is_all_above(self.lower) && limit.is_all_above(square) {
            return (y, Slope::Identity);
        }
        if !pressure.is_any_above(self.lower) && !bound.is_any_above(zero) {
            return (Rows::join([normal, zero, zero]), Slope::Zero);
        }
        let inverse = square.if_above(zero, one / square.sqrt(), zero);
        let (shrink, c, s) = (bound * inverse, first * inverse, second * inverse);
        let closed = pressure.if_above(self.lower, one, zero);
        let growth = normal.if_above(zero, closed * self.mu, zero);
        let cut = limit.if_above(square, one, shrink);
        let across = limit.if_above(square, zero, zero - shrink * c * s);
        let matrices = [
            [closed, zero, zero],
            [
                limit.if_above(square, zero, growth * c),
                limit.if_above(square, one, shrink * s * s),
                across,
            ],
            [
                limit.if_above(square, zero, growth * s),
                across,
                limit.if_above(square, one, shrink * c * c),
            ],
        ];
        (
            Rows::join([normal, cut * first, cut * second]),
            Slope::Other(matrices),
        )
    }
}

//! Lists of lists in two allocations.

use crate::error::Error;
use crate::storage::filled;

pub(crate) struct Buckets<T> {
    start: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    /// Calls `list` twice, to count and then to fill. It must `put(bucket, item)` the same items
    /// both times; each bucket keeps their order.
    pub fn new(
        buckets: usize,
        purpose: &'static str,
        mut list: impl FnMut(&mut dyn FnMut(usize, T)),
    ) -> Result<Self, Error> {
        // Shifted by one, start[bucket + 1] serves as a cursor and ends as the bucket's end.
        let mut start = filled(buckets + 2, 0, purpose)?;
        list(&mut |bucket, _| start[bucket + 2] += 1);
        for bucket in 1..start.len() {
            start[bucket] += start[bucket - 1];
        }
        let mut items = filled(start.pop().unwrap_or(0), T::default(), purpose)?;
        list(&mut |bucket, item| {
            items[start[bucket + 1]] = item;
            start[bucket + 1] += 1;
        });
        Ok(Self { start, items })
    }

    /// The number of buckets.
    pub fn count(&self) -> usize {
        self.start.len() - 1
    }

    /// Where each bucket starts in `items`, and where the last ends.
    pub fn starts(&self) -> &[usize] {
        &self.start
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T> std::ops::Index<usize> for Buckets<T> {
    type Output = [T];

    fn index(&self, bucket: usize) -> &[T] {
        &self.items[self.start[bucket]..self.start[bucket + 1]]
    }
}

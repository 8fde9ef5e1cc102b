//! Each instruction set against the definition. The entries are small integers, so sums are exact.

use crate::Routine;
use crate::blocks::{Product, Strided};

struct Matrix {
    values: Vec<f64>,
    first: isize,
    strides: [isize; 2],
}

impl Matrix {
    /// By columns, by rows, with gaps, or backwards. The first two end where their allocation does.
    fn new(rows: usize, columns: usize, layout: usize) -> Self {
        let (m, n) = (rows as isize, columns as isize);
        let (first, strides, length) = match layout % 4 {
            0 => (0, [1, m], m * n),
            1 => (0, [n, 1], m * n),
            2 => (0, [2, 2 * m + 3], (2 * m + 3) * n),
            _ => (m * n - 1, [-1, -m], m * n),
        };
        let values = (0..length).map(|i| (i * i % 19 - 9) as f64).collect();
        Self {
            values,
            first,
            strides,
        }
    }

    fn index(&self, row: usize, column: usize) -> usize {
        (self.first + row as isize * self.strides[0] + column as isize * self.strides[1]) as usize
    }

    fn strided(&mut self) -> Strided {
        let first = self.values.as_mut_ptr().wrapping_offset(self.first);
        Strided::new(first, self.strides[0], self.strides[1])
    }
}

fn check(routine: Routine, shape: [usize; 3], layouts: usize, kept: f64) {
    let [rows, columns, depth] = shape;
    let mut target = Matrix::new(rows, columns, layouts);
    let mut left = Matrix::new(rows, depth, layouts / 4);
    let mut right = Matrix::new(depth, columns, layouts / 16);
    let mut expected = target.values.clone();
    for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
        let term = |k| left.values[left.index(i, k)] * right.values[right.index(k, j)];
        let at = target.index(i, j);
        expected[at] = kept * expected[at] - 2.0 * (0..depth).map(term).sum::<f64>();
        if kept == 0.0 {
            target.values[at] = f64::NAN;
        }
    }
    let product = Product {
        rows,
        columns,
        depth,
        target: target.strided(),
        left: left.strided(),
        right: right.strided(),
        kept,
        scale: -2.0,
    };
    // SAFETY: three separate matrices of these sizes, and a routine that this processor can run.
    unsafe { routine(product) };
    assert!(target.values == expected, "{shape:?}, {layouts}, {kept}");
}

#[test]
fn every_routine_multiplies_every_shape_and_layout() {
    let shapes = [
        [0, 3, 2],
        [5, 7, 0],
        [1, 1, 1],
        [8, 5, 3],
        [40, 8, 17],
        [67, 13, 9],
        [104, 3, 260],
        [99, 391, 5],
        [13, 14, 515],
    ];
    for routine in crate::routines().chain([crate::portable as Routine]) {
        for (shape, layouts) in shapes.iter().flat_map(|&s| (0..64).map(move |l| (s, l))) {
            for kept in [0.0, 1.0, 3.0] {
                check(routine, shape, layouts, kept);
            }
        }
    }
}

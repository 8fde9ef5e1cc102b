//! A matrix product, cut into blocks that fit any cache and into tiles that fit the registers.

use std::mem::MaybeUninit;

use gemm_common::microkernel::MicroKernelFn;

// Multiples of every tile's sides. The copies of two blocks take less than a megabyte.
const BLOCK_ROWS: usize = 96;
const BLOCK_COLUMNS: usize = 384;
const BLOCK_DEPTH: usize = 256;

// A strip that serves no more tiles than this is read where it lies.
const LEFT_USES: usize = 8;
const RIGHT_USES: usize = 2;

/// A matrix in memory, without its size.
#[derive(Clone, Copy)]
pub struct Strided {
    first: *const f64,
    down: isize,
    across: isize,
}

impl Strided {
    pub fn new(first: *const f64, down: isize, across: isize) -> Self {
        Self {
            first,
            down,
            across,
        }
    }

    fn at(self, row: usize, column: usize) -> Self {
        let offset = row as isize * self.down + column as isize * self.across;
        Self::new(self.first.wrapping_offset(offset), self.down, self.across)
    }

    fn transposed(self) -> Self {
        Self::new(self.first, self.across, self.down)
    }
}

/// A block of a factor, as strips of `HEIGHT` rows.
#[derive(Clone, Copy)]
struct Strips<const HEIGHT: usize> {
    top: Strided,
    step: isize,
}

impl<const HEIGHT: usize> Strips<HEIGHT> {
    fn in_place(top: Strided) -> Self {
        let step = HEIGHT as isize * top.down;
        Self { top, step }
    }

    /// Copies each strip to one stretch of `room`, and fills up the last with zeros.
    /// `block` must be readable, and `room` must hold whole strips.
    #[inline(always)]
    unsafe fn copied(block: Strided, rows: usize, depth: usize, room: *mut f64) -> Self {
        for (row, height) in blocks(rows, HEIGHT) {
            let (strip, copy) = (block.at(row, 0), room.wrapping_add(row * depth));
            // SAFETY: only rows of the block are read, and the strip's copy lies within `room`.
            unsafe {
                if height == HEIGHT && strip.down == 1 {
                    for column in 0..depth {
                        let source = strip.at(0, column).first;
                        source.copy_to_nonoverlapping(copy.add(column * HEIGHT), HEIGHT);
                    }
                    continue;
                }
                if height < HEIGHT {
                    copy.write_bytes(0, depth * HEIGHT);
                }
                for column in 0..depth {
                    for i in 0..height {
                        *copy.add(column * HEIGHT + i) = *strip.at(i, column).first;
                    }
                }
            }
        }
        let top = Strided::new(room, 1, HEIGHT as isize);
        let step = (HEIGHT * depth) as isize;
        Self { top, step }
    }

    fn starting_at(self, row: usize) -> *const f64 {
        let strip = (row / HEIGHT) as isize;
        self.top.first.wrapping_offset(strip * self.step)
    }
}

/// `target = kept * target + scale * left * right`. The target is not read if `kept` is zero.
#[derive(Clone, Copy)]
pub struct Product {
    pub rows: usize,
    pub columns: usize,
    pub depth: usize,
    pub target: Strided,
    pub left: Strided,
    pub right: Strided,
    pub kept: f64,
    pub scale: f64,
}

/// Each block, as its start and its length.
fn blocks(total: usize, most: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..total)
        .step_by(most)
        .map(move |start| (start, most.min(total - start)))
}

impl Product {
    /// The kernels write down the target's columns.
    fn upright(self) -> Self {
        if self.target.down.abs() <= self.target.across.abs() {
            return self;
        }
        Self {
            rows: self.columns,
            columns: self.rows,
            target: self.target.transposed(),
            left: self.right.transposed(),
            right: self.left.transposed(),
            ..self
        }
    }

    /// `kernels[v - 1][c - 1]` does a tile of v vectors by c columns. The matrices must be valid,
    /// and the processor must have the kernels' instructions.
    #[inline(always)]
    pub unsafe fn run<const MR: usize, const NR: usize>(
        self,
        kernels: &[[MicroKernelFn<f64>; NR]],
    ) {
        #[repr(align(64))]
        struct CacheLine(#[expect(dead_code, reason = "used by address")] [f64; 8]);

        let all = self.upright();
        let lanes = MR / kernels.len();
        // A kernel loads whole vectors from the left factor.
        let copies_left =
            all.left.down != 1 || !all.rows.is_multiple_of(lanes) || all.columns > LEFT_USES * NR;
        let copies_right = all.right.down != 1 && all.rows > RIGHT_USES * MR;
        let most_depth = all.depth.min(BLOCK_DEPTH);
        let left_length = all.rows.min(BLOCK_ROWS).next_multiple_of(MR) * most_depth;
        let right_length = all.columns.min(BLOCK_COLUMNS).next_multiple_of(NR) * most_depth;
        let mut room: Box<[MaybeUninit<CacheLine>]> =
            Box::new_uninit_slice((left_length + right_length).div_ceil(8));
        let left_room: *mut f64 = room.as_mut_ptr().cast();
        let right_room = left_room.wrapping_add(left_length);

        for (column, columns) in blocks(all.columns, BLOCK_COLUMNS) {
            // With no depth, one pass must still scale the target.
            for (start, depth) in blocks(all.depth.max(1), BLOCK_DEPTH) {
                let depth = depth.min(all.depth);
                let right = all.right.at(start, column).transposed();
                let right = match copies_right {
                    // SAFETY: the block lies in the factor, and the room was sized for it.
                    true => unsafe { Strips::<NR>::copied(right, columns, depth, right_room) },
                    false => Strips::in_place(right),
                };
                for (row, rows) in blocks(all.rows, BLOCK_ROWS) {
                    let left = all.left.at(row, start);
                    let left = match copies_left {
                        // SAFETY: as for the right factor.
                        true => unsafe { Strips::<MR>::copied(left, rows, depth, left_room) },
                        false => Strips::in_place(left),
                    };
                    let block = Self {
                        rows,
                        columns,
                        depth,
                        target: all.target.at(row, column),
                        kept: if start == 0 { all.kept } else { 1.0 },
                        ..all
                    };
                    // SAFETY: the block lies in the target, and the strips are its factors.
                    unsafe { block.run_tiles(left, right, kernels) };
                }
            }
        }
    }

    /// The same for one block, whose factors are these strips. The left's must be whole vectors.
    #[inline(always)]
    unsafe fn run_tiles<const MR: usize, const NR: usize>(
        self,
        left: Strips<MR>,
        right: Strips<NR>,
        kernels: &[[MicroKernelFn<f64>; NR]],
    ) {
        let lanes = MR / kernels.len();
        let kept_code = match self.kept {
            0.0 => 0,
            1.0 => 1,
            _ => 2,
        };
        for (column, columns) in blocks(self.columns, NR) {
            for (row, rows) in blocks(self.rows, MR) {
                let kernel = kernels[rows.div_ceil(lanes) - 1][columns - 1];
                // SAFETY: the kernel reads these two strips, and writes only this tile.
                unsafe {
                    kernel(
                        rows,
                        columns,
                        self.depth,
                        self.target.at(row, column).first.cast_mut(),
                        left.starting_at(row),
                        right.starting_at(column),
                        self.target.across,
                        self.target.down,
                        left.top.across,
                        right.top.across,
                        right.top.down,
                        self.kept,
                        self.scale,
                        kept_code,
                        false,
                        false,
                        false,
                        std::ptr::null(),
                    );
                }
            }
        }
    }
}

//! What is to be solved: the layout of the unknowns, the contact laws, scaling and the residual.
//!
//! Methods see every vector as blocks of three numbers, scaled to a unit diagonal. A contact is
//! one block; free unknowns follow three to a block. Slots that nothing fills stay zero.

pub(crate) mod bodies;
pub(crate) mod constraints;
pub(crate) mod contacts;
pub(crate) mod coupling;
mod ellipse;
pub(crate) mod equalities;
pub(crate) mod interface;
pub(crate) mod law;
pub(crate) mod laws;
pub(crate) mod residual;
pub(crate) mod rows;
pub(crate) mod scaling;
pub(crate) mod shape;
pub(crate) mod slopes;

/// A normal force and two friction forces, or three free unknowns.
pub(crate) type Block = [f64; 3];

/// A 3 x 3 matrix on one block, by rows.
pub(crate) type BlockMatrix = [Block; 3];

/// A vector as its blocks.
#[inline(always)]
pub(crate) fn blocks(vector: &[f64]) -> &[Block] {
    vector.as_chunks().0
}

/// A vector as its blocks, to write.
#[inline(always)]
pub(crate) fn blocks_mut(vector: &mut [f64]) -> &mut [Block] {
    vector.as_chunks_mut().0
}

/// Faster than `hypot`; the scaled forces are far from the range where squares overflow.
#[inline(always)]
pub(crate) fn length(first: f64, second: f64) -> f64 {
    (first * first + second * second).sqrt()
}

pub(crate) const ZERO: BlockMatrix = [[0.0; 3]; 3];

#[inline(always)]
pub(crate) fn inner(a: Block, b: Block) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub(crate) fn times(matrix: &BlockMatrix, v: Block) -> Block {
    let row = |i: usize| matrix[i][0] * v[0] + matrix[i][1] * v[1] + matrix[i][2] * v[2];
    [row(0), row(1), row(2)]
}

#[inline(always)]
pub(crate) fn transposed(matrix: &BlockMatrix) -> BlockMatrix {
    let column = |j: usize| [matrix[0][j], matrix[1][j], matrix[2][j]];
    [column(0), column(1), column(2)]
}

//! Sparse LU with partial pivoting, by faer, of matrices that share one pattern.

use crate::error::Error;
use crate::storage::ensure_room;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};

const PURPOSE: &str = "a sparse LU factor";

/// The matrix is given by rows, which faer takes for the columns of its transpose. Each row
/// must be sorted: faer's ordering fails on unsorted ones.
pub(crate) struct SparseLu {
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, f64>,
    scratch: MemBuffer,
    is_singular: bool,
}

fn pattern<'a>(row_start: &'a [usize], columns: &'a [usize]) -> SymbolicSparseColMatRef<'a, usize> {
    let size = row_start.len() - 1;
    SymbolicSparseColMatRef::new_checked(size, size, row_start, None, columns)
}

impl SparseLu {
    pub fn new(row_start: &[usize], columns: &[usize]) -> Result<Self, Error> {
        let symbolic = factorize_symbolic_lu(pattern(row_start, columns), Default::default())
            .map_err(|_| Error::OutOfMemory(PURPOSE))?;
        let factoring = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let solving = symbolic.solve_transpose_in_place_scratch::<f64>(1, Par::Seq);
        let scratch =
            MemBuffer::try_new(factoring.or(solving)).map_err(|_| Error::OutOfMemory(PURPOSE))?;
        Ok(Self {
            symbolic,
            numeric: NumericLu::new(),
            scratch,
            is_singular: true,
        })
    }

    pub fn factor(
        &mut self,
        row_start: &[usize],
        columns: &[usize],
        values: &[f64],
    ) -> Result<(), Error> {
        ensure_room(0, PURPOSE)?;
        let matrix = SparseColMatRef::new(pattern(row_start, columns), values);
        let stack = MemStack::new(&mut self.scratch);
        let outcome = self.symbolic.factorize_numeric_lu(
            &mut self.numeric,
            matrix,
            Par::Seq,
            stack,
            Default::default(),
        );
        self.is_singular = outcome.is_err();
        match outcome {
            Err(LuError::Generic(_)) => Err(Error::OutOfMemory(PURPOSE)),
            _ => Ok(()),
        }
    }

    /// A singular matrix gives entries that are not finite.
    pub fn solve(&mut self, x: &mut [f64]) {
        if self.is_singular {
            return x.fill(f64::NAN);
        }
        let (size, stack) = (x.len(), MemStack::new(&mut self.scratch));
        let column = MatMut::from_column_major_slice_mut(x, size, 1);
        LuRef::new_unchecked(&self.symbolic, &self.numeric).solve_transpose_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
    }
}

//! The products of the operator's check: scaled by the diagonal, watched, and agreed on by all ranks.

use crate::error::{Error, entry};
use crate::linear::communicator::Communicator;
use crate::linear::vector::dot;
use crate::problem::shape::Shape;
use crate::storage::filled;

/// What the probes found, with A scaled by the host's diagonal where that is usable.
#[derive(Default)]
pub(crate) struct Measures {
    pub(super) products: u64,
    pub(super) is_empty: bool,
    pub(super) is_zero: bool,
    /// A 0 is the same vector twice, and not zero. The rest is then not measured.
    pub(super) has_offset: bool,
    pub(super) changes_x: bool,
    pub(super) reads_y: bool,
    pub(super) unrepeatability: f64,
    pub(super) nonlinearity: f64,
    pub(super) asymmetry: f64,
    /// For each kind of unknown present: the mean of A's diagonal over the host's.
    pub(super) curvatures: Vec<(&'static str, f64)>,
    /// The least curvature along CG's directions, over the largest in size.
    pub(super) least_curvature: f64,
    /// The mean of A's diagonal times the host's: of order 1 if that is the reciprocal.
    pub(super) reciprocal_fit: f64,
}

/// y = A x, on vectors that it may both write.
pub(crate) type Product<'a> = &'a mut dyn FnMut(&mut [f64], &mut [f64]) -> Result<(), Error>;

pub(crate) struct Prober<'a> {
    product: Product<'a>,
    pub(super) comm: &'a mut Communicator,
    pub(super) shape: Shape,
    base: usize,
    /// D^-1/2
    pub(super) factors: Vec<f64>,
    argument: Vec<f64>,
    pub(super) found: Measures,
}

impl<'a> Prober<'a> {
    pub fn new(
        product: Product<'a>,
        comm: &'a mut Communicator,
        (shape, base): (Shape, usize),
        diagonal: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let mut prober = Self {
            product,
            comm,
            shape,
            base,
            factors: Vec::new(),
            argument: Vec::new(),
            found: Measures::default(),
        };
        [prober.factors, prober.argument] = prober.vectors()?;
        let entries = diagonal.unwrap_or_default();
        let [largest] = prober
            .comm
            .maxima([entries.iter().copied().fold(0.0, f64::max)])?;
        let stand_in = if largest > 0.0 { largest } else { 1.0 };
        for (index, factor) in prober.factors.iter_mut().enumerate() {
            let entry = entries.get(index).filter(|&&entry| entry > 0.0);
            *factor = 1.0 / entry.unwrap_or(&stand_in).sqrt();
        }
        Ok(prober)
    }

    pub(super) fn vectors<const N: usize>(&mut self) -> Result<[Vec<f64>; N], Error> {
        let mut vectors = [const { Vec::new() }; N];
        let allocated = vectors.iter_mut().try_for_each(|vector| {
            *vector = filled(self.shape.unknowns(), 0.0, "the operator's check")?;
            Ok(())
        });
        self.comm.agree(allocated).map(|()| vectors)
    }

    /// |a - b| over the larger of |a| and |b|.
    pub(super) fn difference(&mut self, a: &[f64], b: &[f64]) -> Result<f64, Error> {
        let apart = a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum();
        let [apart, aa, bb] = self.comm.sums([apart, dot(a, a), dot(b, b)])?;
        Ok((apart / aa.max(bb).max(f64::MIN_POSITIVE)).sqrt())
    }

    pub(super) fn multiply(&mut self, v: &[f64], av: &mut [f64]) -> Result<(), Error> {
        av.fill(0.0);
        self.multiply_into(v, av)
    }

    /// The scaled product. The host finds in y what `av` holds.
    pub(super) fn multiply_into(&mut self, v: &[f64], av: &mut [f64]) -> Result<(), Error> {
        let scaled = || v.iter().zip(&self.factors).map(|(v, factor)| v * factor);
        self.argument
            .iter_mut()
            .zip(scaled())
            .for_each(|(x, v)| *x = v);
        self.found.products += 1;
        let outcome = (self.product)(&mut self.argument, av).and_then(|()| {
            let Some(index) = av.iter().position(|y| !y.is_finite()) else {
                return Ok(());
            };
            let cause = match self.found.products {
                1 => "for x = 0; does the host's solver divide by the norm of its load?",
                _ => "for a finite x; is K singular, or an array not set?",
            };
            let (name, value) = (entry("y", index, self.base), av[index]);
            Err(Error::CallbackFailed(format!(
                "matvec gave {name} = {value} {cause}"
            )))
        });
        self.comm.agree(outcome)?;
        // Nothing in Rust writes x, so the compiler must be kept from assuming that it is unchanged.
        let argument = std::hint::black_box(&mut self.argument).iter().copied();
        self.found.changes_x |= self.comm.any(!argument.eq(scaled()))?;
        av.iter_mut().zip(&self.factors).for_each(|(y, f)| *y *= f);
        Ok(())
    }
}

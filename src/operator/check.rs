//! Measures a host's operator with a dozen products. Every measure is a ratio, so none depends on
//! units, and every branch is on a sum over the ranks, so all make the same calls.

use super::check_prober::{Measures, Prober};
use crate::error::Error;
use crate::linear::vector::{add_scaled, dot, scale};
use crate::random::Random;

/// The kinds of unknown, each of which gets a probe of its own.
const KINDS: [&str; 4] = [
    "normals",
    "first tangents",
    "second tangents",
    "free unknowns",
];

/// Steps of CG in search of negative curvature.
const CURVATURE_STEPS: usize = 4;

impl Prober<'_> {
    pub fn measure(mut self) -> Result<Measures, Error> {
        let [mut w, mut aw, mut v, mut av, mut a0] = self.vectors()?;
        let mut random = Random::new(0);
        w.fill_with(|| random.probe_entry());
        self.found.is_empty = !self.comm.any(!w.is_empty())?;
        if self.found.is_empty {
            return Ok(self.found);
        }
        self.multiply(&v, &mut a0)?;
        self.multiply(&w, &mut aw)?;
        self.multiply(&v, &mut av)?;
        let [size, offset] = self.comm.sums([dot(&aw, &aw), dot(&av, &av)])?;
        self.found.is_zero = size == 0.0;
        self.found.has_offset = offset > 0.0 && self.difference(&a0, &av)? < 1e-3;
        if self.found.is_zero || self.found.has_offset {
            return Ok(self.found);
        }

        self.probe_kinds(&w, &aw, &mut random)?;
        self.multiply(&w, &mut av)?;
        self.found.unrepeatability = self.difference(&av, &aw)?;
        for (y, (aw, factor)) in av.iter_mut().zip(aw.iter().zip(&self.factors)) {
            *y = aw / factor;
        }
        self.multiply_into(&w, &mut av)?;
        self.found.reads_y = self.difference(&av, &aw)? > 0.1;
        v.copy_from_slice(&w);
        self.search_curvature([&mut w, &mut aw, &mut v])?;
        Ok(self.found)
    }

    /// Multiplies a probe of each kind, and then a combination of them and w.
    fn probe_kinds(&mut self, w: &[f64], aw: &[f64], random: &mut Random) -> Result<(), Error> {
        let [mut v, mut av, mut sum, mut expected] = self.vectors()?;
        let (mut skew, mut size, mut reciprocal, mut length) = (0.0, 0.0, 0.0, 0.0);
        for (kind, name) in KINDS.into_iter().enumerate() {
            let contact_slots = 3 * self.shape.contacts;
            self.shape.for_each_unknown(|index, slot| {
                let its_kind = if slot < contact_slots { slot % 3 } else { 3 };
                v[index] = if its_kind == kind {
                    random.probe_entry()
                } else {
                    0.0
                };
            });
            let [vv] = self.comm.sums([dot(&v, &v)])?;
            if vv == 0.0 {
                continue;
            }
            self.multiply(&v, &mut av)?;
            let terms = v.iter().zip(&av).zip(&self.factors);
            let times_diagonal = terms.map(|((v, av), f)| v * av / f.powi(4)).sum();
            let mirror = dot(w, &av) - dot(&v, aw);
            let sums = [dot(&v, &av), mirror, dot(&av, &av), times_diagonal];
            let [vav, mirror, avav, times_diagonal] = self.comm.sums(sums)?;
            self.found.curvatures.push((name, vav / vv));
            (skew, size) = (skew + mirror * mirror, size + avav);
            (reciprocal, length) = (reciprocal + times_diagonal, length + vv);
            add_scaled(&mut sum, -3.0, &v);
            add_scaled(&mut expected, -3.0, &av);
        }
        // With entries near 1 in size, this estimates |A - A'| / |A| in the Frobenius norm.
        self.found.asymmetry = (skew / size).sqrt();
        self.found.reciprocal_fit = reciprocal / length;
        add_scaled(&mut sum, 2.0, w);
        add_scaled(&mut expected, 2.0, aw);
        self.multiply(&sum, &mut av)?;
        self.found.nonlinearity = self.difference(&av, &expected)?;
        Ok(())
    }

    /// CG's directions are conjugate, so an indefinite A soon gives one a negative curvature.
    fn search_curvature(&mut self, [p, ap, r]: [&mut [f64]; 3]) -> Result<(), Error> {
        let (mut least, mut largest) = (f64::INFINITY, 0.0_f64);
        for step in 1..=CURVATURE_STEPS {
            let [pap, pp, rr] = self.comm.sums([dot(p, ap), dot(p, p), dot(r, r)])?;
            (least, largest) = (least.min(pap / pp), largest.max(pap.abs() / pp));
            if step == CURVATURE_STEPS || pap <= 1e-12 * largest * pp {
                break;
            }
            add_scaled(r, -rr / pap, ap);
            let [next_rr] = self.comm.sums([dot(r, r)])?;
            if next_rr <= 1e-20 * rr {
                break;
            }
            scale(p, next_rr / rr);
            add_scaled(p, 1.0, r);
            self.multiply(p, ap)?;
        }
        self.found.least_curvature = least / largest;
        Ok(())
    }
}

//! The setters of the contact laws, the equalities, springs and compliance.

use super::Solver;
use super::operator::copied;
use crate::error::{Error, refuse};
use crate::matrix::Matrix;
use crate::problem::contacts::{Contacts, Domain, check, size_and_axes};
use crate::problem::equalities::Equalities;
use crate::problem::law::{DISK, ROUGH};
use crate::storage::collected;
use std::sync::Arc;

impl Solver {
    /// x_n >= lower, one value a contact. -infinity ties a contact.
    pub fn set_lower_bounds(&mut self, lower: &[f64]) -> Result<(), Error> {
        self.change_laws(&[("lower", lower, Domain::BelowInfinity)], |contacts| {
            contacts.set_lower_bounds(lower);
        })
    }

    /// Tresca friction, |x_t| <= slip_bound. Zero is frictionless, and infinity never slips.
    pub fn set_tresca(&mut self, slip_bound: &[f64]) -> Result<(), Error> {
        self.change_laws(
            &[("slip_bound", slip_bound, Domain::NonNegative)],
            |contacts| {
                contacts.set_friction(|contact| (slip_bound[contact], 0.0, DISK));
            },
        )
    }

    /// Coulomb friction, |x_t| <= cohesion + mu * max(x_n, 0). An infinite mu stands for 1e4.
    pub fn set_coulomb(&mut self, mu: &[f64], cohesion: Option<&[f64]>) -> Result<(), Error> {
        let mut arrays = vec![("mu", mu, Domain::NonNegative)];
        arrays.extend(cohesion.map(|values| ("cohesion", values, Domain::NonNegative)));
        self.change_laws(&arrays, |contacts| {
            contacts.set_friction(|contact| {
                (
                    cohesion.map_or(0.0, |values| values[contact]),
                    mu[contact].min(ROUGH),
                    DISK,
                )
            });
        })
    }

    /// Tresca friction in an ellipse with these semi-axes along t1 and t2.
    pub fn set_orthotropic_tresca(&mut self, first: &[f64], second: &[f64]) -> Result<(), Error> {
        self.change(Self::require_3d)?;
        let arrays = [("slip_bound_1", first), ("slip_bound_2", second)]
            .map(|(name, values)| (name, values, Domain::NonNegative));
        self.change_laws(&arrays, |contacts| {
            contacts.set_friction(|contact| {
                let (size, axes) = size_and_axes(first[contact], second[contact]);
                (size, 0.0, axes)
            });
        })
    }

    /// Coulomb friction in an ellipse with these coefficients along t1 and t2.
    pub fn set_orthotropic_coulomb(&mut self, first: &[f64], second: &[f64]) -> Result<(), Error> {
        self.change(Self::require_3d)?;
        let arrays = [("mu_1", first), ("mu_2", second)]
            .map(|(name, values)| (name, values, Domain::FiniteNonNegative));
        self.change_laws(&arrays, |contacts| {
            contacts.set_friction(|contact| {
                let (size, axes) = size_and_axes(first[contact], second[contact]);
                (0.0, size, axes)
            });
        })
    }

    /// Requires G x = e, given as `(G, e)`; `None` removes the equalities.
    pub fn set_equalities(&mut self, equalities: Option<(&Matrix, &[f64])>) -> Result<(), Error> {
        self.change(|solver| {
            let Some((g, e)) = equalities else {
                solver.equalities = None;
                return Ok(());
            };
            let (columns, unknowns) = (g.columns(), solver.unknowns());
            if columns != unknowns {
                refuse!("g has {columns} columns, but there are {unknowns} unknowns");
            }
            check("e", e, g.rows(), Domain::Finite, solver.settings.base())?;
            let e = collected(e.iter().copied(), "the equalities")?;
            solver.equalities = Some(Arc::new(Equalities {
                g: g.clone(),
                e,
                mode_dofs: Vec::new(),
                mode_errors: [0.0; 2],
            }));
            Ok(())
        })
    }

    /// Says that the host's K includes B' diag(stiffness) B. The answer is that without springs.
    pub fn set_springs(&mut self, stiffness: Option<&[f64]>) -> Result<(), Error> {
        self.change_diagonal("stiffness", stiffness, |solver| &mut solver.springs)
    }

    /// Lets contacts give way: the problem is that of A + diag(compliance).
    pub fn set_compliance(&mut self, compliance: Option<&[f64]>) -> Result<(), Error> {
        self.change_diagonal("compliance", compliance, |solver| &mut solver.compliance)
    }

    fn change_diagonal(
        &mut self,
        name: &str,
        values: Option<&[f64]>,
        field: fn(&mut Self) -> &mut Option<Arc<Vec<f64>>>,
    ) -> Result<(), Error> {
        self.change(|solver| {
            let (unknowns, base) = (solver.unknowns(), solver.settings.base());
            values.map_or(Ok(()), |values| {
                check(name, values, unknowns, Domain::FiniteNonNegative, base)
            })?;
            let values = copied(values.filter(|values| values.iter().any(|&value| value > 0.0)))?
                .map(Arc::new);
            if *field(solver) != values {
                *field(solver) = values;
                solver.belongings.recycled.outdate();
            }
            Ok(())
        })
    }

    fn require_3d(&mut self) -> Result<(), Error> {
        if self.contacts.shape.dimension != 3 {
            refuse!("orthotropic friction needs two tangents, but the dimension is 2");
        }
        Ok(())
    }

    /// Checks every array before it changes anything.
    fn change_laws(
        &mut self,
        arrays: &[(&str, &[f64], Domain)],
        set: impl FnOnce(&mut Contacts),
    ) -> Result<(), Error> {
        self.change(|solver| {
            for &(name, values, domain) in arrays {
                check(
                    name,
                    values,
                    solver.contacts(),
                    domain,
                    solver.settings.base(),
                )?;
            }
            let contacts = Arc::get_mut(&mut solver.contacts);
            set(contacts.ok_or_else(|| Error::Internal("a solve still holds the laws".into()))?);
            Ok(())
        })
    }
}

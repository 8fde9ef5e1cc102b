//! The names of the paper's parameters.

use super::slot::FRACTION;
use super::slot::Slot::{self, Choice, Integer, Real};
use crate::method::paper_settings::{ADAPTIVE_OR_FIXED, COULOMB_METHODS, Parameters, RULES};
use std::ops::Bound::{Excluded, Included};

/// The ranges are those of the paper's convergence theorem.
pub(super) fn slots(paper: &mut Parameters) -> Vec<(&'static str, Slot<'_>)> {
    let up_to = |most| (Excluded(0.0), Included(most));
    let positive = (Excluded(0.0), Excluded(f64::INFINITY));
    let (pf, kprgp, successive) = (&mut paper.pf, &mut paper.kprgp, &mut paper.successive);
    let [rho_1, rho_2, rho_3] = &mut pf.rho;
    vec![
        (
            "coulomb_method",
            Choice(&mut paper.coulomb_method, COULOMB_METHODS),
        ),
        ("paper_rule", Choice(&mut paper.rule, RULES)),
        ("paper_epsilon", Real(&mut paper.epsilon, FRACTION)),
        (
            "pf_inner_precision",
            Choice(&mut pf.inner_precision, ADAPTIVE_OR_FIXED),
        ),
        ("pf_r_tol", Real(&mut pf.precision.r_tol, FRACTION)),
        ("pf_c_fact", Real(&mut pf.precision.c_fact, FRACTION)),
        ("pf_sigma_min", Real(&mut pf.sigma_min, up_to(0.5))),
        ("pf_sigma_max", Real(&mut pf.sigma_max, up_to(0.5))),
        ("pf_c_sigma", Real(&mut pf.c_sigma, positive)),
        ("pf_delta", Real(&mut pf.delta, FRACTION)),
        ("pfc_delta", Real(&mut pf.coulomb_delta, FRACTION)),
        ("pf_rho_1", Real(rho_1, FRACTION)),
        ("pf_rho_2", Real(rho_2, FRACTION)),
        ("pf_rho_3", Real(rho_3, FRACTION)),
        ("pf_omega", Real(&mut pf.omega, FRACTION)),
        ("pf_gamma", Real(&mut pf.gamma, up_to(1.0))),
        (
            "pf_beta_0",
            Real(&mut pf.beta_0, (Included(1.0), positive.1)),
        ),
        ("pf_c_nu", Real(&mut pf.c_nu, positive)),
        ("pf_c_z", Real(&mut pf.c_z, positive)),
        ("pf_log_iterates", Integer(&mut pf.log_iterates, 0..=1)),
        ("kprgp_gamma", Real(&mut kprgp.gamma, positive)),
        ("kprgp_alpha", Real(&mut kprgp.alpha, up_to(2.0))),
        (
            "kprgp_proportioning",
            Choice(&mut kprgp.proportioning, ADAPTIVE_OR_FIXED),
        ),
        ("successive_r_tol", Real(&mut successive.r_tol, FRACTION)),
        ("successive_c_fact", Real(&mut successive.c_fact, FRACTION)),
    ]
}

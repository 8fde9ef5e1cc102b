//! The parameters of the paper's methods, with the values of its section 5.2.

#[derive(Debug, Clone, Copy)]
pub(crate) struct Parameters {
    pub coulomb_method: &'static str,
    pub rule: &'static str,
    pub epsilon: f64,
    pub pf: PathFollowing,
    pub kprgp: Kprgp,
    pub successive: Precision,
}

pub(crate) const COULOMB_METHODS: &[&str] = &["direct", "successive"];
pub(crate) const RULES: &[&str] = &["none", "step", "reduced-gradient"];
pub(crate) const ADAPTIVE_OR_FIXED: &[&str] = &["adaptive", "fixed"];

#[derive(Debug, Clone, Copy)]
pub(crate) struct PathFollowing {
    pub inner_precision: &'static str,
    pub precision: Precision,
    pub sigma_min: f64,
    pub sigma_max: f64,
    pub c_sigma: f64,
    pub delta: f64,
    pub coulomb_delta: f64,
    pub rho: [f64; 3],
    pub omega: f64,
    pub gamma: f64,
    pub beta_0: f64,
    pub c_nu: f64,
    pub c_z: f64,
    pub log_iterates: i64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Kprgp {
    pub gamma: f64,
    /// The fixed step length, times |A|.
    pub alpha: f64,
    pub proportioning: &'static str,
}

/// The control of an inner iteration's precision.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    pub r_tol: f64,
    pub c_fact: f64,
}

impl Precision {
    /// (45), from the outer iteration's error and the last precision, infinite at first.
    pub fn next(&self, error: f64, last: f64) -> f64 {
        (self.r_tol * error.min(1.0)).min(self.c_fact * last)
    }
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            coulomb_method: COULOMB_METHODS[0],
            rule: RULES[0],
            epsilon: 1e-4,
            pf: PathFollowing {
                inner_precision: ADAPTIVE_OR_FIXED[0],
                precision: Precision {
                    r_tol: 0.01,
                    c_fact: 0.9,
                },
                sigma_min: 1e-30,
                sigma_max: 0.5,
                c_sigma: 1.25e-5,
                delta: 0.999,
                coulomb_delta: 0.9,
                rho: [0.9, 0.9, 0.5],
                omega: 0.1,
                gamma: 1e-3,
                beta_0: 1e9,
                c_nu: 1.0,
                c_z: 1.0,
                log_iterates: 0,
            },
            kprgp: Kprgp {
                gamma: 1.0,
                alpha: 1.9,
                proportioning: ADAPTIVE_OR_FIXED[0],
            },
            successive: Precision {
                r_tol: 0.1,
                c_fact: 0.9,
            },
        }
    }
}

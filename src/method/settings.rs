//! The options of a solve.

use super::paper_settings::Parameters;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub method: &'static str,
    pub tolerance: f64,
    pub max_products: i64,
    pub warm_start: i64,
    pub memory_budget: i64,
    pub max_directions: i64,
    pub threads: i64,
    pub index_base: i64,
    pub symmetric: i64,
    pub paper: Parameters,
}

pub(crate) const METHODS: &[&str] = &["auto", "pf-normal", "pf-augmented", "kprgp"];

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: METHODS[0],
            tolerance: 1e-6,
            max_products: 1_000_000,
            warm_start: 0,
            memory_budget: 1 << 30,
            max_directions: 256,
            threads: 1,
            index_base: 0,
            symmetric: 1,
            paper: Parameters::default(),
        }
    }
}

impl Settings {
    pub fn is_symmetric(&self) -> bool {
        self.symmetric != 0
    }

    /// The number that messages give to the first entry of an array.
    pub fn base(&self) -> usize {
        self.index_base as usize
    }
}

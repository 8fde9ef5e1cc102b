//! Numbers that look random and are the same in every run (Steele, Lea and Flood's SplitMix64).

pub(crate) fn scramble(number: u64) -> u64 {
    let mut bits = number.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// Differs for values that differ in any bit.
pub(crate) fn fingerprint(values: &[f64]) -> u64 {
    values
        .iter()
        .fold(0, |bits, value| scramble(bits ^ value.to_bits()))
}

pub(crate) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(scramble(seed))
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(1);
        scramble(self.0)
    }

    /// One of `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Of either sign, and between 1/2 and 3/2 in size: no entry of a probe is near zero.
    pub fn probe_entry(&mut self) -> f64 {
        let uniform = (self.bits() >> 11) as f64 / (1u64 << 52) as f64 - 1.0;
        uniform + 0.5f64.copysign(uniform)
    }
}

//! Asks for memory before it is read. The columns of most panels are too short for the processor to
//! notice that they are read in order.

/// It does nothing where the instruction set has no stable way to ask.
#[derive(Clone, Copy)]
pub(super) struct Prefetcher {
    #[cfg(target_arch = "x86_64")]
    sse: Option<pulp::core_arch::x86::Sse>,
}

impl Prefetcher {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            sse: pulp::core_arch::x86::Sse::try_new(),
        }
    }

    /// For the place that lies `entries` numbers from this one, and need not exist.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn fetch<T>(self, place: &T, entries: isize) {
        #[cfg(target_arch = "x86_64")]
        if let Some(sse) = self.sse {
            let ahead = std::ptr::from_ref(place)
                .cast::<f64>()
                .wrapping_offset(entries);
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(ahead.cast());
        }
    }
}

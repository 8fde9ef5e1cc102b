//! The thread's floating-point state: traps, rounding, flush-to-zero and the sticky flags.
//!
//! Each access counts as touching memory, so no call, load or store moves across it.

#[cfg(target_arch = "aarch64")]
pub(super) use aarch64::State;
#[cfg(all(target_arch = "x86_64", windows))]
pub(super) use mingw::State;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(super) use portable::State;
#[cfg(all(target_arch = "x86_64", not(windows)))]
pub(super) use x86_64::State;

/// cbindgen:ignore
#[cfg(target_arch = "x86_64")]
mod x86_64 {
    use std::arch::asm;

    /// MXCSR. The library's own code runs no x87 instruction.
    #[derive(Clone, Copy)]
    pub struct State(u32);

    impl State {
        const ALL_TRAPS_MASKED: Self = Self(0x1f80);

        /// Returns the current state, and installs IEEE 754's default.
        pub fn reset() -> Self {
            let mut bits = 0;
            // SAFETY: stores four bytes into `bits`.
            unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack)) };
            // Loading MXCSR stalls the pipeline, and raised flags alone do no harm.
            if bits & !0x3f != Self::ALL_TRAPS_MASKED.0 {
                Self::ALL_TRAPS_MASKED.restore();
            }
            Self(bits)
        }

        pub fn restore(self) {
            // SAFETY: the value is the default, or came from this register.
            unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const self.0, options(nostack)) };
        }
    }
}

/// MinGW's `log` and `exp` run on the x87 unit, so its state is kept too.
///
/// cbindgen:ignore
#[cfg(all(target_arch = "x86_64", windows))]
mod mingw {
    use std::arch::asm;

    #[derive(Clone, Copy)]
    pub struct State {
        sse: super::x86_64::State,
        x87: [u32; 7],
    }

    impl State {
        /// Returns the current state, and installs IEEE 754's default.
        pub fn reset() -> Self {
            let mut x87 = [0; 7];
            // SAFETY: stores 28 bytes into `x87`. Between calls the unit's registers hold nothing.
            unsafe { asm!("fnstenv [{}]", "fninit", in(reg) &raw mut x87, options(nostack)) };
            let sse = super::x86_64::State::reset();
            Self { sse, x87 }
        }

        pub fn restore(self) {
            // SAFETY: the value came from this unit.
            unsafe { asm!("fldenv [{}]", in(reg) &raw const self.x87, options(nostack)) };
            self.sse.restore();
        }
    }
}

/// cbindgen:ignore
#[cfg(target_arch = "aarch64")]
mod aarch64 {
    use std::arch::asm;

    #[derive(Clone, Copy)]
    pub struct State {
        control: u64,
        flags: u64,
    }

    impl State {
        /// Returns the current state, and installs IEEE 754's default.
        pub fn reset() -> Self {
            let (control, flags): (u64, u64);
            // SAFETY: reads two registers that user code may read.
            unsafe {
                asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) flags, options(nostack));
            }
            if control != 0 {
                // SAFETY: zero is the default that compiled code assumes.
                unsafe { asm!("msr fpcr, xzr", options(nostack)) };
            }
            Self { control, flags }
        }

        pub fn restore(self) {
            // SAFETY: both values came from these registers.
            unsafe {
                asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) self.control, in(reg) self.flags, options(nostack));
            }
        }
    }
}

/// Through fenv.h, which is slower and does not know of flush-to-zero.
///
/// cbindgen:ignore
#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod portable {
    use libc::c_int;

    const FE_TONEAREST: c_int = 0;

    /// Room for any platform's `fenv_t`.
    #[derive(Clone, Copy)]
    #[repr(C, align(16))]
    pub struct State([u8; 64]);

    unsafe extern "C" {
        fn feholdexcept(state: *mut State) -> c_int;
        fn fesetenv(state: *const State) -> c_int;
        safe fn fesetround(direction: c_int) -> c_int;
    }

    impl State {
        /// Returns the current state, masks the traps and rounds to nearest.
        pub fn reset() -> Self {
            let mut state = Self([0; 64]);
            // SAFETY: `state` has room for a `fenv_t`.
            unsafe { feholdexcept(&mut state) };
            fesetround(FE_TONEAREST);
            state
        }

        pub fn restore(self) {
            // SAFETY: `feholdexcept` filled it.
            unsafe { fesetenv(&self) };
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[test]
    fn resets_and_restores_the_rounding() {
        const FE_UPWARD: c_int = 0x800;
        unsafe extern "C" {
            safe fn fegetround() -> c_int;
        }
        fesetround(FE_UPWARD);
        let host = State::reset();
        let inside = fegetround();
        host.restore();
        let after = fegetround();
        fesetround(FE_TONEAREST);
        assert_eq!((inside, after), (FE_TONEAREST, FE_UPWARD));
    }
}

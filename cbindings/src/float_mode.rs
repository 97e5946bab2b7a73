//! Runs a call under default floating-point rules. A host built with `-ffast-math` flushes subnormals
//! to zero for the whole thread, and a host may also change the rounding mode or unmask traps.

#[cfg(target_arch = "x86_64")]
mod register {
    pub(super) const DEFAULT: u64 = 0x1f80;
    /// The rest are sticky result flags.
    pub(super) const CONTROL: u64 = 0xffc0;

    pub(super) fn get() -> u64 {
        let mut mode = 0u32;
        // SAFETY: stores MXCSR in a live local.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &mut mode, options(nostack, preserves_flags)) };
        mode.into()
    }

    pub(super) fn set(mode: u64) {
        // SAFETY: loads either the default that Rust assumes or, on the way out, the host's own value.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &(mode as u32), options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    pub(super) const DEFAULT: u64 = 0;
    pub(super) const CONTROL: u64 = u64::MAX;

    pub(super) fn get() -> u64 {
        let mode;
        // SAFETY: reads FPCR into a register.
        unsafe { std::arch::asm!("mrs {}, fpcr", out(reg) mode, options(nostack, preserves_flags)) };
        mode
    }

    pub(super) fn set(mode: u64) {
        // SAFETY: loads either the default that Rust assumes or, on the way out, the host's own value.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) const DEFAULT: u64 = 0;
    pub(super) const CONTROL: u64 = u64::MAX;

    pub(super) fn get() -> u64 {
        DEFAULT
    }

    pub(super) fn set(_mode: u64) {}
}

/// `call` must not unwind.
#[inline]
pub(crate) fn with_default<R>(call: impl FnOnce() -> R) -> R {
    /// Keeps the compiler from moving arithmetic across the change of mode.
    #[inline(never)]
    fn fenced<R>(call: impl FnOnce() -> R) -> R {
        call()
    }

    let host = register::get();
    let differs = host & register::CONTROL != register::DEFAULT;
    if differs {
        register::set(register::DEFAULT);
    }
    let result = fenced(call);
    if differs {
        register::set(host);
    }
    result
}

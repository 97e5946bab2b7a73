//! Starting a thread, and waiting for it. The standard library's threads would abort the host if they could not allocate.
#![allow(unsafe_code)]

use std::ffi::c_void;

/// All that a thread does. It must not unwind.
pub(super) trait Main: Sync {
    fn run(&self);
}

#[cfg(unix)]
pub(super) struct Thread(libc::pthread_t);

#[cfg(unix)]
impl Thread {
    /// It is `None` if no thread can be had.
    ///
    /// # Safety
    /// `main` must stay borrowed until the thread has been joined.
    pub unsafe fn start<M: Main>(main: &M) -> Option<Self> {
        extern "C" fn start<M: Main>(main: *mut c_void) -> *mut c_void {
            // SAFETY: it is the pointer passed below, whose value outlives this thread.
            unsafe { (*main.cast::<M>()).run() };
            std::ptr::null_mut()
        }

        let (mut thread, main) =
            (std::mem::MaybeUninit::uninit(), std::ptr::from_ref(main).cast_mut().cast());
        // SAFETY: `thread` is writable, the attributes are null or initialised, and `main` may be shared.
        let mut create = |attributes| unsafe {
            libc::pthread_create(thread.as_mut_ptr(), attributes, start::<M>, main) == 0
        };
        let is_started = create_elsewhere(&mut create) || create(std::ptr::null());
        // SAFETY: a successful creation has written it.
        is_started.then(|| Self(unsafe { thread.assume_init() }))
    }

    pub fn join(self) {
        // SAFETY: the thread was created above, and is joined once.
        super::uncancelled(|| _ = unsafe { libc::pthread_join(self.0, std::ptr::null_mut()) });
    }
}

/// Tries to `create` a thread that keeps off this thread's processor. Linux would otherwise often queue it
/// there for a few milliseconds, which is most of its life.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn create_elsewhere(create: &mut impl FnMut(*const libc::pthread_attr_t) -> bool) -> bool {
    const SIZE: usize = size_of::<libc::cpu_set_t>();
    let mut attributes = std::mem::MaybeUninit::uninit();
    // SAFETY: a set of zeros is empty, and each call gets its true size or an index within it. The
    // attributes are used only between their initialisation and their destruction.
    unsafe {
        let (mut others, own) = (std::mem::zeroed(), libc::sched_getcpu() as usize);
        if own >= 8 * SIZE || libc::sched_getaffinity(0, SIZE, &mut others) != 0 {
            return false;
        }
        libc::CPU_CLR(own, &mut others);
        if libc::CPU_COUNT(&others) == 0 || libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
            return false;
        }
        let is_created = libc::pthread_attr_setaffinity_np(attributes.as_mut_ptr(), SIZE, &others) == 0
            && create(attributes.as_ptr());
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        is_created
    }
}

#[cfg(all(unix, not(all(target_os = "linux", target_env = "gnu"))))]
fn create_elsewhere(_create: &mut impl FnMut(*const libc::pthread_attr_t) -> bool) -> bool {
    false
}

#[cfg(windows)]
pub(super) struct Thread(windows_sys::Win32::Foundation::HANDLE);

#[cfg(windows)]
impl Thread {
    /// # Safety
    /// As above.
    pub unsafe fn start<M: Main>(main: &M) -> Option<Self> {
        use std::ptr::{from_ref, null, null_mut};

        use windows_sys::Win32::System::Threading::{CreateThread, STACK_SIZE_PARAM_IS_A_RESERVATION};

        /// By default a thread's stack is as the host's program says, which may be too small.
        const STACK: usize = 1 << 20;

        extern "system" fn start<M: Main>(main: *mut c_void) -> u32 {
            // SAFETY: it is the pointer passed below, whose value outlives this thread.
            unsafe { (*main.cast::<M>()).run() };
            0
        }

        let (main, flags) = (from_ref(main).cast(), STACK_SIZE_PARAM_IS_A_RESERVATION);
        // SAFETY: `main` may be shared, and the caller promises that it outlives the thread.
        let thread = unsafe { CreateThread(null(), STACK, Some(start::<M>), main, flags, null_mut()) };
        (!thread.is_null()).then_some(Self(thread))
    }

    pub fn join(self) {
        use windows_sys::Win32::Foundation::CloseHandle;
        use windows_sys::Win32::System::Threading::{INFINITE, WaitForSingleObject};

        // SAFETY: the handle is that of the thread created above, and is closed once.
        unsafe {
            WaitForSingleObject(self.0, INFINITE);
            CloseHandle(self.0);
        }
    }
}

#[cfg(not(any(unix, windows)))]
pub(super) enum Thread {}

#[cfg(not(any(unix, windows)))]
impl Thread {
    /// # Safety
    /// As above.
    pub unsafe fn start(_main: &impl Main) -> Option<Self> {
        None
    }

    pub fn join(self) {}
}

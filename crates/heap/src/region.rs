//! Reserved address space, which takes memory only where it is touched.

use std::io;
use std::ops::Range;

const PAGE_MULTIPLE: usize = 64 << 10;
const GUARD: usize = 4 << 20;
const HUGE_PAGE: usize = 2 << 20;

/// A private, zeroed, readable and writable mapping.
pub struct Region {
    start: usize,
    size: usize,
}

impl Region {
    pub fn reserve(size: usize) -> io::Result<Region> {
        let size = size.next_multiple_of(PAGE_MULTIPLE);
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping at an address of the kernel's choice aliases nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), size + GUARD, access, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        // Running off the end then faults, and reaches no other mapping.
        // SAFETY: the guard is the end of the new mapping.
        unsafe { libc::mprotect(start.byte_add(size), GUARD, libc::PROT_NONE) };
        Ok(Region { start: start as usize, size })
    }

    /// Asks for huge pages in `range`, except at its start, where they would bloat small programs.
    pub(crate) fn prefer_huge_pages(&self, range: Range<usize>) {
        #[cfg(target_os = "linux")]
        self.advise(range.start + HUGE_PAGE / 2..range.end, libc::MADV_HUGEPAGE);
    }

    pub fn page_size() -> usize {
        // SAFETY: `sysconf` only reads system settings.
        unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
    }

    #[inline(always)]
    pub fn start(&self) -> usize {
        self.start
    }

    #[inline(always)]
    pub fn end(&self) -> usize {
        self.start + self.size
    }

    pub(crate) fn contains(&self, address: usize) -> bool {
        (self.start..self.end()).contains(&address)
    }

    /// Makes the pages that cover `range` executable, or else writable. Never both.
    pub fn protect(&self, range: Range<usize>, executable: bool) -> io::Result<()> {
        assert!(self.start <= range.start && range.end <= self.end());
        let start = range.start - range.start % Region::page_size();
        let access = libc::PROT_READ | if executable { libc::PROT_EXEC } else { libc::PROT_WRITE };
        // SAFETY: the range is inside this mapping.
        match unsafe { libc::mprotect(start as *mut libc::c_void, range.end - start, access) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// Gives back the memory in about `range`, whose contents are lost.
    pub(crate) fn release(&self, range: Range<usize>) {
        self.advise(range, libc::MADV_DONTNEED);
    }

    fn advise(&self, range: Range<usize>, advice: libc::c_int) {
        let start = range.start.max(self.start).next_multiple_of(HUGE_PAGE);
        if let Some(size) = range.end.min(self.end()).checked_sub(start) {
            // SAFETY: the range is inside this mapping. Advice that is refused does no harm.
            unsafe { libc::madvise(start as *mut libc::c_void, size, advice) };
        }
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: this is exactly the mapping that `reserve` made.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.size + GUARD) };
    }
}

pub(crate) fn physical_memory() -> usize {
    // SAFETY: `sysconf` only reads system settings.
    let [pages, size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|n| unsafe { libc::sysconf(n) });
    usize::try_from(pages.saturating_mul(size)).unwrap_or(0).max(256 << 20)
}

/// The most address space that the process may have.
pub(crate) fn address_space() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `getrlimit` only writes to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    limit.rlim_cur as usize
}

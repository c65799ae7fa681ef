//! Addresses of memory that C can use.

use crate::{Mutator, Value, object};

object! {
    pub struct Pointer = Pointer, "pointer", fn from_parts {
        address,
        /// What must live as long as this pointer does.
        pub kept / keep,
    }
}

impl Pointer {
    pub fn new(heap: &mut Mutator, address: u64, kept: Value) -> Pointer {
        let address = heap.integer(address);
        Pointer::from_parts(heap, address, kept)
    }

    pub fn get(self) -> u64 {
        self.address().to().unwrap_or_default()
    }
}

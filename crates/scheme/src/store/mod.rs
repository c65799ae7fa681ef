//! Compiled code that outlives the process: bytecode files, and the cache of modules.
//!
//! Both keep one unit for each top-level form, and only for a form whose expansion did nothing but
//! give a unit. Any other, such as an import or the definition of a macro, is expanded each time.
//! So no macro, scope or module is ever stored. A [`witness`] tells the two kinds apart.

mod cache;
mod compile;
mod constants;
mod facts;
mod files;
mod fingerprint;
mod names;
pub mod rehearse;
mod render;
mod replay;
pub mod witness;

pub use self::cache::{Cache, CacheSettings};
pub use self::compile::{Extent, compile};
pub use self::files::replace_file;
pub use self::replay::{open, part, thaw};

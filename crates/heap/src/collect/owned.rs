//! Roots that only host objects hold. Such a root is as live as its holders, so a cycle that passes
//! through Rust data can be collected.
//!
//! Counting shows that nothing else holds one. If a host object claims a root that is not its own,
//! the root may be emptied while someone has it, which they can tell.

use rustc_hash::FxHashMap;

use super::mark::Marks;
use crate::space::Spaces;
use crate::{Root, Value};

impl Marks {
    /// Marks the other roots. Returns those that wait for their holders to be marked.
    pub(super) fn mark_roots(&mut self, spaces: &Spaces) -> Vec<Root> {
        let mut holders = FxHashMap::<_, Vec<Value>>::default();
        for (host, data) in &spaces.hosts {
            data.visit_roots(&mut |root| holders.entry(root.location()).or_default().push(*host));
        }
        let mut owned = Vec::new();
        for root in &spaces.roots {
            match holders.get(&root.location()).filter(|all| all.len() == root.holder_count()) {
                Some(all) => {
                    all.iter().for_each(|&it| self.waiting.entry(it).or_default().push(root.get()));
                    owned.push(root.clone());
                }
                None => self.mark(root.get()),
            }
        }
        owned
    }

    pub(super) fn empty_dead_roots(&self, owned: Vec<Root>) {
        for root in owned.iter().filter(|root| root.get().is_pointer() && !self.is_live(root.get()))
        {
            root.update(|_| Value::UNBOUND);
        }
    }
}

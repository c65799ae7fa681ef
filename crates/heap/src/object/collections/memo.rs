//! What a walk over immutable values has found out so far.
//!
//! A tuple whose parts are shared can stand for a tree of exponential size. Comparing and hashing
//! cannot stop for a timeout, so they must not walk such a tree.

use rustc_hash::FxHashMap;

use crate::{Value, with_stack};

/// An answer that took fewer steps is cheaper to work out again. Most walks keep none.
const WORTH_KEEPING: usize = 1 << 10;

/// Answers about pairs of values. It holds addresses, so a collection makes it useless.
pub struct Memo<R> {
    steps: usize,
    answers: Option<FxHashMap<[Value; 2], R>>,
}

impl<R> Default for Memo<R> {
    fn default() -> Memo<R> {
        Memo { steps: 0, answers: None }
    }
}

impl<R: Copy> Memo<R> {
    /// The answer for `pair`, which `work` gives in about `steps` steps, not counting those of the
    /// answers that it asks for.
    #[inline]
    pub fn answer(
        &mut self,
        pair: [Value; 2],
        steps: usize,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        if let Some(&answer) = self.answers.as_ref().and_then(|answers| answers.get(&pair)) {
            return answer;
        }
        let before = self.steps;
        self.steps += 1 + steps;
        // Each level takes a step, so a short walk is a shallow one.
        let answer = if before < 32 { work(self) } else { with_stack(|| work(self)) };
        if self.steps - before >= WORTH_KEEPING {
            self.answers.get_or_insert_default().insert(pair, answer);
        }
        answer
    }
}

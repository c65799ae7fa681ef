//! Hash tables in the heap. Each caller supplies the hash and the equality that it wants.

use crate::{Mutator, Pair, TooLarge, Value, Vector, object};

object! {
    /// A chained hash table. A bucket is a list of `(hash . (key . value))`; keeping the hash lets
    /// the table grow without knowing how its keys were hashed.
    pub struct Table = Table, "hash table", fn from_parts {
        buckets / set_buckets,
        size / set_size,
    }
}

const SMALLEST: usize = 8;

/// Spreads a hash's bits, and makes it a fixnum.
#[inline(always)]
fn fold(hash: u64) -> Value {
    Value::fixnum((Table::significant(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as i64)
}

/// Which halves of its entries a table does not keep alive.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Weakness {
    None,
    Keys,
    Values,
    Both,
}

impl Table {
    /// An empty table with room for about `capacity` entries.
    pub fn new(heap: &mut Mutator, capacity: usize) -> Result<Table, TooLarge> {
        let length = capacity.clamp(SMALLEST, 1 << 32).next_power_of_two();
        let buckets = Vector::filled(heap, length, Value::NULL)?;
        Ok(Table::from_parts(heap, buckets.into(), Value::ZERO))
    }

    pub fn weak(
        heap: &mut Mutator,
        capacity: usize,
        weakness: Weakness,
    ) -> Result<Table, TooLarge> {
        Table::new(heap, capacity).inspect(|table| table.0.set_flags(weakness as u8))
    }

    pub fn weakness(self) -> Weakness {
        [Weakness::None, Weakness::Keys, Weakness::Values, Weakness::Both]
            [self.0.flags() as usize % 4]
    }

    /// The 32 bits that a table keeps of a hash.
    #[inline(always)]
    pub fn significant(hash: u64) -> u64 {
        (hash ^ hash >> 32) & u64::from(u32::MAX)
    }

    pub fn count(self) -> usize {
        self.size().to().unwrap_or_default()
    }

    pub fn bucket_count(self) -> usize {
        self.bucket(Value::ZERO).0.length()
    }

    #[inline(always)]
    fn bucket(self, hash: Value) -> (Vector, usize) {
        let buckets = self.buckets().to::<Vector>().expect("buckets are a vector");
        (buckets, index_in(buckets, hash))
    }

    /// The `(key . value)` pair whose key has this hash and satisfies `matches`.
    #[inline]
    pub fn find(self, hash: u64, mut matches: impl FnMut(Value) -> bool) -> Option<Pair> {
        let hash = fold(hash);
        let (buckets, index) = self.bucket(hash);
        buckets.get(index)?.items().find_map(|link| entry_if(link, hash, &mut matches))
    }

    /// The `(key . value)` pairs whose keys have this hash.
    pub fn candidates(self, hash: u64) -> impl Iterator<Item = Pair> {
        let (buckets, index) = self.bucket(fold(hash));
        let links = buckets.as_slice()[index].items();
        links.filter_map(move |link| entry_if(link, fold(hash), &mut |_| true))
    }

    /// Adds an entry for a key that the table does not have, and returns its `(key . value)` pair.
    pub fn insert(
        self,
        heap: &mut Mutator,
        hash: u64,
        key: Value,
        value: Value,
    ) -> Result<Pair, TooLarge> {
        if self.count() >= self.bucket(Value::ZERO).0.length() {
            self.grow(heap)?;
        }
        Ok(self.add(heap, hash, key, value))
    }

    /// As `insert`, but if there is no room to grow, the table only gets slower.
    pub fn insert_without_fail(
        self,
        heap: &mut Mutator,
        hash: u64,
        key: Value,
        value: Value,
    ) -> Pair {
        self.insert(heap, hash, key, value).unwrap_or_else(|_| self.add(heap, hash, key, value))
    }

    #[inline]
    fn add(self, heap: &mut Mutator, hash: u64, key: Value, value: Value) -> Pair {
        let entry = Pair::new(heap, key, value);
        let link = Pair::new(heap, fold(hash), entry.into());
        push_link(heap, self.bucket(Value::ZERO).0, link);
        self.set_size(heap, (self.count() + 1).into());
        entry
    }

    /// Fills new buckets with new cells. Relinking the old ones could tie them in a circle, if
    /// another thread were doing the same.
    fn grow(self, heap: &mut Mutator) -> Result<(), TooLarge> {
        let old = self.bucket(Value::ZERO).0;
        let new = Vector::filled(heap, old.length() * 2, Value::NULL)?;
        let links = old.as_slice().iter().flat_map(|bucket| bucket.items());
        links.filter_map(Value::to::<Pair>).for_each(|link| push_link(heap, new, link));
        self.set_buckets(heap, new.into());
        Ok(())
    }

    /// Removes the entry that `find` would return, and returns it.
    pub fn remove(
        self,
        heap: &mut Mutator,
        hash: u64,
        mut matches: impl FnMut(Value) -> bool,
    ) -> Option<Pair> {
        let hash = fold(hash);
        let (buckets, index) = self.bucket(hash);
        let mut previous: Option<Pair> = None;
        for cell in buckets.get(index)?.pairs() {
            if let Some(entry) = entry_if(cell.car(), hash, &mut matches) {
                match previous {
                    Some(previous) => previous.set_cdr(heap, cell.cdr()),
                    None => buckets.set(heap, index, cell.cdr())?,
                }
                self.set_size(heap, self.count().saturating_sub(1).into());
                return Some(entry);
            }
            previous = Some(cell);
        }
        None
    }

    pub fn clear(self, heap: &mut Mutator) -> Result<(), TooLarge> {
        let buckets = Vector::filled(heap, SMALLEST, Value::NULL)?;
        self.set_buckets(heap, buckets.into());
        self.set_size(heap, Value::ZERO);
        Ok(())
    }

    /// For the collector, which needs no barrier.
    pub(crate) fn retain(self, mut is_live: impl FnMut(Pair) -> bool) {
        let (buckets, mut count) = (self.bucket(Value::ZERO).0, 0usize);
        for index in 0..buckets.length() {
            let entry = |cell: &Pair| cell.car().to::<Pair>()?.cdr().to::<Pair>();
            let cells = buckets.as_slice()[index].pairs();
            let kept = cells.filter(|cell| entry(cell).is_some_and(&mut is_live));
            let list = kept.fold(Value::NULL, |list, cell| {
                cell.relink(list);
                count += 1;
                cell.into()
            });
            crate::Object(buckets.into()).initialised(index, &[list]);
        }
        self.0.initialised(1, &[Value::from(count)]);
    }

    /// Every `(key . value)` pair, in no particular order.
    pub fn entries(self) -> impl Iterator<Item = Pair> {
        let buckets = self.bucket(Value::ZERO).0;
        let links =
            (0..buckets.length()).filter_map(move |i| buckets.get(i)).flat_map(Value::items);
        links.filter_map(|link| link.to::<Pair>()?.cdr().to())
    }
}

#[inline(always)]
fn index_in(buckets: Vector, hash: Value) -> usize {
    hash.to::<usize>().unwrap_or_default() & (buckets.length() - 1)
}

#[inline(always)]
fn push_link(heap: &mut Mutator, buckets: Vector, link: Pair) {
    let index = index_in(buckets, link.car());
    let cell = heap.cons(link, buckets.as_slice()[index]);
    buckets.set(heap, index, cell);
}

#[inline(always)]
fn entry_if(link: Value, hash: Value, matches: &mut impl FnMut(Value) -> bool) -> Option<Pair> {
    let link = link.to::<Pair>().filter(|link| link.car() == hash)?;
    link.cdr().to::<Pair>().filter(|entry| matches(entry.car()))
}

use std::sync::Arc;

use crate::*;

struct Stack(Vec<Value>);

impl Roots for Stack {
    fn visit(&mut self, visit: &mut dyn FnMut(Value) -> Value) {
        self.0.iter_mut().for_each(|value| *value = visit(*value));
    }

    fn prune(&mut self, _: &mut [Value], _: &mut dyn FnMut(Value)) {}
}

fn heap() -> Mutator {
    Mutator::new(HeapOptions { limit: Some(64 << 20), stress: Some(1), has_one_thread: false })
        .unwrap()
}

fn collect(heap: &mut Mutator, values: &[Value], depth: Collection) -> Vec<Value> {
    let mut stack = Stack(values.to_vec());
    // SAFETY: the tests go on with only the values that come back.
    unsafe { heap.collect(std::iter::empty(), &mut stack, depth) }.1.unwrap();
    stack.0
}

#[test]
fn floats_round_trip_and_common_ones_are_immediate() {
    let heap = &mut heap();
    for x in [0.0, -0.0, 1.5, -1e30, 1e-30, f64::INFINITY] {
        assert_eq!(heap.float(x).as_immediate_float().map(f64::to_bits), Some(x.to_bits()));
    }
    for x in [1e100, -1e-100] {
        assert!(heap.float(x).is_pointer());
        assert_eq!(heap.float(x).as_float(), Some(x));
    }
}

#[test]
fn an_old_object_keeps_what_was_stored_in_it() {
    let heap = &mut heap();
    for length in [3, 1 << 18] {
        let vector = Vector::filled(heap, length, Value::NULL).unwrap();
        let vector = collect(heap, &[vector.into()], Collection::Minor)[0].to::<Vector>().unwrap();
        let text = Str::new(heap, "añ€").unwrap();
        vector.set(heap, length - 1, text.into()).unwrap();
        let vector = collect(heap, &[vector.into()], Collection::Major)[0].to::<Vector>().unwrap();
        assert_eq!(vector.get(length - 1).unwrap().to::<Str>().unwrap().to_string(), "añ€");
    }
}

#[test]
fn identity_and_roots_follow_an_object_as_it_slides() {
    let heap = &mut heap();
    let (garbage, kept) = (heap.list(&[Value::TRUE; 99]), heap.list(&[Value::EOF]));
    let (root, identity) = (Root::new(heap, kept), heap.identity(kept));
    collect(heap, &[garbage], Collection::Minor);
    collect(heap, &[], Collection::Major);
    assert_eq!(heap.statistics().live, 16);
    assert_eq!(root.get().items().collect::<Vec<_>>(), [Value::EOF]);
    assert_eq!(heap.identity(root.get()), identity);
}

#[test]
fn host_data_and_symbols_are_freed_when_unreachable() {
    struct Counted(Arc<()>);
    impl HostData for Counted {
        const NAME: &'static str = "counted";
    }
    let (heap, count) = (&mut heap(), Arc::new(()));
    let symbol = Symbol::intern(heap, "passing");
    let host = Host::new(heap, Counted(count.clone()), &[symbol.into()]);
    let host = collect(heap, &[host.into()], Collection::Major)[0].to::<Host<Counted>>().unwrap();
    assert_eq!(Arc::strong_count(&(*host).0), 2);
    assert_eq!(host.field(0), Symbol::intern(heap, "passing").into());
    collect(heap, &[], Collection::Major);
    assert_eq!((Arc::strong_count(&count), heap.statistics().live), (1, 0));
}

#[test]
fn a_request_beyond_the_limit_is_refused() {
    assert!(Vector::filled(&mut heap(), 100_000_000_000, Value::NULL).is_err());
    assert!(Bytevector::filled(&mut heap(), usize::MAX, 0).is_err());
}

#[test]
#[should_panic(expected = "heap check")]
fn the_checker_finds_a_pointer_into_the_middle_of_an_object() {
    let heap = &mut heap();
    let pair = heap.list(&[Value::TRUE; 2]);
    let pair = collect(heap, &[pair], Collection::Minor)[0];
    // SAFETY: it is not; the checker stops the collection before anything follows the pointer.
    collect(heap, &[unsafe { Value::from_bits(pair.bits() + 8) }], Collection::Major);
}

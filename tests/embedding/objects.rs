use std::sync::{Arc, Mutex};

use tercet::{Context, ErrorKind, Function, HostObject, Object, Result, Runtime, Tracer, Value};

use crate::{failure, in_each_runtime};

/// Its `alive` counts the nodes that have not been dropped.
#[derive(Default)]
struct Node {
    count: i64,
    held: Vec<Value>,
    _alive: Arc<()>,
}

impl HostObject for Node {
    const NAME: &str = "node";

    fn trace(&self, tracer: &mut Tracer) {
        self.held.iter().for_each(|value| tracer.visit(value));
    }
}

impl Node {
    fn count(&self) -> i64 {
        self.count
    }

    fn add(&mut self, more: i64) {
        self.count += more;
    }

    fn hold(&mut self, value: Value) {
        self.held.push(value);
    }

    fn reading(&self, cx: &mut Context, work: Function) -> Result<Value> {
        work.call(cx, ())
    }
}

/// Returns how to count the nodes.
fn register_nodes(runtime: &mut Runtime) -> Result<impl Fn() -> usize + use<>> {
    let alive = Arc::new(());
    let maker = Arc::downgrade(&alive);
    runtime
        .register("node", move || Node { _alive: maker.upgrade().unwrap(), ..Node::default() })?;
    runtime.register("count", Node::count)?;
    runtime.register("add!", Node::add)?;
    runtime.register("hold!", Node::hold)?;
    runtime.register("held", |node: &Node| node.held.clone())?;
    runtime.register("reading", Node::reading)?;
    Ok(move || Arc::strong_count(&alive) - 1)
}

#[test]
fn borrows_are_checked() {
    in_each_runtime(|runtime| {
        let _nodes = register_nodes(runtime)?;
        let node: Object<Node> = runtime.eval("(define n (node)) (add! n 2) n")?;
        node.borrow_mut()?.count += 1;
        assert_eq!(runtime.eval::<i64>("(reading n (lambda () (count n)))")?, 3);
        failure(runtime, "(reading n (lambda () (add! n 1)))", ErrorKind::Borrow);
        let borrowed = node.borrow_mut()?;
        failure(runtime, "(count n)", ErrorKind::Borrow);
        drop(borrowed);
        assert!(failure(runtime, "(count 5)", ErrorKind::Type).message().contains("Expected node"));
        assert!(node.as_ref().write(runtime)?.starts_with("#<node"));
        Ok(())
    });
}

#[test]
fn cycles_are_collected_and_nothing_else_is() {
    in_each_runtime(|runtime| {
        let nodes = register_nodes(runtime)?;
        runtime.exec(
            "(define (ring) (let ((a (node)) (b (node))) (hold! a (list b)) (hold! b (lambda () a)) a))
             (define kept (ring))
             (ring) (ring)",
        )?;
        let inside: Value = runtime.eval("(car (held (ring)))")?;
        runtime.collect_garbage()?;
        assert_eq!(nodes(), 4);
        assert!(runtime.eval::<bool>("(eq? kept ((car (held (caar (held kept))))))")?);
        drop(inside);
        runtime.set("kept", false)?;
        runtime.collect_garbage()?;
        assert_eq!(nodes(), 0);
        Ok(())
    });
}

#[test]
fn a_handle_that_the_host_shares_with_an_object_stays_alive() {
    in_each_runtime(|runtime| {
        let list: Value = runtime.eval("(list 1 2)")?;
        Object::new(runtime, Node { held: vec![list.clone()], ..Node::default() })?;
        runtime.collect_garbage()?;
        assert_eq!(list.to::<Vec<i64>>(runtime)?, [1, 2]);
        Ok(())
    });
}

#[test]
fn dropping_the_runtime_drops_its_objects() {
    let mut runtime = Runtime::new().unwrap();
    let nodes = register_nodes(&mut runtime).unwrap();
    let node: Object<Node> = runtime.eval("(define n (node)) (hold! n n) n").unwrap();
    drop(runtime);
    assert_eq!(nodes(), 0);
    assert_eq!(node.borrow().err().unwrap().kind(), ErrorKind::Misuse);
}

/// It claims a handle that is not its own, and panics whenever it can.
struct Rogue(Arc<Mutex<Value>>);

impl HostObject for Rogue {
    const NAME: &str = "rogue";

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&*self.0.lock().unwrap());
        panic!("in trace");
    }
}

impl Drop for Rogue {
    fn drop(&mut self) {
        panic!("in drop");
    }
}

#[test]
fn a_wrong_trace_or_a_panic_in_the_collector_does_no_harm() {
    let mut runtime = Runtime::new().unwrap();
    let shared = Arc::new(Mutex::new(runtime.eval::<Value>("(list 1 2)").unwrap()));
    runtime.set("rogue", Rogue(shared.clone())).unwrap();
    runtime.collect_garbage().unwrap();
    assert_eq!(shared.lock().unwrap().write(&mut runtime).unwrap(), "(1 2)");
    runtime.set("rogue", false).unwrap();
    runtime.collect_garbage().unwrap();
    assert_eq!(shared.lock().unwrap().write(&mut runtime).unwrap_err().kind(), ErrorKind::Misuse);
}

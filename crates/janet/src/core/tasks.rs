//! What the event loop, which is in `lib`, cannot do for itself.

use tercet_vm::{Fiber, Host, HostData, Status, Value};

use crate::abstracts::AbstractType;
use crate::fibers::NEARLY_ALL;
use crate::types::{Table, keyword};

/// Its field is the table of its state.
pub struct Channel;

impl HostData for Channel {
    const NAME: &'static str = "core/channel";
}

pub static CHANNEL: AbstractType = AbstractType {
    name: Channel::NAME,
    includes: |value| value.is::<Host<Channel>>(),
    methods: &[
        ("select", "ev/select"),
        ("rselect", "ev/rselect"),
        ("count", "ev/count"),
        ("take", "ev/take"),
        ("give", "ev/give"),
        ("capacity", "ev/capacity"),
        ("full", "ev/full"),
        ("close", "ev/chan-close"),
    ],
};

functions!(
    /// Returns a channel whose state is `state`.
    #[name("%channel")]
    fn channel(vm: &mut Vm, state: Table) -> Host<Channel> {
        Host::new(vm, Channel, &[state.into()])
    }

    /// Returns the state of `channel`.
    #[name("%channel-state")]
    fn channel_state(_: &mut Vm, channel: Host<Channel>) -> Value {
        channel.field(0)
    }

    /// Returns the record of the task that `fiber` is, or nil.
    #[name("%task-of")]
    fn task_of(_: &mut Vm, fiber: Fiber) -> Value {
        fiber.task()
    }

    /// Makes `fiber` a task. Returns `task`.
    #[name("%set-task")]
    fn set_task(vm: &mut Vm, fiber: Fiber, task: Table) -> Table {
        fiber.set_task(vm, task.into());
        task
    }

    /// Has every signal of `fiber` stop at its resumer. Returns the mask that it had.
    #[name("%catch-all-signals")]
    fn catch_all_signals(vm: &mut Vm, fiber: Fiber) -> Option<usize> {
        let mask = fiber.mask().to();
        fiber.set_mask(vm, usize::from(NEARLY_ALL).into());
        mask
    }

    /// Returns the name of the signal that stopped `fiber`, if that is :ok or is in `mask`.
    #[name("%signal-among")]
    fn signal_among(vm: &mut Vm, fiber: Fiber, mask: crate::types::Size) -> Option<Value> {
        let status = fiber.status();
        (status == Status::DEAD || mask.0 >> status.number() & 1 != 0)
            .then(|| keyword(vm, status.signal_name()))
    }
);

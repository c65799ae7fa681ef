//! Where the bytes of a port come from and go to.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::time::Duration;

use rustix::event::PollFlags;
use rustix::fs::{self, FileType};
use rustix::pipe::PIPE_BUF;
use tercet_vm::{Error, Value};

use super::stream::{Decoder, Failure, Outcome, SharedStream};
use crate::os::Descriptor;

pub(super) enum Device {
    /// Nothing: the stream's buffers hold all that there is.
    Memory,
    /// What `Memory` turns into when a program moves about in it.
    Bytes(Cursor<Vec<u8>>),
    Void,
    /// Lisp procedures, which only the port can call.
    Custom,
    File(Channel),
    Decoder(Box<Decoder>),
}

/// One descriptor, or for a two-way pipe, one for each way.
pub(super) struct Channel {
    pub input: Arc<Descriptor>,
    pub output: Arc<Descriptor>,
    /// Flushed before each use of this channel, so that a prompt is seen before a wait for input,
    /// and standard output and error keep their order.
    pub leader: Option<SharedStream>,
}

impl Channel {
    pub fn new(descriptor: Arc<Descriptor>) -> Channel {
        Channel { input: descriptor.clone(), output: descriptor, leader: None }
    }

    /// Does `transfer` once `descriptor` is ready. A `patience` of `None` has no end.
    fn when_ready(
        &self,
        descriptor: &Descriptor,
        event: PollFlags,
        patience: Option<Duration>,
        mut transfer: impl FnMut() -> io::Result<usize>,
    ) -> Outcome<usize> {
        if let Some(leader) = &self.leader {
            leader.lock().catch_up(patience.is_none())?;
        }
        loop {
            if patience.is_some() && !descriptor.is_ready(event, patience)? {
                return Err(Failure::Unready(descriptor.wait_for(event)?));
            }
            match transfer() {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    descriptor.is_ready(event, patience)?;
                }
                result => return Ok(result?),
            }
        }
    }

    fn write(&self, mut bytes: &[u8], may_wait: bool) -> Outcome<usize> {
        let is_regular = |status: fs::Stat| FileType::from_raw_mode(status.st_mode).is_file();
        if !may_wait && !self.output.with(|fd| fs::fstat(fd)).is_ok_and(is_regular) {
            // A pipe that is ready takes this much at once.
            bytes = &bytes[..bytes.len().min(PIPE_BUF)];
        }
        let write = || self.output.with(|fd| rustix::io::write(fd, bytes));
        self.when_ready(&self.output, PollFlags::OUT, (!may_wait).then_some(Duration::ZERO), write)
    }
}

impl Device {
    /// Gets some bytes, and returns how many it put in `buffer`. None means the end.
    pub fn read(&mut self, buffer: &mut [u8], patience: Option<Duration>) -> Outcome<usize> {
        match self {
            Device::File(channel) => {
                let read = || channel.input.with(|fd| rustix::io::read(fd, &mut *buffer));
                channel.when_ready(&channel.input, PollFlags::IN, patience, read)
            }
            Device::Bytes(bytes) => Ok(bytes.read(buffer)?),
            Device::Decoder(decoder) => decoder.read(buffer),
            Device::Memory | Device::Void | Device::Custom => Ok(0),
        }
    }

    /// Whether `read` would return without waiting.
    pub fn is_ready(&self) -> io::Result<bool> {
        match self {
            Device::File(channel) => channel.input.is_ready(PollFlags::IN, Some(Duration::ZERO)),
            _ => Ok(true),
        }
    }

    /// Takes some of `bytes`, and returns how many.
    pub fn write(&mut self, bytes: &[u8], may_wait: bool) -> Outcome<usize> {
        match self {
            Device::File(channel) => channel.write(bytes, may_wait),
            Device::Bytes(kept) => Ok(kept.write(bytes)?),
            Device::Custom => Err(Failure::Starved(0)),
            Device::Memory | Device::Void | Device::Decoder(_) => Ok(bytes.len()),
        }
    }

    pub fn seek(&mut self, to: SeekFrom) -> Outcome<u64> {
        match self {
            Device::File(channel) => Ok(channel.input.seek(to)?),
            Device::Bytes(bytes) => {
                let (before, length) = (bytes.position(), bytes.get_ref().len() as u64);
                bytes.seek(to).ok().filter(|&at| at <= length).ok_or_else(|| {
                    bytes.set_position(before);
                    let offset = match to {
                        SeekFrom::Start(offset) => offset as i64,
                        SeekFrom::Current(offset) | SeekFrom::End(offset) => offset,
                    };
                    Error::out_of_range(2, Value::try_fixnum(offset).unwrap_or(Value::FALSE)).into()
                })
            }
            _ => Err(Error::misc("port is not seekable", &[]).into()),
        }
    }

    pub fn close(&mut self) -> io::Result<()> {
        match std::mem::replace(self, Device::Memory) {
            Device::File(channel) => channel.output.close().and(channel.input.close()),
            _ => Ok(()),
        }
    }
}

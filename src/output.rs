//! Where a script's output goes.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use parking_lot::Mutex;
use tercet_library::ports::{self, Standard};

use crate::{Bytes, Context, Function, Result, Value};

impl Context<'_> {
    /// Sends what scripts print to `writer`, unbuffered, and not to standard output.
    pub fn set_output(&mut self, writer: impl Write + Send + 'static) -> Result<()> {
        let port = self.port_to(writer)?;
        self.built_in("set-current-output-port")?.call(self, (port,))
    }

    /// The same for standard error.
    pub fn set_error_output(&mut self, writer: impl Write + Send + 'static) -> Result<()> {
        let port = self.port_to(writer)?;
        self.built_in("current-warning-port")?.call::<()>(self, (&port,))?;
        self.built_in("set-current-error-port")?.call(self, (port,))
    }

    fn port_to(&mut self, writer: impl Write + Send + 'static) -> Result<Value> {
        let writer = Mutex::new(writer);
        let write = move |Bytes(bytes)| writer.lock().write_all(&bytes);
        let write = Function::new(self, "write", write)?;
        self.built_in("%port-for-host")?.call(self, (write,))
    }

    /// Does some work, and also returns what scripts printed meanwhile.
    ///
    /// ```
    /// # let mut runtime = tercet::Runtime::new()?;
    /// let (result, printed) = runtime.capture_output(|cx| cx.eval::<i64>("(display 'hi) 7"))?;
    /// assert_eq!((result?, printed.as_str()), (7, "hi"));
    /// # Ok::<(), tercet::Error>(())
    /// ```
    pub fn capture_output<R>(
        &mut self,
        work: impl FnOnce(&mut Context) -> R,
    ) -> Result<(R, String)> {
        let (port, outer) = self.run(|cx| {
            let port = cx.attempt(ports::open_output_string)?;
            let outer = ports::replace_current_port(cx.vm(), Standard::Output, port);
            Ok((cx.hold(port), cx.hold(outer)))
        })?;
        let result = catch_unwind(AssertUnwindSafe(|| work(self)));
        let printed = self.enter(|cx| {
            let (port, outer) = (cx.raw(&port)?, cx.raw(&outer)?);
            ports::replace_current_port(cx.vm(), Standard::Output, outer);
            cx.attempt(|vm| ports::get_output_string(vm, port)).map(|text| text.to_string())
        });
        Ok((result.unwrap_or_else(|payload| resume_unwind(payload)), printed?))
    }
}

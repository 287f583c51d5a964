//! The least that a terminal must be.

use std::io;
use std::time::{Duration, Instant};

use ratatui::layout::Size;

use super::input::Input;
use super::modes::InputModes;
use crate::appearance::{Allowance, Load};

pub trait Device {
    /// In characters. Neither side is zero.
    fn size(&self) -> Size;

    /// Starts to write, and never blocks. An [`Event::Written`] follows for each call.
    fn write(&mut self, bytes: Vec<u8>);

    /// Dropping the future loses no event.
    async fn next_event(&mut self) -> Event;

    /// Whether it gives [`Event::Inputs`], as the Windows console does. That would spell a reply, or
    /// a key of another protocol, out as keys.
    fn is_console(&self) -> bool {
        false
    }

    /// Whether the terminal is at the far end of an ssh connection.
    fn is_over_ssh(&self) -> bool {
        false
    }

    fn input_modes(&self) -> InputModes {
        InputModes::new(self.is_console(), self.is_over_ssh())
    }

    /// Puts `text` on a clipboard that no escape sequence reaches.
    fn copy(&mut self, _text: &str) {}

    /// Whether to ask if it has true colour, which its variables may not have told us.
    fn may_ask_colours(&self) -> bool {
        false
    }

    /// Whether to ask unbidden if it shows images. One that does not know the question may print it.
    fn may_ask_graphics(&self) -> bool {
        false
    }

    /// It is about to get images, which it must lose even in a panic.
    fn expect_images(&mut self) {}

    /// Whether it takes a desktop notification as OSC 777, rather than as OSC 9. Some take both, and
    /// would show two.
    fn notifies_by_osc_777(&self) -> bool {
        false
    }

    /// How much the process's other terminals need its time.
    fn load(&self) -> Load {
        Load::Light
    }

    /// If it has a budget of bytes.
    fn allowance(&self) -> Option<Allowance> {
        None
    }

    /// A frame has just been made. Gives how long to wait before making the next.
    fn account_for_frame(&mut self, _started: Instant) -> Duration {
        Duration::ZERO
    }

    /// An input has just been acted on.
    fn account_for_input(&mut self, _started: Instant) {}

    /// In raw mode, keys come one by one and are not echoed.
    fn set_raw(&mut self, _is_raw: bool) -> io::Result<()> {
        Ok(())
    }

    /// The player has pressed Ctrl-Z. A device with job control answers with [`Event::Suspending`].
    fn ask_to_suspend(&mut self) {}

    /// The terminal has been given back after an [`Event::Suspending`].
    fn suspend(&mut self) {}
}

#[derive(Debug)]
pub enum Event {
    #[cfg_attr(windows, allow(dead_code))]
    Bytes(Vec<u8>),
    /// From a device that decodes keys itself.
    #[cfg_attr(not(any(windows, test)), expect(dead_code))]
    Inputs(Vec<Input>),
    Resized,
    Written,
    /// The shell is to have the terminal until [`Event::Resumed`].
    #[cfg_attr(not(unix), expect(dead_code))]
    Suspending,
    #[cfg_attr(not(unix), expect(dead_code))]
    Resumed,
    Closed,
}

//! The least that a terminal must be.

use std::io;

use ratatui::layout::Size;

use super::input::Input;

pub trait Device {
    /// In characters, or zero if the terminal does not know.
    fn size(&self) -> Size;

    /// Starts to write, and never blocks. An [`Event::Written`] follows for each call.
    fn write(&mut self, bytes: Vec<u8>);

    /// Dropping the future loses no event.
    async fn next_event(&mut self) -> Event;

    /// Whether replies to queries come back as [`Event::Bytes`].
    fn carries_replies(&self) -> bool {
        true
    }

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
    #[cfg_attr(not(windows), expect(dead_code))]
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

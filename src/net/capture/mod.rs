//! Capture files: reading pcap and pcapng, and recording pcap.
//!
//! A file is a series of *records*. Most records hold a *frame* of the link layer, such as
//! Ethernet, and a frame may hold a UDP datagram. `record.rs` parses the records, `frame.rs` finds
//! the datagram in a frame, and [`Reader`] joins the two. [`Recorder`] writes a file.

mod frame;
mod options;
mod reader;
mod record;
mod recorder;

use std::io;

#[cfg(test)]
pub use frame::in_ethernet;
pub use reader::{Bookmark, Reader};
pub use recorder::{Recorder, Tap};

/// Why a capture could not be read, or could not be read to its end.
#[derive(Debug, thiserror::Error)]
pub enum CaptureError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("the file is compressed")]
    Compressed,
    #[error("this is neither a pcap nor a pcapng capture")]
    NotACapture,
    #[error("it holds no datagram of a Mazewar match")]
    NoMatch,
    /// No match was found, but some frames were skipped for their link type. The text says which.
    #[error("no datagram of a Mazewar match was found, but {0}")]
    NoReadableMatch(String),
    /// Everything before the last record is good, so callers show this only as a warning.
    #[error("the file is cut short: its last {0} bytes are not a whole record")]
    CutShort(usize),
    #[error("the file is damaged at byte {offset}: {cause}")]
    Damaged { offset: u64, cause: String },
    /// Every frame is of a link type that we cannot read.
    #[error("its link type is {0}")]
    LinkType(String),
}

impl CaptureError {
    /// What the user can do about the error.
    pub fn hint(&self) -> Option<&'static str> {
        match self {
            Self::Compressed => Some("unpack it first"),
            Self::LinkType(_) | Self::NoReadableMatch(_) => {
                Some("capture again with one of Ethernet, raw IP, loopback and Linux cooked")
            }
            _ => None,
        }
    }
}

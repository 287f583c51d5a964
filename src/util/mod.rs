//! Small tools that several folders use. None of them knows of a node, a socket or a screen.

pub mod answers;
pub mod clock;
pub mod encoding;
pub mod fields;
pub mod problem;
pub mod queue;
pub mod serial;
pub mod text_file;
pub mod throttle;

//! The parts that more than one screen draws.

pub mod bars;
pub mod chat;
pub mod confetti;
pub mod dialog;
pub mod digits;
pub mod layout;
pub mod medals;
pub mod panel;
pub mod picture;
mod podium;
pub mod results;
pub mod situation;
pub mod top_ten;

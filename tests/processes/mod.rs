//! Tests that run the real binary.
//!
//! They check outcomes and not deadlines, which the simulator checks on virtual time.

mod bots;
mod command_line;
mod config;
#[cfg(target_os = "linux")]
mod direct;
mod doctor;
mod faults;
mod headless;
#[cfg(target_os = "linux")]
mod hosts;
#[cfg(all(target_os = "linux", feature = "internet"))]
mod invite;
mod lab;
#[cfg(unix)]
mod manners;
mod mapan;
#[cfg(unix)]
mod pacman;
mod progress;
mod restarting;
#[cfg(unix)]
mod screen;
mod sharing;
#[cfg(all(unix, feature = "ssh"))]
mod ssh;
mod stock;
#[cfg(unix)]
mod terminals;
#[cfg_attr(windows, allow(unused_imports))]
mod watching;

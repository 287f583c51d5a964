//! What the test files share. Each of them uses only a part of it.
#![allow(dead_code, unused_imports)]

pub mod capture;
#[cfg(all(target_os = "linux", feature = "internet"))]
pub mod internet;
#[cfg(target_os = "linux")]
pub mod namespace;
pub mod process;
pub mod pty;
pub mod relay;
pub mod rig;
pub mod sim;
pub mod ssh;
pub mod stock;
pub mod wire;

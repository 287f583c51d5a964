//! Stands in for `invite.rs` in a build without the `internet` feature.

use std::future::Ready;

use super::settings::Settings;
use super::{Args, Failure, Part};
use crate::net::Hub;
use crate::node::task::Invite;
use crate::play::StateFile;
use crate::util::problem::Problem;

#[derive(Debug)]
pub enum InternetMatch {}

impl InternetMatch {
    pub async fn open(
        _: &Args,
        _: &mut Settings,
        _: Option<&str>,
        _: Part,
    ) -> Result<Self, Failure> {
        Err(Failure::without_feature("invites", "internet"))
    }

    pub fn take_state_file(&mut self) -> Option<StateFile> {
        match *self {}
    }

    pub fn relay_trouble(&self) -> Ready<Option<Problem>> {
        match *self {}
    }

    pub fn hub(&self) -> Hub {
        match *self {}
    }

    pub fn invite(&self) -> Invite {
        match *self {}
    }

    pub async fn close(self) {}
}

pub async fn check_relays(_: &Settings) -> Result<(), Failure> {
    Err(Failure::without_feature("relays", "internet"))
}

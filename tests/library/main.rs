//! Tests of the library on virtual time, and of the tools on files. They are one program, which
//! builds much faster than one for each.

#[path = "../support/mod.rs"]
mod support;

mod bad_input;
mod captures;
mod codec;
mod default_match;
mod direct;
mod fairness;
mod ggmp;
mod joining;
mod leaving;
mod liar;
mod locked_out;
mod mapan;
mod maze_format;
mod mending;
mod merging;
mod modes;
mod moving;
mod onlooker;
mod pacman_codec;
mod recovery;
mod referee;
mod restarting;
mod sharing;
mod spec_examples;
mod stock_client;
mod stored_formats;
mod survival;
mod tagging;

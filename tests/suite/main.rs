//! The tests that go through the shared library, in one binary with a module for each area.

#[path = "../support/mod.rs"]
mod support;

mod ball;
mod behaviour;
mod calculix;
mod compilers;
mod examples;
mod exports;
mod guest;
mod install;
mod interfaces;
mod model;
mod mpi;
mod paper;

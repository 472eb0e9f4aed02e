//! All integration tests, in one program so that they link once.

mod bad_input;
mod checking;
mod closed_forms;
mod command_line;
mod event_trees;
mod exports;
mod industrial;
mod laws;
mod manual;
mod open_psa;
mod oracle;
mod outputs;
mod random_charts;
mod random_trees;
mod references;
mod support;
mod trees;

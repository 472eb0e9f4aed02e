//! All integration tests, in one program so that they link once.

mod oracle;
mod random_charts;
mod references;
mod support;

//! Model files, from bytes to a checked [`Model`].

mod decode;
mod yaml;

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Error, Result, Source, Warning};
use crate::model::Model;

/// Reads models, with parameters overridden as asked.
#[derive(Debug, Clone, Default)]
pub struct Loader {
    overrides: Vec<(String, String)>,
}

impl Loader {
    /// A loader that overrides nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides a parameter with a number or a constant expression. The last value given counts.
    pub fn set(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        let name = name.into();
        self.overrides.retain(|(earlier, _)| *earlier != name);
        self.overrides.push((name, value.to_string()));
        self
    }

    /// Reads the files that make one model.
    pub fn load<P: AsRef<Path>>(&self, paths: impl IntoIterator<Item = P>) -> Result<Model> {
        let mut warnings = Vec::new();
        let read = |path: P| decode::read(path.as_ref(), &mut warnings);
        let sources = paths.into_iter().map(read).collect::<Result<Vec<_>>>()?;
        self.read(&sources, warnings)
    }

    /// Reads a model from its text. `name` stands for the file in messages.
    pub fn parse(&self, name: &str, text: &str) -> Result<Model> {
        self.read(&[Source::new(name, text.trim_start_matches('\u{feff}'))], Vec::new())
    }

    fn read(&self, sources: &[Arc<Source>], warnings: Vec<Warning>) -> Result<Model> {
        match sources {
            [] => Err(Error::input("no model file was given")),
            [source] => yaml::read(source, &self.overrides, warnings),
            [first, second, ..] => Err(Error::input(format!(
                "{} and {} cannot make one model: a YAML model is a single file",
                first.name, second.name
            ))
            .help("give one file at a time")),
        }
    }
}

impl Model {
    /// Reads a model from one file. Use a [`Loader`] to override parameters.
    pub fn load(path: impl AsRef<Path>) -> Result<Model> {
        Loader::new().load([path])
    }
}

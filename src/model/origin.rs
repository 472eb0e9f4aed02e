//! What a model was read from, so that a report can say how to get it again.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::Source;

#[derive(Clone, Default)]
pub(crate) struct Origin {
    /// The files that were named.
    pub given: Vec<Arc<Source>>,
    /// Those that they import or include.
    pub further: Vec<Arc<Source>>,
    /// The overrides, as words of a command line.
    pub arguments: Vec<String>,
}

impl Origin {
    pub fn with_further(further: Vec<Arc<Source>>) -> Self {
        Self { further, ..Self::default() }
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.given.iter().chain(&self.further).map(|source| &**source)
    }

    /// A file's path from the folder of the first, which stays the same when the model moves.
    pub fn relative(&self, file: &str) -> String {
        let folder = self.given.first().and_then(|first| Path::new(&first.name).parent());
        let (folder, path) = (folder.unwrap_or(Path::new("")), Path::new(file));
        let from_outside = || {
            let whole = |path: &Path| std::path::absolute(Path::new(".").join(path)).ok();
            pathdiff::diff_paths(whole(path)?, whole(folder)?)
        };
        let inside =
            path.strip_prefix(folder).ok().filter(|path| path.is_relative()).map(Path::to_owned);
        inside
            .or_else(|| path.is_file().then(from_outside)?)
            .unwrap_or_else(|| path.to_owned())
            .display()
            .to_string()
    }
}

impl std::fmt::Debug for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.sources().map(|source| &source.name)).finish()
    }
}

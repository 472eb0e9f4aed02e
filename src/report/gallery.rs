//! Pictures as files, and the names of files.

use rustc_hash::{FxHashMap, FxHashSet};

use super::svg::Picture;
use crate::text::exact_number;

/// One chart or diagram.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Chart {
    /// A name that is safe as a file's, and unique among the charts of one analysis. It ends in `.svg`.
    pub file_name: String,
    /// The whole image.
    pub svg: String,
    pub(super) title: String,
}

/// Hands out names that differ even where a file system ignores case.
#[derive(Default)]
pub(super) struct FileNames {
    taken: FxHashSet<String>,
    stems: FxHashMap<String, String>,
}

impl FileNames {
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut candidates =
            (1..).map(
                |number| if number == 1 { wanted.to_owned() } else { format!("{wanted}-{number}") },
            );
        candidates.find(|name| self.taken.insert(name.to_lowercase())).unwrap_or_default()
    }

    /// The start of the names that belong to a hazard.
    pub fn stem(&mut self, hazard: &str) -> String {
        if !self.stems.contains_key(hazard) {
            let safe: String = hazard
                .chars()
                .map(|c| if c.is_alphanumeric() { c } else { '_' })
                .take(50)
                .collect();
            let stem = self.claim(&safe);
            self.stems.insert(hazard.to_owned(), stem);
        }
        self.stems[hazard].clone()
    }

    /// Names a picture `HAZARD-KIND-TIME.svg`, without the parts that it lacks.
    pub fn chart(
        &mut self,
        hazard: Option<&str>,
        kind: &str,
        time: Option<f64>,
        picture: Picture,
    ) -> Chart {
        let parts =
            [hazard.map(|hazard| self.stem(hazard)), Some(kind.to_owned()), time.map(exact_number)];
        let file_name =
            self.claim(&parts.into_iter().flatten().collect::<Vec<_>>().join("-")) + ".svg";
        Chart { file_name, svg: picture.svg, title: picture.title }
    }
}

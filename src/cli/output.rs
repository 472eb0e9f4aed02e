//! Output files are written whole or not at all, and never over an input.
//!
//! Each goes to a temporary file beside its place first. Only when all are complete are they moved
//! there, so a failure leaves every earlier file as it was.

use std::fmt::Display;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{BAD_INPUT, Failure, LIMIT_REACHED};

pub struct Outputs {
    inputs: Vec<PathBuf>,
    /// A folder to create, if a file goes there.
    folder: Option<PathBuf>,
    /// Each file as it was named, where that really is, and its content.
    files: Vec<(PathBuf, PathBuf, String)>,
    standard_output: String,
}

impl Outputs {
    pub fn sparing(inputs: &[PathBuf]) -> Self {
        let inputs = inputs.iter().map(|input| resolved(input)).collect();
        Self { inputs, folder: None, files: Vec::new(), standard_output: String::new() }
    }

    /// Refuses now, before a long analysis, what could not be written after it.
    pub fn foresee<'a>(
        &mut self,
        files: impl Iterator<Item = &'a PathBuf>,
        folder: Option<&Path>,
    ) -> Result<(), Failure> {
        if let Some(file) = folder.and_then(|folder| folder.ancestors().find(|part| part.is_file()))
        {
            return Err(refusal(file, "it is a file, where a folder is needed"));
        }
        self.folder = folder.map(resolved);
        let outcome = files.into_iter().try_for_each(|file| self.add(Some(file), String::new()));
        self.files.clear();
        outcome
    }

    /// Queues text for a file, or with `None` for standard output.
    pub fn add(&mut self, path: Option<&Path>, content: String) -> Result<(), Failure> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            self.standard_output += &content;
            return Ok(());
        };
        let place = resolved(path);
        let will_exist = |parent: &Path| {
            parent.is_dir() || self.folder.as_ref().is_some_and(|new| new.starts_with(parent))
        };
        let objection = match place.parent() {
            _ if self.inputs.contains(&place) => "it is an input; choose another name",
            _ if self.files.iter().any(|file| file.1 == place) && !is_stream(path) => {
                "two outputs have this name"
            }
            _ if place.is_dir() || self.folder.as_ref() == Some(&place) => {
                "it is a folder; give a file name"
            }
            Some(parent) if !will_exist(parent) => "its folder does not exist; create it first",
            _ => {
                self.files.push((path.to_owned(), place, content));
                return Ok(());
            }
        };
        Err(refusal(path, objection))
    }

    pub fn write(self) -> Result<(), Failure> {
        if let Some(folder) = &self.folder {
            fs::create_dir_all(folder).map_err(|cause| io_failure(folder, &cause))?;
        }
        let (streams, files): (Vec<_>, Vec<_>) =
            self.files.iter().partition(|file| is_stream(&file.0));
        let staged = files.iter().map(|(path, place, content)| {
            stage(place, content).map_err(|cause| io_failure(path, &cause))
        });
        let staged: Vec<NamedTempFile> = staged.collect::<Result<_, _>>()?;
        for (temporary, (path, place, _)) in staged.into_iter().zip(files) {
            temporary.persist(place).map_err(|cause| io_failure(path, &cause.error))?;
        }
        for (path, _, content) in streams {
            unless_reader_left(fs::write(path, content), path)?;
        }
        let mut out = io::stdout().lock();
        unless_reader_left(
            out.write_all(self.standard_output.as_bytes()).and_then(|()| out.flush()),
            Path::new("standard output"),
        )
    }
}

/// A device or a pipe, which is written in place.
fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// The path with links followed, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = |part: &Path| {
        let mut real = part.canonicalize().ok()?;
        real.extend(path.strip_prefix(part).ok()?);
        Some(real)
    };
    path.ancestors().find_map(real).unwrap_or_else(|| path.clone())
}

fn stage(place: &Path, content: &str) -> io::Result<NamedTempFile> {
    let create = |path: &Path| fs::File::create_new(path);
    let mut file = tempfile::Builder::new()
        .prefix(".cutrank")
        .make_in(place.parent().unwrap_or(place), create)?;
    if let Ok(existing) = fs::metadata(place) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(content.as_bytes())?;
    Ok(file)
}

fn unless_reader_left(outcome: io::Result<()>, path: &Path) -> Result<(), Failure> {
    match outcome {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(io_failure(path, &cause)),
        _ => Ok(()),
    }
}

fn io_failure(path: &Path, cause: &io::Error) -> Failure {
    let is_full = matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded);
    Failure { status: if is_full { LIMIT_REACHED } else { BAD_INPUT }, ..refusal(path, cause) }
}

fn refusal(path: &Path, reason: impl Display) -> Failure {
    let name = path.display().to_string().replace(char::is_control, "\u{fffd}");
    Failure { message: format!("error: cannot write {name}: {reason}"), status: BAD_INPUT }
}

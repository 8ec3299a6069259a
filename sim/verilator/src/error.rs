use std::io;
use std::path::PathBuf;

/// Why a design could not be built or started.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum Error {
    #[error("cannot run `{program}`: {cause}; {remedy}")]
    MissingTool { program: String, cause: io::Error, remedy: &'static str },
    #[error("`{program}` failed:\n{output}")]
    ToolFailed { program: String, output: String },
    #[error(transparent)]
    Cache(#[from] ferrotone_cache::CacheError),
    #[error("cannot load {}: {cause}; delete its folder to have it rebuilt", path.display())]
    Load { path: PathBuf, cause: libloading::Error },
    #[error("cannot write {}: {cause}", path.display())]
    Output { path: PathBuf, cause: io::Error },
    #[error("there is no block `{name}` to trace; the blocks at that level are [{known}]")]
    NoSuchScope { name: String, known: String },
    #[error("the build was cancelled")]
    Cancelled,
}

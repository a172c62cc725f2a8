//! Temporary files.

use std::fs::File;
use std::path::Path;

use crate::error::{Error, Result};

/// Creates a file without a name, which the system removes however we end.
pub(crate) fn temp_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).map_err(Error::temporary_io("create a temporary file in", folder))
}

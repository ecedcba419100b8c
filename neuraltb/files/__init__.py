"""Files as people have them: any encoding in, whole outputs or none out."""

from neuraltb.files.folders import files_in
from neuraltb.files.output import atomic_file, atomic_folder, check_output, check_replaceable
from neuraltb.files.paths import PathName, expanded
from neuraltb.files.reading import BinaryFileError, display_name, read_text

__all__ = [
    "BinaryFileError",
    "PathName",
    "atomic_file",
    "atomic_folder",
    "check_output",
    "check_replaceable",
    "display_name",
    "expanded",
    "files_in",
    "read_text",
]

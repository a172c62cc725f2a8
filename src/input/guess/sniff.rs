//! Files that are no input but have no simple magic number, such as a failed download.

use memchr::memmem;

use crate::io::signature::Foreign;

/// How many bytes are looked at.
pub(crate) const SNIFF_LEN: usize = 4096;

/// A binary file that `head` is the start of.
pub(crate) fn binary_file(head: &[u8]) -> Option<Foreign> {
    const TAR_MAGIC_AT: usize = 257;
    const EXPORT: &str = "export the data as CSV or TSV first";
    let is_tar = head
        .get(TAR_MAGIC_AT..)
        .is_some_and(|rest| rest.starts_with(b"ustar\x0000") || rest.starts_with(b"ustar  \0"));
    let (what, advice) = match head {
        _ if is_tar => ("a tar archive", "unpack it first"),
        _ if head.starts_with(b"Rar!\x1a\x07") && head.contains(&0) => {
            ("a RAR archive", "unpack it first")
        }
        _ if head.starts_with(b"ARROW1\0\0") => ("an Arrow (Feather) file", EXPORT),
        _ if head.starts_with(b"FEA1\0\0\0\0") => ("a Feather file", EXPORT),
        [0xff, 0xff, 0xff, 0xff, _, _, _, 0, ..] => ("an Arrow stream", EXPORT),
        _ if head.starts_with(b"Obj\x01") && head.contains(&0) => ("an Avro file", EXPORT),
        _ if head.starts_with(b"\x93NUMPY") => ("a NumPy array", EXPORT),
        _ if head.starts_with(b"\x89HDF\r\n") => ("an HDF5 file", EXPORT),
        [0x80, 4 | 5, 0x95, ..] => ("a Python pickle", EXPORT),
        _ => return None,
    };
    Some(Foreign { what, advice })
}

const LFS_START: &[u8] = b"version https://git-lfs.github.com/spec/";
const HTML_STARTS: [&[u8]; 6] =
    [b"<!doctype html", b"<html>", b"<html ", b"<head>", b"<body>", b"<!--"];
const XML_START: &[u8] = b"<?xml ";
const NOT_FOUND: &[u8] = b"404: not found";

/// A text file that holds no entries, such as the error page of a failed download.
pub(crate) fn document(head: &[u8]) -> Option<Foreign> {
    const FETCH: &str = "a download may have failed, or its address may be that of a web page";
    let text = simplified(head);
    let has = |mark: &[u8]| memmem::find(&text, mark).is_some();
    let (what, advice) = if text.starts_with(LFS_START) && has(b"oid sha256:") {
        ("a Git LFS pointer", "fetch the file itself with `git lfs pull`")
    } else if text.trim_ascii_end() == NOT_FOUND {
        ("a web server's error message", FETCH)
    } else if !may_start_document(&text) || !has_markup(&text) {
        return None;
    } else if text.starts_with(XML_START) && !has(b"<html") {
        ("an XML document", "a download may have failed; if not, convert it to CSV or JSON")
    } else if text.starts_with(b"<!--") && !has(b"<html") {
        return None;
    } else {
        ("an HTML page", FETCH)
    };
    Some(Foreign { what, advice })
}

/// Whether a file whose first line is `line` could be taken for such a document.
pub(crate) fn may_start_document(line: &[u8]) -> bool {
    let line = simplified(line);
    HTML_STARTS
        .iter()
        .chain([&LFS_START, &XML_START, &NOT_FOUND])
        .any(|start| line.starts_with(start))
}

/// The text in lower case, without a byte-order mark or leading white space. Dropping NUL
/// makes UTF-16 look like the other encodings.
fn simplified(head: &[u8]) -> Vec<u8> {
    let marks: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];
    let start = &head[..head.len().min(SNIFF_LEN)];
    let text = marks.iter().find_map(|mark| start.strip_prefix(*mark)).unwrap_or(start);
    let bytes = text.iter().filter(|&&byte| byte != 0);
    bytes.skip_while(|byte| byte.is_ascii_whitespace()).map(u8::to_ascii_lowercase).collect()
}

/// Whether tags are used, and not merely listed one per line as a vocabulary may have them.
fn has_markup(text: &[u8]) -> bool {
    let mut lines = text.split(|byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii);
    let is_wrapped_text = memmem::find(text, b"</body>").is_some()
        && text.trim_ascii_end().ends_with(b"</html>")
        && lines.clone().any(|line| !line.is_empty() && !line.starts_with(b"<"));
    is_wrapped_text
        || lines.any(|line| {
            let has_attribute = line.starts_with(b"<") && line.contains(&b'=');
            has_attribute || memmem::rfind(line, b"</").is_some_and(|at| at > 0)
        })
}

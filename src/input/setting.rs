//! The reading options as messages name them. Each function suggests one option.

use super::Format;
use crate::error::message::Setting;

pub(super) const KEY: Setting = Setting::input("key");
pub(super) const VALUE: Setting = Setting::input("value");
pub(super) const FORMAT: Setting = Setting::input("format");
pub(super) const DELIMITER: Setting = Setting::input("delimiter");
pub(super) const SKIP: Setting = Setting::input("skip");
pub(super) const COMMENT: Setting = Setting::input("comment");
pub(super) const INLINE_COMMENT: Setting = Setting::input("inline_comment");
pub(super) const POINTER: Setting = Setting::input("pointer");
pub(super) const ENCODING: Setting = Setting::input("encoding");

pub(super) fn format(format: Format) -> Setting {
    FORMAT.written(format.name(), format_args!("Format::{format:?}"))
}

pub(super) fn keys_only() -> Setting {
    Setting::input("keys_only").flag(true)
}

pub(super) fn header(has_header: bool) -> Setting {
    Setting::input("header").flag(has_header)
}

pub(super) fn trim() -> Setting {
    Setting::input("trim").flag(true)
}

pub(super) fn delimiter(delimiter: u8) -> Setting {
    let character = char::from(delimiter);
    DELIMITER.written(&character.to_string(), format_args!("b{character:?}"))
}

/// In Rust, a prefix that joins others is set with another method than the first.
pub(super) fn comment(prefix: &str, joins_others: bool) -> Setting {
    match joins_others {
        true => COMMENT.text(prefix).in_rust(format_args!("Options::add_comment({prefix:?})")),
        false => COMMENT.text(prefix),
    }
}

pub(super) fn inline_comment(prefix: &str) -> Setting {
    INLINE_COMMENT.text(prefix)
}

pub(super) fn pointer(pointer: &str) -> Setting {
    POINTER.text(pointer)
}

pub(super) fn skip(lines: u64) -> Setting {
    SKIP.number(lines)
}

/// `column` is a name or a number from 1.
pub(super) fn key(column: &str) -> Setting {
    KEY.written(column, format_args!("{column:?}.parse()?"))
}

pub(super) fn encoding(label: &str) -> Setting {
    match label {
        "bytes" => ENCODING.written(label, "Encoding::BYTES"),
        _ => ENCODING.written(label, format_args!("{label:?}.parse()?")),
    }
}

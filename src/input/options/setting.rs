//! The reading options as messages name them. Each function suggests one option.

use crate::error::message::Setting;
use crate::input::Format;

pub(crate) const KEY: Setting = Setting::input("key");
pub(crate) const VALUE: Setting = Setting::input("value");
pub(crate) const FORMAT: Setting = Setting::input("format");
pub(crate) const DELIMITER: Setting = Setting::input("delimiter");
pub(crate) const SKIP: Setting = Setting::input("skip");
pub(crate) const COMMENT: Setting = Setting::input("comment");
pub(crate) const INLINE_COMMENT: Setting = Setting::input("inline_comment");
pub(crate) const POINTER: Setting = Setting::input("pointer");
pub(crate) const ENCODING: Setting = Setting::input("encoding");

pub(crate) fn format(format: Format) -> Setting {
    FORMAT.written(format.name(), format_args!("Format::{format:?}"))
}

pub(crate) fn keys_only() -> Setting {
    Setting::input("keys_only").flag(true)
}

pub(crate) fn header(has_header: bool) -> Setting {
    Setting::input("header").flag(has_header)
}

pub(crate) fn trim() -> Setting {
    Setting::input("trim").flag(true)
}

pub(crate) fn delimiter(delimiter: u8) -> Setting {
    let character = char::from(delimiter);
    DELIMITER.written(&character.to_string(), format_args!("b{character:?}"))
}

/// In Rust, a prefix that joins others is set with another method than the first.
pub(crate) fn comment(prefix: &str, joins_others: bool) -> Setting {
    match joins_others {
        true => COMMENT.text(prefix).in_rust(format_args!("Options::add_comment({prefix:?})")),
        false => COMMENT.text(prefix),
    }
}

/// `column` is a name or a number from 1.
pub(crate) fn key(column: &str) -> Setting {
    KEY.written(column, format_args!("{column:?}.parse()?"))
}

pub(crate) fn encoding(label: &str) -> Setting {
    match label {
        "bytes" => ENCODING.written(label, "Encoding::BYTES"),
        _ => ENCODING.written(label, format_args!("{label:?}.parse()?")),
    }
}

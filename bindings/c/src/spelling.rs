//! Messages as a C programmer reads them.

use std::ffi::CString;

use fks::{Message, Setting, SettingValue};

/// The message, with each option as the string literal that would set it.
pub(crate) fn in_c_terms(message: &Message) -> String {
    message.spelled(|setting| string_literal(&option_text(setting)))
}

fn option_text(setting: &Setting) -> String {
    let name = setting.name();
    match setting.value() {
        SettingValue::Flag(is_on) => format!("{name}={is_on}"),
        SettingValue::Number(number) => format!("{name}={number}"),
        SettingValue::Text(text) => format!("{name}={text}"),
        _ => name.to_owned(),
    }
}

/// Text that can be pasted into C source. It may come from the input.
fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            // Two question marks in a row could start a trigraph.
            '?' if literal.ends_with('?') => literal.push_str("\\?"),
            '\t' => literal.push_str("\\t"),
            ' '..='~' => literal.push(character),
            _ if character.is_alphanumeric() => literal.push(character),
            // An octal escape ends after three digits; a hexadecimal one would run on.
            _ => literal.extend(character.to_string().bytes().map(|byte| format!("\\{byte:03o}"))),
        }
    }
    literal + "\""
}

/// The text with a NUL at its end, and none before that to cut it short.
pub(crate) fn c_string(text: String) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::string_literal;

    #[test]
    fn literals_mean_the_same_in_c() {
        assert_eq!(string_literal("key=größe\t\"a\\"), r#""key=größe\t\"a\\""#);
        assert_eq!(string_literal("???/\u{1b}1\u{202e}"), r#""?\?\?/\0331\342\200\256""#);
    }
}

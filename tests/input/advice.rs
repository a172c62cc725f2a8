//! Following the advice of notes, which every test that expects notes does.

use fks::input::Options;
use fks::{Message, Setting, SettingValue};

/// The alternatives that a message offers. Each is one setting, or several that it joins
/// with "with" and "and". Settings that leave their value to the user cannot be followed.
pub fn offers(message: &Message) -> Vec<Vec<Setting>> {
    let text = message.spelled(|_| "\0".into());
    let mut offers: Vec<Vec<Setting>> = Vec::new();
    for (before, setting) in text.split('\0').zip(message.settings()) {
        if ![" with ", " and "].contains(&before) {
            offers.push(Vec::new());
        }
        offers.last_mut().unwrap().push(setting.clone());
    }
    offers
        .retain(|offer| offer.iter().all(|setting| *setting.value() != SettingValue::Unspecified));
    offers
}

/// The options with `setting` added. It must be one that they did not have.
#[track_caller]
pub fn apply(options: Options, setting: &Setting) -> Options {
    let before = format!("{options:?}");
    let options = match (setting.name(), setting.value()) {
        ("format", SettingValue::Text(name)) => options.format(name.parse().unwrap()),
        ("key", SettingValue::Text(column)) => options.key(column.parse().unwrap()),
        ("delimiter", SettingValue::Text(text)) => options.delimiter(text.as_bytes()[0]),
        ("comment", SettingValue::Text(prefix)) => options.add_comment(prefix),
        ("inline_comment", SettingValue::Text(prefix)) => options.inline_comment(prefix),
        ("pointer", SettingValue::Text(pointer)) => options.pointer(pointer),
        ("skip", &SettingValue::Number(lines)) => options.skip(lines),
        ("header", &SettingValue::Flag(is_on)) => options.header(is_on),
        ("trim", &SettingValue::Flag(is_on)) => options.trim(is_on),
        ("keys_only", &SettingValue::Flag(is_on)) => options.keys_only(is_on),
        // These are options of the build.
        ("ids" | "ignore_case", _) => return options,
        _ => panic!("unknown advice: {setting}"),
    };
    assert_ne!(before, format!("{options:?}"), "{setting} was already given");
    options
}

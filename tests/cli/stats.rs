//! `fks stats` and `fks verify` on sound files.

use serde_json::json;

use crate::support::{COLOURS, Folder, keys};

#[test]
fn the_figures_agree_with_each_other_and_with_the_file() {
    for layout in ["packed", "classic"] {
        let folder = Folder::with_dict(&format!("--layout {layout}"), keys(5000));
        let stats = folder.stats("d.fks");
        let number = |name: &str| stats[name].as_u64().unwrap();
        let moment = |power| -> u64 {
            let bars = stats["histogram"].as_array().unwrap().iter();
            bars.map(|bar| {
                bar["size"].as_u64().unwrap().pow(power) * bar["buckets"].as_u64().unwrap()
            })
            .sum()
        };
        assert_eq!((number("format_version"), number("keys")), (1, 5000));
        assert_eq!(stats["layout"], layout);
        assert_eq!([0, 1, 2].map(moment), ["buckets", "keys", "sum_squares"].map(number));
        assert!(number("sum_squares") <= number("space_bound") && number("slots") >= 5000);
        for name in ["max_bucket", "first_level_draws", "second_level_draws"] {
            assert!(number(name) > 0, "{name}");
        }
        let parts = stats["bytes"].as_object().unwrap().values();
        assert_eq!(parts.map(|len| len.as_u64().unwrap()).sum::<u64>(), number("file_bytes"));
        let parts = ["index", "record", "heap", "id", "checksum", "other"];
        let parts = parts.map(|part| number(&format!("{part}_bytes")));
        assert_eq!(parts.iter().sum::<u64>(), number("file_bytes"));
        assert_eq!(number("file_bytes"), folder.read("d.fks").len() as u64);
    }
}

#[test]
fn options_and_notes_are_shown() {
    let options = "--format tsv --ids --ignore-case --normalize nfc --seed 7 --meta a=b=\x1b";
    let folder = Folder::with_dict(options, COLOURS);
    let stats = folder.stats("d.fks");
    let shown = ["ids", "ignore_case", "normalize", "seed", "meta"].map(|name| &stats[name]);
    assert_eq!(json!(shown), json!([true, true, "nfc", 7, {"a": "b=\x1b"}]));

    let text = folder.run("stats d.fks").succeeds().text();
    for part in ["with ids", "Unicode", "a=b=\\u{1b}", "records", "space bound", "expected"] {
        assert!(text.contains(part), "no {part:?} in {text}");
    }
}

#[test]
fn a_file_without_keys_has_figures_too() {
    for options in ["", "--layout classic", "--bloom 0.01", "--ids"] {
        let folder = Folder::with_dict(options, "");
        assert_eq!(folder.stats("d.fks")["keys"], 0);
        let text = folder.run("stats d.fks").succeeds().text();
        assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
        assert!(folder.run("verify d.fks").succeeds().text().starts_with("d.fks: ok, 0 keys"));
    }
}

#[test]
fn the_manual_lists_every_json_field() {
    let manual = include_str!("../../docs/cli.md");
    for name in Folder::with_dict("", "a\n").stats("d.fks").as_object().unwrap().keys() {
        assert!(manual.contains(&format!("`{name}`")), "{name}");
    }
}

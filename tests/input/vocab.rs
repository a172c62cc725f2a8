//! Tokenizers' vocabularies, and the notes about ids that count positions.

use fks::input::{ErrorKind, Format};

use crate::support::{Case, file, fixture};

fn vocab(name: &'static str, text: &str) -> Case {
    file(name, text).with(|o| o.format(Format::Vocab))
}

#[test]
fn each_line_is_a_token_exactly_as_written() {
    vocab("v.txt", "[PAD]\n\n\u{2028}\n # a \nb\rc\n\r\n[PAD]")
        .read()
        .has_keys(&["[PAD]", "", "\u{2028}", " # a ", "b\rc", "\r", "[PAD]"])
        .with_ids(&[0, 1, 2, 3, 4, 5, 6])
        .noting(&[]);
    vocab("v.txt", "{\n\"\n}\n").read().has_keys(&["{", "\"", "}"]);
    vocab("v.txt", "<html>\n<head>\n</head>\n</html>\n").read().with_ids(&[0, 1, 2, 3]);
    vocab("v.txt", "a").with(|o| o.trim(true)).fails(ErrorKind::Options, None, "vocab format");
}

#[test]
fn crlf_ends_a_line_only_if_every_line_ends_so() {
    vocab("v", "a\r\n\r\n\r\r\nb").read().has_keys(&["a", "", "\r", "b"]).noting(&[]);
    vocab("v", "a\r\nb\r\nc\n").read().has_keys(&["a\r", "b\r", "c"]).noting(&["carriage return"]);
    vocab("v", "a\rb\rc").read().has_keys(&["a\rb\rc"]).noting(&["only LF ends a line"]);
    let late = format!("{}\r\n", "a".repeat(1000)).repeat(5000) + "b\n";
    vocab("v", &late).fails(ErrorKind::Syntax, 5001, "same ending");
}

#[test]
fn json_gives_the_ids() {
    for name in ["v.json", "V.JSON.gz", "standard input"] {
        let text = r#"{"fig":1, "":18446744073709551615, " \n":0}"#;
        vocab(name, text)
            .read()
            .has_keys(&["fig", "", " \n"])
            .with_ids(&[1, u64::MAX, 0])
            .noting(&[]);
    }
    let tokenizer = || vocab("t.json", &fixture("tokenizer.json"));
    tokenizer().with(|o| o.pointer("/model/vocab")).read().with_ids(&[0, 7, 2, 3]);
    tokenizer().read().with_ids(&[0, 7, 2, 3]).noting(&[]);
    vocab("v.json", r#"{"tokens":{"a":0}}"#).fails(ErrorKind::Syntax, 1, "say where with");
    vocab("v.json", r#"[["a",-1.5],["b",0]]"#).read().has_keys(&["a", "b"]).with_ids(&[0, 1]);
    vocab("v.json", r#"["a","b"]"#).read().has_keys(&["a", "b"]).with_ids(&[0, 1]);
    vocab("pipe", r#"{"a":0,"b":1,"c"#).fails(ErrorKind::Syntax, 1, "not closed");
}

#[test]
fn an_id_must_be_a_whole_number() {
    for id in ["-1", "1.0", "1e2", "\"1\"", "null", "18446744073709551616"] {
        vocab("v.json", &format!("{{\"a\":0,\n\"b\":{id}}}")).fails(ErrorKind::Syntax, 2, "\"b\"");
    }
}

#[test]
fn blank_lines_that_shift_ids_get_a_note() {
    let with_ids = |name, text| file(name, text).counting_ids().read();
    for text in ["[PAD]\nfig\n\nplum\n\n", "[PAD]\nfig\n\u{2028}\nplum\n"] {
        let note = "ids are no longer line numbers (line 3); `Options::format(Format::Vocab)`";
        with_ids("v.txt", text).noting(&[note]);
    }
    with_ids("v.tsv", "a\t1\n\n\nb\t2\n").noting(&["2 blank lines"]);
    with_ids("v.txt", "a\nb\n\n\n").noting(&[]);
    file("v.txt", "a\n\nb\n").read().noting(&[]);
}

#[test]
fn no_advice_shifts_ids() {
    for (name, text, words) in [
        ("v.txt", "[PAD]\n#\nfig\n##s\nplum\n", "Format::Vocab"),
        ("v.txt", "a\n a\nb\n", "surrounding space"),
        ("v.txt", "a.example\na.example # why\nb\n", "comment inside"),
        ("v.txt", "a\na\tb\nc\n", "with a tab"),
        ("v.csv", "a,x\nb,y\n", "as the header"),
        ("v.csv", "1,x.example\n2,y.example\n", "as data"),
    ] {
        file(name, text).counting_ids().read().noting(&[words]);
    }
}

#[test]
fn an_object_of_integers_may_hold_the_ids() {
    let object = |text| file("v.json", text);
    object(r#"{"fig":1,"kiwi":2,"plum":0}"#).counting_ids().read().noting(&["Format::Vocab"]);
    object(r#"{"fig":1,"kiwi":2.5}"#).counting_ids().read().noting(&[]);
    object(r#"{"fig":1,"kiwi":2}"#).read().noting(&[]);
}

#[test]
fn a_tokenizer_is_read_with_its_added_tokens() {
    let added = r#""added_tokens": [{"content": "<s>", "id": 0}, {"id": 9, "content": "<x>"}]"#;
    for model in [r#"{"vocab": {"<s>": 0, "a": 1}}"#, r#"{"vocab": [["<s>", 0], ["a", -1.5]]}"#] {
        let text = format!(r#"{{"version": "1.0", {added}, "model": {model}}}"#);
        for name in ["tokenizer.json", "pipe"] {
            vocab(name, &text)
                .read()
                .has_keys(&["<s>", "<x>", "a"])
                .with_ids(&[0, 9, 1])
                .noting(&[]);
        }
        let only_the_model = vocab("t.json", &text).with(|o| o.pointer("/model/vocab")).read();
        only_the_model.has_keys(&["<s>", "a"]).noting(&["added_tokens"]);
    }
    vocab("v.json", r#"{"model": 0, "added_tokens": 1}"#).read().with_ids(&[0, 1]);
    vocab("t.json", &format!("{{{added}}}")).fails(ErrorKind::Syntax, None, "no \"model\"");
    vocab("t.json", r#"{"added_tokens": [{"id": 1}]}"#).fails(ErrorKind::Syntax, 1, "a content");
}

#[test]
fn tokens_with_numbers_beside_them_get_a_note() {
    for text in ["<unk>\t0\nthe\t-3.1\n", "the 500\n", "IQ== 0\n"] {
        vocab("v.txt", text).read().noting(&["split alike"]);
    }
    vocab("v.txt", "[PAD]\nice cream\n \na,b\n1 2\n").read().noting(&[]);
}

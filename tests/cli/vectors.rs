//! `--format vectors`.

use crate::support::Folder;

const TEXT: &str = "3 2\nthe 1 2\n. . 3 4\n  5 6\n";

/// word2vec's binary form. Its own program ends each record with a line feed, and gensim does not.
fn binary(ending: &[u8]) -> Vec<u8> {
    let record = |word: &str, numbers: [f32; 2]| {
        [word.as_bytes(), b" ", numbers.map(f32::to_le_bytes).as_flattened(), ending].concat()
    };
    // The first number's bytes are a line feed and a space.
    let awkward = f32::from_le_bytes(*b"\n \0\0");
    [b"2 2\n".to_vec(), record("größe", [awkward, 0.1]), record("</s>", [-1.0, 2.5])].concat()
}

#[test]
fn words_keep_their_spaces_and_get_their_row_numbers() {
    let glove = TEXT.split_once('\n').unwrap().1;
    for text in
        [TEXT, glove, &TEXT.replace('\n', " \r\n"), &format!("\u{feff}{}", glove.trim_end())]
    {
        let folder = Folder::with_dict("--format vectors --ids", text);
        folder.run("dump d.fks --format jsonl").prints(
            "{\"key\":\"the\",\"value\":[1.0,2.0]}\n{\"key\":\". .\",\"value\":[3.0,4.0]}\n\
             {\"key\":\" \",\"value\":[5.0,6.0]}\n",
        );
        let reader = fks::Reader::read(folder.path("d.fks")).unwrap();
        assert_eq!(reader.value_type().unwrap().unwrap().to_string(), "f32[2]");
        assert_eq!((reader.id(" ").unwrap(), reader.stats().value_align), (Some(2), 4));
    }
}

#[test]
fn binary_vectors_are_known_by_their_contents() {
    for ending in [&b"\n"[..], b""] {
        let folder = Folder::with_dict("--format vectors --ids", binary(ending));
        folder.run("dump d.fks").prints("größe\t[1.1493e-41,0.1]\n</s>\t[-1.0,2.5]\n");
        let keys = Folder::with_dict("--format vectors --ids --keys-only", binary(ending));
        keys.run("dump d.fks").prints("größe\n</s>\n");
    }
}

#[test]
fn a_file_that_is_cut_short_or_ragged_is_refused() {
    let whole = binary(b"");
    let cases: [(&[u8], &[&str]); 7] = [
        (b"3 2\na 1 2\nb 3 4\n", &["announces 3 words, but there are 2"]),
        (b"a 1 2\nb 3\n", &["line 2", "a word and 2 numbers"]),
        (b"a 1 2\nb 3 4 5\n", &["line 2", "ends in 3"]),
        (b"a 1 2\nb 3 1e99\n", &["line 2"]),
        (b"a 0,5 0,2\n", &["line 1", "a word and its numbers"]),
        (&whole[..whole.len() - 1], &["ends inside vector 2"]),
        (&whole[..whole.len() - 13], &["announces 2 words, but there are 1"]),
    ];
    for (input, parts) in cases {
        Folder::new().pipe("build - --format vectors -o d.fks", input).fails(parts);
    }
}

#[test]
fn vectors_of_another_length_cannot_be_added() {
    let folder = Folder::with_dict("--format vectors --compress", TEXT);
    folder.pipe("build d.fks - --format vectors -o d.fks", "new 7 8\n").succeeds();
    folder.run("lookup d.fks new").prints("[7.0,8.0]\n");
    folder
        .pipe("build d.fks - --format vectors -o d.fks", "long 1 2 3\n")
        .fails(&["f32[2]", "3 numbers"]);
}

#[test]
fn other_formats_get_a_note() {
    let glove = format!("a{0}\nb{0}\n", " 0.5".repeat(50));
    for (format, text) in [("fields", TEXT), ("lines", TEXT), ("fields", &glove)] {
        let run = Folder::new().pipe(&format!("build - --format {format} -o d.fks"), text);
        run.succeeds().says("--format vectors");
    }
    Folder::new().pipe("build - --format fields -o d.fks", "a 1 2\nb 3 4\n").never_says("vectors");
}

//! Files that are not what they should be: the right answer, or status 2.

use crate::support::{Folder, gzip, keys, pairs};

/// Everything that reads `d.fks`.
const COMMANDS: [&str; 8] = [
    "verify d.fks",
    "lookup d.fks key-0 key-1 other",
    "lookup d.fks --json",
    "dump d.fks",
    "stats d.fks --json",
    "build d.fks -q -o -",
    "build - --remove d.fks -q -o -",
    "analyze d.fks --scheme chaining --family multiply-shift --trials 1",
];

#[track_caller]
fn assert_all_fail(folder: &Folder, cause: &str) {
    for command in COMMANDS {
        folder.run(command).fails(&["d.fks", cause]).prints("");
    }
}

#[test]
fn a_missing_file_or_a_folder() {
    let folder = Folder::new();
    assert_all_fail(&folder, "os error 2");
    std::fs::create_dir(folder.path("d.fks")).unwrap();
    assert_all_fail(&folder, "directory");
    folder.run("verify \x1b[2J").fails(&["\\u{1b}[2J"]);
}

#[test]
fn an_empty_or_foreign_file() {
    let folder = Folder::new();
    assert_all_fail(folder.write("d.fks", ""), "empty");
    folder.pipe("verify -", "").fails(&["standard input", "empty"]);
    for foreign in [keys(100).into_bytes(), vec![0; 5000], gzip(keys(100))] {
        assert_all_fail(folder.write("d.fks", foreign), "not an fks file");
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "needs /dev/zero")]
fn an_endless_device() {
    Folder::new().run("lookup /dev/zero a").fails(&["not an fks file"]);
}

#[test]
fn a_truncated_file() {
    let folder = Folder::with_dict("", keys(1000));
    let whole = folder.read("d.fks");
    for len in [3, 8, 100, 4096, whole.len() - 1] {
        assert_all_fail(folder.write("d.fks", &whole[..len]), "truncated");
    }
    let packed = gzip(&whole);
    folder.write("d.fks", &packed[..packed.len() - 5]);
    assert_all_fail(&folder, "cut off");
    folder.run("build d.fks -o -").never_says("--temp-dir");
}

/// Flips a bit in the header, in each block and in the checksums.
#[track_caller]
fn assert_flips_are_never_answered(options: &str, input: String) {
    let folder = Folder::with_dict(options, input);
    let (sound, queries) = (folder.read("d.fks"), keys(700));
    let expected = COMMANDS.map(|command| folder.pipe(command, &queries));
    for at in [0, 9, 40, sound.len() - 1].into_iter().chain((500..sound.len()).step_by(4000)) {
        let mut bytes = sound.clone();
        bytes[at] ^= 1 << (at % 7);
        folder.write("d.fks", bytes).run("verify d.fks").fails(&["d.fks"]);
        for (command, expected) in COMMANDS.iter().zip(&expected) {
            let run = folder.pipe(command, &queries);
            let is_right = match run.status {
                Some(2) => expected.stdout.starts_with(&run.stdout) && run.stderr.contains("d.fks"),
                status => status == expected.status && run.stdout == expected.stdout,
            };
            assert!(is_right, "{command}, byte {at}: {}", run.stderr);
        }
    }
}

#[test]
fn a_flipped_bit_in_a_dictionary() {
    let options = "--format tsv --ids --duplicates all --meta a=b";
    assert_flips_are_never_answered(options, pairs(600) + &pairs(50));
}

#[test]
fn a_flipped_bit_in_the_classic_layout() {
    assert_flips_are_never_answered("--layout classic", keys(600));
}

#[test]
fn a_flipped_bit_in_a_filter() {
    assert_flips_are_never_answered("--bloom 0.001", keys(5000));
}

#[test]
fn verify_says_where_and_a_lookup_reads_only_its_own_blocks() {
    let folder = Folder::with_dict("--format tsv", pairs(20_000));
    let mut bytes = folder.read("d.fks");
    let at = bytes.windows(11).position(|window| window == b"value-12345").unwrap();
    bytes[at] = b'V';
    let place = format!("damaged at byte {}", at / 4096 * 4096);
    folder.write("d.fks", bytes).run("verify d.fks").fails(&[&place]);
    folder.run("lookup d.fks key-12345").fails(&[&place]).prints("");
    folder.run("lookup d.fks key-1").succeeds().prints("value-1\n");
}

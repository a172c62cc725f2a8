//! TSV and CSV.

use fks::input::ErrorKind;

use crate::support::{column, file, fixture};

#[test]
fn a_tsv_value_is_the_rest_of_the_row_as_written() {
    for trim in [false, true] {
        file("a.tsv", "a\t007\nb\tx\\n\ty\n\t\nc\t\n")
            .with(|o| o.trim(trim))
            .read()
            .has_pairs(&[("a", "007"), ("b", "x\\n\ty"), ("c", "")])
            .on_lines(&[1, 2, 4])
            .noting(&["1 ragged row, with all but the key as the value (line 2)"]);
    }
}

#[test]
fn likely_mistakes_in_tsv_are_noted() {
    file("a.tsv", "Report\t\n\na \t\"x\"\n\t y\n")
        .read()
        .has_pairs(&[("Report", ""), ("a ", "\"x\""), ("", " y")])
        .noting(&[
            "Options::skip",
            "1 key with surrounding",
            "1 value with surrounding",
            "empty key (line 4)",
            "Format::Csv",
        ]);
    file("a.tsv", "a,1\nb,2\n").read().has_keys(&["a,1", "b,2"]).noting(&["Format::Csv"]);
}

#[test]
fn one_column_is_a_key_list_and_no_rows_are_an_empty_map() {
    file("a.tsv", "a\nb\n").read().has_keys(&["a", "b"]).noting(&[]);
    file("a.csv", "word\na\n\"b,c\"\nd;e\n").read().has_keys(&["a", "b,c", "d;e"]);
    file("a.tsv", "").read().has_pairs(&[]);
    file("a.csv", "k,v\n").read().has_pairs(&[]);
    file("a.csv", "").with(|o| o.keys_only(true)).read().has_keys(&[]);
}

#[test]
fn quoted_fields_keep_their_text_and_their_lines_count() {
    file("a.csv", "k,v\r\n\"a,\"\"b\",\"1\r\n2\n3\"\r\nc,5\" nail\r\n")
        .read()
        .has_pairs(&[("a,\"b", "1\r\n2\n3"), ("c", "5\" nail")])
        .on_lines(&[2, 5]);
}

#[test]
fn several_csv_columns_stay_csv_with_only_the_quotes_they_need() {
    file("a.csv", "a;b;c\n\"1\";\"2,5\";\"x;\"\"y\"\n2;;\n")
        .read()
        .has_pairs(&[("1", "2,5;\"x;\"\"y\""), ("2", ";")]);
    file("a.csv", "a,b,c\n1,2,3\n").with(|o| o.key(column("b"))).read().has_pairs(&[("2", "1,3")]);
}

#[test]
fn columns_are_chosen_by_name_or_number() {
    let expected = [("1.10", "007"), ("4.00", "012"), ("2.50", "103"), ("12.75", "220")];
    for (key, value) in [("price", "code"), ("PRICE", "1"), ("3", "1")] {
        file("a.csv", fixture("prices.csv"))
            .with(|o| o.key(column(key)).value(column(value)))
            .read()
            .has_pairs(&expected);
    }
    file("a.tsv", "id\tId\n1\t2\n")
        .with(|o| o.key(column("Id")))
        .read()
        .has_pairs(&[("2", "1")])
        .noting(&[]);
    file("a.tsv", "1\t2\n").with(|o| o.key(column("2")).keys_only(true)).read().has_keys(&["2"]);
    file("a.csv", "k,2023,2024\na,1,2\n")
        .with(|o| o.value(column("2024")))
        .read()
        .has_pairs(&[("a", "2")]);
}

#[test]
fn an_unknown_or_unclear_column_is_refused() {
    let with_key = |name, text, key| file(name, text).with(|o| o.key(column(key)));
    with_key("a.csv", "\nk,v\n", "word").fails(ErrorKind::Column, 2, "\"k\", \"v\"");
    with_key("a.csv", "k,k\n", "k").fails(ErrorKind::Column, 1, "columns 1 and 2");
    with_key("a.tsv", "a\tb\n", "3").fails(ErrorKind::Column, 1, "only 2");
    file("a.csv", "k,v\n").with(|o| o.value(column("k"))).fails(
        ErrorKind::Options,
        None,
        "Options::key",
    );
}

#[test]
fn a_header_is_noted_only_when_it_is_a_guess() {
    let table = || file("a.csv", "k,v\na,1\n");
    table().read().has_pairs(&[("a", "1")]).noting(&["header(false)"]);
    table().with(|o| o.header(true)).read().has_pairs(&[("a", "1")]).noting(&[]);
    table().with(|o| o.header(false)).read().has_pairs(&[("k", "v"), ("a", "1")]).noting(&[]);
}

#[test]
fn a_title_is_skipped_with_a_note_unless_skip_is_given() {
    let titled = || file("a.tsv", "Report\nBy:\tme\n\nk\tv\tw\na\t1\t2\n").with(|o| o.header(true));
    titled().read().has_pairs(&[("a", "1\t2")]).on_lines(&[5]).noting(&["2 rows as a title"]);
    titled().with(|o| o.skip(3)).read().has_pairs(&[("a", "1\t2")]).noting(&[]);
    titled().with(|o| o.skip(0)).fails(ErrorKind::Ragged, 2, "Options::skip");
}

#[test]
fn the_delimiter_is_the_one_that_splits_evenly() {
    file("a.csv", "k;v\na;1,5\nb;2,5\n")
        .read()
        .has_pairs(&[("a", "1,5"), ("b", "2,5")])
        .noting(&["header"]);
    file("a.csv", "k,v\na,1;5\nb,2;5\n")
        .read()
        .has_pairs(&[("a", "1;5"), ("b", "2;5")])
        .noting(&["header"]);
    let unclear = || file("a.csv", "a;1,5\n").with(|o| o.header(false));
    unclear().read().has_pairs(&[("a", "1,5")]).noting(&["Options::delimiter"]);
    unclear().with(|o| o.delimiter(b',')).read().has_pairs(&[("a;1", "5")]).noting(&[]);
}

#[test]
fn ragged_rows_are_refused() {
    file("a.csv", "k,v\na,1\nb,2,3\n").fails(ErrorKind::Ragged, 3, "3 columns where line 1 has 2");
    file("a.csv", "k,v\na,1,2\nb,2,3\n").fails(ErrorKind::Ragged, 2, "Options::delimiter");
    file("a.csv", "k,v\na,1\n# end\n").fails(ErrorKind::Ragged, 3, "Options::comment");
    file("a.tsv", "a\t1\nb\n").fails(ErrorKind::Ragged, 2, "1 column where");
    file("a.tsv", "Title\nb\t1\n").fails(ErrorKind::Ragged, 2, "Options::skip");
    file("a.tsv", "a\t1\nb\tx\t2\n").with(|o| o.value(column("2"))).fails(
        ErrorKind::Ragged,
        2,
        "3 columns",
    );
}

#[test]
fn a_stray_quote_does_not_swallow_rows() {
    file("a.csv", "k,v\na,\"1\nb,2\n").fails(ErrorKind::Syntax, 2, "never closed");
    file("a.csv", "k,v\na,\"1\nb,\"2\n").fails(ErrorKind::Syntax, 3, "closing quote");
}

#[test]
fn trim_and_comments_apply_to_fields_and_rows() {
    file("a.csv", "# a, b, c\nk, v\n a , \"1, 2\" \n#x\nb,\"\n#y\"\n")
        .with(|o| o.trim(true).comment("#"))
        .read()
        .has_pairs(&[("a", "1, 2"), ("b", "#y")])
        .on_lines(&[3, 5]);
    file("a.tsv", "a\t1\n;b\t2\n").with(|o| o.comment(";")).read().has_pairs(&[("a", "1")]);
}

#[test]
fn a_guess_never_takes_the_only_row() {
    file("a.csv", "evil,x\n").read().has_pairs(&[("evil", "x")]).noting(&["it is the only row"]);
    file("a.csv", "name,price\n").read().has_pairs(&[]).noting(&["as the header"]);
}

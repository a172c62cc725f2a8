//! The guesses about a table's delimiter, title and header.

use fks::input::ErrorKind;

use crate::support::{Case, column, file};

fn csv(text: &str) -> Case {
    file("a.csv", text)
}

#[test]
fn quotes_show_the_delimiter() {
    csv("id;adresse\nK1;\"Amt, Nord\nWeg 1, Ort\"\nK2;\"Amt, Süd\nWeg 2, Ort\"\n")
        .read()
        .has_pairs(&[("K1", "Amt, Nord\nWeg 1, Ort"), ("K2", "Amt, Süd\nWeg 2, Ort")])
        .noting(&["took line 1 (\"id;adresse\") as the header"]);
    csv("a,b;\"c;d\"\n").with(|o| o.header(false)).read().has_pairs(&[("a,b", "c;d")]).noting(&[]);
}

#[test]
fn a_bar_is_a_delimiter_too() {
    csv("word|desc\napple|red, round\npear|green, long\n")
        .read()
        .has_pairs(&[("apple", "red, round"), ("pear", "green, long")])
        .noting(&["header"]);
    let bare = || csv("a|1\nb|2\n").with(|o| o.header(false));
    bare().read().has_keys(&["a|1", "b|2"]).noting(&["delimiter(b'|')"]);
    bare().with(|o| o.value(column("2"))).read().has_pairs(&[("a", "1"), ("b", "2")]).noting(&[]);
}

#[test]
fn one_column_may_have_delimiters_in_it() {
    let types = || csv("mime\ntext/html; q=1\ntext/css; q=2\n");
    let keys = ["text/html; q=1", "text/css; q=2"];
    types().with(|o| o.key(column("mime"))).read().has_keys(&keys).noting(&[]);
    types().read().has_keys(&keys).noting(&["Options::delimiter", "header"]);
    let names = |text| csv(text).with(|o| o.header(false)).read();
    names("Lovelace, Ada\nTuring, Alan\n").noting(&["may have one column", "surrounding space"]);
    names("Lovelace, Ada\nEuclid\n").has_keys(&["Lovelace, Ada", "Euclid"]).noting(&["one column"]);
    csv("size\n1,5\n2,5\n")
        .read()
        .has_keys(&["1,5", "2,5"])
        .noting(&["Options::delimiter", "header"]);
    csv("name\nAda;L\nAlan;T\n").read().noting(&[
        "may have one column",
        "title (\"name\")",
        "header",
    ]);
    csv("host=a;port=1\nhost=b;port=2\n")
        .with(|o| o.header(false))
        .read()
        .noting(&["keeps the rows whole"]);
}

#[test]
fn a_header_may_have_a_nameless_column() {
    for (text, value) in [
        ("word,\napple,1\npear,1\n", "1"),
        ("word,\napple,red\npear,red\n", "red"),
        ("fruit,\napple,1\npear,1\n", "1"),
    ] {
        let pairs = [("apple", value), ("pear", value)];
        csv(text).with(|o| o.header(true)).read().has_pairs(&pairs).noting(&[]);
        csv(text).read().has_pairs(&pairs).noting(&["as the header"]);
    }
    let unclear = || csv("fruit,\napple,red\npear,green\n");
    unclear()
        .with(|o| o.header(true))
        .read()
        .has_pairs(&[("apple", "red"), ("pear", "green")])
        .noting(&["may be a title"]);
    unclear()
        .read()
        .noting(&["title (\"fruit,\") and took line 2 (\"apple,red\") as the header", "header"]);
    csv("Prices,\nfruit,price\napple,1\n")
        .with(|o| o.header(true))
        .read()
        .has_pairs(&[("apple", "1")])
        .noting(&["title"]);
}

#[test]
fn the_row_with_the_chosen_names_is_the_header() {
    csv("Report, final\nBy,me\ncode,price\n007,1\n")
        .with(|o| o.key(column("code")))
        .read()
        .has_pairs(&[("007", "1")])
        .noting(&["2 rows as a title (\"Report, final\", \"By,me\")"]);
    csv("Report\n\nword\nfig\n")
        .with(|o| o.key(column("word")))
        .read()
        .has_keys(&["fig"])
        .noting(&["title"]);
}

#[test]
fn a_first_row_like_the_others_is_data() {
    for text in [
        "1,first.example\n2,second.example\n",
        "1,first.example\n",
        "apple,30\npear,2.5\n",
        "a.example\nb.example\n",
        "K1,red\nK22,green\n",
        "fig,2024-01-02\nplum,2023-11-12\n",
        "fig,yes\nplum,no\nkiwi,yes\nlime,yes\n",
    ] {
        let read = csv(text).read();
        assert_eq!(read.entries.len(), text.lines().count(), "{text}");
        read.noting(&["as data, because it looks like the rows below it"]);
    }
    for text in [
        "rank,site\n1,a.example\n",
        "country,2023,2024\nFR,5,6\n",
        "0,1\n5,6\n",
        ",0\napple,1\n",
        "V1,V2\nV3,a\n",
        "word,0\napple,1\n",
    ] {
        let read = csv(text).read();
        assert_eq!(read.entries.len(), 1, "{text}");
        read.noting(&["as the header"]);
    }
}

#[test]
fn a_skipped_row_of_blank_fields_is_quoted() {
    csv("k,v\na,1\n\n,\n\"\",\"\"\n")
        .with(|o| o.header(true))
        .read()
        .has_pairs(&[("a", "1")])
        .noting(&["2 rows of only blank fields (first on line 4: \",\")"]);
}

#[test]
fn a_damaged_table_is_not_taken_for_one_column() {
    csv("k;v\na;1\nb\n").fails(ErrorKind::Ragged, 3, "1 column");
    csv("a,1\nb,2\nc\n").with(|o| o.header(false)).fails(ErrorKind::Ragged, 3, "1 column");
    csv("Title\nkey,value\na,1\nb,2\nc,3,4\n").fails(ErrorKind::Ragged, 5, "3 columns");
}

#[test]
fn a_quoted_tsv_is_read_if_its_header_shows_the_quoting() {
    let quoted = || file("a.tsv", "\"code\"\t\"name\"\n\"007\"\t\"a\t\"\"b\"\"\"\n");
    quoted().with(|o| o.key(column("code"))).read().has_pairs(&[("007", "a\t\"b\"")]).noting(&[]);
    quoted().read().noting(&["ragged", "Format::Csv)` with `Options::header(false)"]);
    file("a.tsv", "a\t\"Hi\" she said\n").read().noting(&[]);
}

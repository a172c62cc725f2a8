/* Building from text files and from other fks files. */

#include "common.h"

static void write_text(const char *path, const char *text) {
    write_file(path, text, strlen(text));
}

static fks_reader *build(const char *path, const char *const *options) {
    fks_builder *builder = start(NULL);
    OK(fks_builder_add_files(builder, LIST(path), options));
    return finish(builder, "out.fks");
}

static void reading_options(void) {
    const struct {
        const char *path, *text;
        const char *const *options;
        uint64_t len;
        const char *key, *value;
    } cases[] = {
        {"a.csv", "price,code\n1.10,007\n", LIST("key=code", "value=price"), 1, "007", "1.10"},
        {"a.csv", "a,b\nc,d\n", LIST("header=false", "keys_only=true"), 2, "a", ""},
        {"a.txt", "title\n a \t b \n", LIST("delimiter=\t", "skip=1", "trim=true"), 1, "a", "b"},
        {"a.txt", "#a\n//b\nc ;d\n", LIST("comment=#", "comment=//", "inline_comment=;"), 1, "c", ""},
        {"a.txt", "caf\xe9\n", LIST("encoding=latin1"), 1, "caf\xc3\xa9", ""},
        {"a.txt", "fig   30 g\n", LIST("format=fields"), 1, "fig", "30 g"},
        {"a.txt", "0.0.0.0 a.example b.example\n", LIST("format=hosts"), 2, "b.example", ""},
        {"a.json", "{\"n\":1,\"in\":{\"fig\":\"x\"}}", LIST("pointer=/in"), 1, "fig", "x"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        write_text(cases[i].path, cases[i].text);
        fks_reader *reader = build(cases[i].path, cases[i].options);
        CHECK(len_of(reader) == cases[i].len && has_value(reader, cases[i].key, cases[i].value));
        fks_close(reader);
    }
}

static void a_vocabulary_keeps_its_ids(void) {
    write_text("vocab.json", "{\"model\":{\"vocab\":{\"fig\":5,\"plum\":0}}}");
    fks_reader *reader = build("vocab.json", LIST("format=vocab", "pointer=/model/vocab"));
    CHECK(has_id(reader, "fig", 5) && has_id(reader, "plum", 0));
    fks_close(reader);
}

static void the_largest_id_is_not_taken_for_absence(void) {
    const char *key = "fig";
    size_t len = 3;
    uint64_t id;
    write_text("vocab.json", "{\"fig\":18446744073709551615}");
    fks_reader *reader = build("vocab.json", LIST("format=vocab"));
    CHECK(has_id(reader, key, UINT64_MAX));
    FAILS(fks_id_many(reader, &key, &len, 1, &id), FKS_ERROR_KIND, "use fks_id");
    fks_close(reader);
}

static void updating_inherits_options(void) {
    fks_builder *builder = start(LIST("ignore_case=true"));
    OK(fks_builder_insert_key(builder, BYTES("Apple")));
    OK(fks_builder_insert_key(builder, BYTES("paer")));
    OK(fks_builder_insert_key(builder, BYTES("plmu")));
    fks_close(finish(builder, "words.fks"));
    write_text("new.txt", "pear\n");
    write_text("typos.txt", "PAER\n");
    write_text("more typos.txt", "plmu\n");

    builder = start(NULL);
    OK(fks_builder_add_files(builder, LIST("words.fks", "new.txt"),
                             LIST("remove=typos.txt", "remove=more typos.txt")));
    fks_reader *reader = finish(builder, "words.fks");
    CHECK(len_of(reader) == 2 && has_value(reader, "APPLE", "") && has_value(reader, "Pear", ""));
    fks_close(reader);
}

static void warnings_stay_valid_as_they_change(void) {
    const char *first, *second;
    write_text("list.txt", "# fruit\napple\n");
    fks_builder *builder = start(NULL);
    OK(fks_builder_add_files(builder, LIST("list.txt"), NULL));
    OK(fks_builder_warning(builder, 0, &first));
    OK(fks_builder_add_files(builder, LIST("list.txt"), NULL));
    OK(fks_builder_warning(builder, 0, &second));
    CHECK(strstr(first, "\"comment=#\"") && strcmp(first, second) != 0);
    FAILS(fks_builder_write(builder, "list.txt"), FKS_ERROR_INPUT, "would be overwritten");
    fks_builder_free(builder);
}

static void failures(void) {
    write_text("bad.txt", "apple\ncaf\xe9\n");
    fks_builder *builder = start(NULL);
    FAILS(fks_builder_add_files(builder, LIST("missing.txt"), NULL), FKS_ERROR_IO, "missing.txt");
    CHECK(errno == ENOENT);
    FAILS(fks_builder_add_files(builder, LIST("bad.txt"), LIST("format=xml")), FKS_ERROR_OPTION, "csv");
    FAILS(fks_builder_add_files(builder, LIST("bad.txt"), LIST("delimiter=::")), FKS_ERROR_OPTION,
          "one ASCII character");
    FAILS(fks_builder_add_files(builder, LIST("words.fks"), LIST("trim=true")), FKS_ERROR_OPTION,
          "do not apply");
    OK(fks_builder_insert_key(builder, BYTES("still going")));

    FAILS(fks_builder_add_files(builder, LIST("bad.txt"), NULL), FKS_ERROR_INPUT, "bad.txt, line 2");
    CHECK(strstr(fks_last_error(), "\"encoding") != NULL);
    FAILS(fks_builder_write(builder, "partial.fks"), FKS_ERROR_STATE, "earlier failure");
    CHECK(!fopen("partial.fks", "rb"));
    fks_builder_free(builder);
}

static void a_replaced_file_is_noticed(void) {
    int replaced;
    write_text("old.txt", "old\n");
    write_text("new.txt", "new\n");
    fks_reader *reader = build("old.txt", NULL);
    fks_builder *update = start(NULL);
    OK(fks_builder_add_files(update, LIST("out.fks"), NULL));

    fks_close(build("old.txt", NULL));
    CHECK(fks_is_replaced(reader, &replaced) == FKS_OK && replaced == 0);
    fks_close(build("new.txt", NULL));
    CHECK(fks_is_replaced(reader, &replaced) == FKS_OK && replaced == 1);
    FAILS(fks_builder_write(update, "out.fks"), FKS_ERROR_REPLACED, "out.fks");
    remove("out.fks");
    FAILS(fks_is_replaced(reader, &replaced), FKS_ERROR_IO, "out.fks");
    fks_builder_free(update);
    fks_close(reader);
}

int main(void) {
    a_replaced_file_is_noticed();
    reading_options();
    a_vocabulary_keeps_its_ids();
    the_largest_id_is_not_taken_for_absence();
    updating_inherits_options();
    warnings_stay_valid_as_they_change();
    failures();
    return 0;
}

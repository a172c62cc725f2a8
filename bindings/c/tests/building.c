/* The builder: options, entries, failures and warnings. */

#include "common.h"

#include <sys/stat.h>

static void wrong_options(void) {
    const struct {
        const char *const *options;
        const char *words;
    } cases[] = {
        {LIST("ids"), "\"ids=true\""},
        {LIST("ids=yes"), "one of true, false"},
        {LIST("colour\x1b=red"), "\"colour\\u{1b}=red\": fks_builder_new takes only duplicates, ids"},
        {LIST("format=csv"), "takes only"},
        {LIST("seed=1", "seed=2"), "only once"},
        {LIST("seed=-1"), "whole number"},
        {LIST("memory=1000"), "at least 1 MiB"},
        {LIST("meta=name"), "NAME=VALUE"},
        {LIST("meta=name=\xff"), "UTF-8"},
        {LIST("family=md5"), "carter-wegman"},
        {LIST("layout=packed", "family=matrix"), "\"family\" goes with \"layout=classic\""},
        {LIST("bloom=nan"), "between 0 and 1"},
        {LIST("bloom=0.01", "ids=true"), "cannot have ids"},
        {LIST("bloom=0.01", "layout=packed"), "does not go with"},
    };
    fks_builder *builder;
    for (size_t i = 0; i < COUNT(cases); i++) {
        FAILS(fks_builder_new(cases[i].options, &builder), FKS_ERROR_OPTION, cases[i].words);
        CHECK(!builder);
    }
    FAILS(fks_builder_new(LIST("temp_dir=missing"), &builder), FKS_ERROR_IO, "\"temp_dir\"");
}

static bool same_bytes(const char *first_path, const char *second_path) {
    size_t first_len, second_len;
    uint8_t *first = read_file(first_path, &first_len), *second = read_file(second_path, &second_len);
    bool is_same = first_len == second_len && memcmp(first, second, first_len) == 0;
    free(first);
    free(second);
    return is_same;
}

static void build_samples(const char *const *options, size_t count, const char *path) {
    fks_builder *builder = start(options);
    insert_samples(builder, count, true);
    fks_reader *reader = finish(builder, path);
    sample last = sample_at(count - 1);
    CHECK(len_of(reader) == count && has_value(reader, last.key, last.value));
    fks_close(reader);
}

static void options_that_shape_the_file(void) {
    build_samples(NULL, 50, "plain.fks");
    build_samples(LIST("seed=0", "layout=packed", "normalize=none", "ids=false"), 50, "other.fks");
    CHECK(same_bytes("plain.fks", "other.fks"));
    build_samples(LIST("seed=18446744073709551615"), 50, "other.fks");
    CHECK(!same_bytes("plain.fks", "other.fks"));

    build_samples(LIST("layout=classic"), 50, "classic.fks");
    build_samples(LIST("layout=classic", "family=matrix"), 50, "matrix.fks");
    build_samples(LIST("family=matrix", "layout=classic"), 50, "other.fks");
    CHECK(same_bytes("matrix.fks", "other.fks") && !same_bytes("matrix.fks", "classic.fks"));

    fks_builder *builder = start(LIST("normalize=nfkc"));
    OK(fks_builder_insert_key(builder, BYTES("\xef\xac\x81g")));
    fks_reader *reader = finish(builder, "folded.fks");
    CHECK(kind_of(reader) == FKS_KIND_NORMALIZED && has_value(reader, "fig", ""));
    fks_close(reader);
}

static void resources_do_not_change_the_file(void) {
    CHECK(mkdir("spill", 0700) == 0);
    build_samples(LIST("threads=1", "memory=1048576", "temp_dir=spill"), 30000, "small.fks");
    build_samples(LIST("threads=2", "memory=67108864"), 30000, "parallel.fks");
    CHECK(same_bytes("small.fks", "parallel.fks") && remove("spill") == 0);
}

static fks_builder *two_apples(const char *const *options) {
    fks_builder *builder = start(options);
    OK(fks_builder_insert(builder, BYTES("apple"), BYTES("red")));
    OK(fks_builder_insert(builder, BYTES("apple"), BYTES("green")));
    return builder;
}

static void duplicates_and_warnings(void) {
    fks_reader *reader = finish(two_apples(LIST("duplicates=first")), "apples.fks");
    fks_builder *builder = two_apples(LIST("duplicates=last"));
    OK(fks_builder_write(builder, "apples.fks"));
    /* The open reader keeps the file that has just been replaced. */
    CHECK(has_value(reader, "apple", "red"));
    fks_close(reader);

    const char *warning, *none;
    OK(fks_builder_warning(builder, 0, &warning));
    ABSENT(fks_builder_warning(builder, 1, &none));
    FAILS(fks_builder_insert_key(builder, BYTES("late")), FKS_ERROR_STATE, "has ended");
    FAILS(fks_builder_write(builder, "again.fks"), FKS_ERROR_STATE, "has ended");
    CHECK(strstr(warning, "left out 1 conflicting") && !none);
    fks_builder_free(builder);

    builder = two_apples(NULL);
    FAILS(fks_builder_write(builder, "apples.fks"), FKS_ERROR_INPUT, "\"duplicates=first\"");
    fks_builder_free(builder);
    OK(fks_open("apples.fks", &reader));
    CHECK(has_value(reader, "apple", "green"));
    fks_close(reader);
}

static void failures_that_lose_nothing(void) {
    size_t too_long = (1 << 20) + 1;
    char *long_key = calloc(too_long, 1);
    fks_builder *builder = start(NULL);
    OK(fks_builder_remove(builder, BYTES("pear")));
    OK(fks_builder_insert(builder, BYTES("pear"), BYTES("green")));
    OK(fks_builder_insert(builder, BYTES("a\0b"), BYTES("\0\xff")));
    FAILS(fks_builder_insert(builder, long_key, too_long, NULL, 0), FKS_ERROR_INPUT, "1 MiB");
    FAILS(fks_builder_insert_key(builder, BYTES("bare")), FKS_ERROR_INPUT, "cannot add");
    FAILS(fks_builder_write(builder, "missing/out.fks"), FKS_ERROR_IO, "missing");
    CHECK(errno == ENOENT);

    fks_reader *reader = finish(builder, "out.fks");
    const uint8_t *value;
    size_t len;
    OK(fks_get(reader, BYTES("a\0b"), &value, &len));
    CHECK(len_of(reader) == 1 && len == 2 && memcmp(value, "\0\xff", 2) == 0);
    ABSENT(fks_contains(reader, long_key, too_long));
    fks_close(reader);
    free(long_key);
}

static void given_ids(void) {
    const uint8_t *key;
    size_t len;
    fks_builder *builder = start(NULL);
    OK(fks_builder_insert_with_id(builder, BYTES("apple"), BYTES("red"), 1000));
    OK(fks_builder_insert(builder, BYTES("pear"), BYTES("green")));
    fks_reader *reader = finish(builder, "ids.fks");
    CHECK(has_id(reader, "apple", 1000) && has_id(reader, "pear", 1001));
    CHECK(has_value(reader, "apple", "red"));
    OK(fks_key(reader, 1000, &key, &len));
    CHECK(equals(key, len, "apple"));
    ABSENT(fks_key(reader, 0, &key, &len));
    fks_close(reader);

    builder = start(NULL);
    OK(fks_builder_insert_key_with_id(builder, BYTES("fig"), 7));
    OK(fks_builder_insert_key_with_id(builder, BYTES("plum"), 7));
    FAILS(fks_builder_write(builder, "ids.fks"), FKS_ERROR_INPUT, "id 7");
    fks_builder_free(builder);
}

static void note_bytes_to_write(void *context, const char *stage, uint64_t done, uint64_t total) {
    if (strcmp(stage, "writing") == 0 && done <= total) *(uint64_t *)context = total;
}

static void progress(void) {
    uint64_t total = 0;
    fks_builder *builder = start(NULL);
    OK(fks_builder_set_progress(builder, note_bytes_to_write, &total));
    insert_samples(builder, 1000, true);
    fks_close(finish(builder, "progress.fks"));
    CHECK(total > 1000);
}

static bool read_flag(void *flag) {
    return *(bool *)flag;
}

static void stopped_builds_keep_the_old_file(void) {
    build_samples(LIST("min_keys=5"), 5, "kept.fks");
    build_samples(NULL, 5, "copy.fks");

    fks_builder *builder = start(LIST("min_keys=5"));
    insert_samples(builder, 4, true);
    FAILS(fks_builder_write(builder, "kept.fks"), FKS_ERROR_INPUT, "\"min_keys\"");
    fks_builder_free(builder);

    bool should_stop = false;
    builder = start(NULL);
    OK(fks_builder_set_cancel(builder, read_flag, &should_stop));
    insert_samples(builder, 100, true);
    should_stop = true;
    FAILS(fks_builder_write(builder, "kept.fks"), FKS_ERROR_CANCELLED, "cancelled");
    fks_builder_free(builder);
    CHECK(same_bytes("kept.fks", "copy.fks"));
}

int main(void) {
    wrong_options();
    options_that_shape_the_file();
    resources_do_not_change_the_file();
    duplicates_and_warnings();
    failures_that_lose_nothing();
    given_ids();
    progress();
    stopped_builds_keep_the_old_file();
    return 0;
}

/* Null pointers, impossible lengths and files that cannot be opened. */

#include "common.h"

#define REFUSED(call, words) FAILS(call, FKS_ERROR_ARGUMENT, words)

/* A pointer that no output should still hold after a call. */
static char stale;
#define STALE ((void *)&stale)

static void opening(void) {
    fks_reader *reader = STALE;
    REFUSED(fks_open(NULL, &reader), "`path`");
    CHECK(!reader);
    REFUSED(fks_open("some.fks", NULL), "`reader`");
    REFUSED(fks_open_copy(NULL, &reader), "`path`");
    REFUSED(fks_open_memory(NULL, 1, &reader), "`data`");
    REFUSED(fks_open_memory("", SIZE_MAX, &reader), "impossible length");
    REFUSED(fks_open_memory("", 0, NULL), "`reader`");

    reader = STALE;
    FAILS(fks_open("missing\n.fks", &reader), FKS_ERROR_IO, "missing\\n.fks");
    CHECK(errno == ENOENT && !reader);
    FAILS(fks_open(".", &reader), FKS_ERROR_IO, "cannot");
    FAILS(fks_open_memory(NULL, 0, &reader), FKS_ERROR_FORMAT, "empty");
    write_file("text.txt", BYTES("apple\nbanana\n"));
    FAILS(fks_open("text.txt", &reader), FKS_ERROR_FORMAT, "text.txt: not an fks file");

    fks_close(NULL);
    fks_iter_free(NULL);
    fks_builder_free(NULL);
}

/* Every call on a reader, with all other arguments right. */
static void without_a_reader(void) {
    const char *keys[] = {"a"};
    const size_t lens[] = {1};
    const uint8_t *bytes = STALE;
    size_t len = 1;
    uint64_t number = 1;
    uint32_t kind = 1;
    bool found = true;
    fks_iter *iter = STALE;

    REFUSED(fks_get(NULL, BYTES("a"), &bytes, &len), "`reader`");
    REFUSED(fks_len(NULL, &number), "`reader`");
    REFUSED(fks_kind(NULL, &kind), "`reader`");
    REFUSED(fks_contains_many(NULL, keys, lens, 1, &found), "`reader`");
    REFUSED(fks_iter_entries(NULL, &iter), "`reader`");
    CHECK(!bytes && !len && !number && !kind && !found && !iter);
    REFUSED(fks_id_many(NULL, keys, lens, 1, &number), "`reader`");
    CHECK(number == FKS_NO_ID);

    REFUSED(fks_meta(NULL, "a", &bytes, &len), "`reader`");
    REFUSED(fks_verify(NULL), "`reader`");
    REFUSED(fks_get_copy(NULL, BYTES("a"), NULL, 0, &len), "`reader`");
    REFUSED(fks_contains(NULL, BYTES("a")), "`reader`");
    REFUSED(fks_may_contain(NULL, BYTES("a")), "`reader`");
    REFUSED(fks_match_domain(NULL, BYTES("a"), &bytes, &len), "`reader`");
    REFUSED(fks_id(NULL, BYTES("a"), &number), "`reader`");
    REFUSED(fks_key(NULL, 0, &bytes, &len), "`reader`");
    REFUSED(fks_may_contain_many(NULL, keys, lens, 1, &found), "`reader`");
    REFUSED(fks_get_many(NULL, keys, lens, 1, &bytes, &len), "`reader`");
    REFUSED(fks_iter_keys(NULL, &iter), "`reader`");
    REFUSED(fks_iter_values(NULL, BYTES("a"), &iter), "`reader`");
    REFUSED(fks_iter_meta(NULL, &iter), "`reader`");
    REFUSED(fks_iter_next(NULL, &bytes, &len, &bytes, &len), "`iter`");
}

static void single_lookups(const fks_reader *reader) {
    const uint8_t *bytes = STALE;
    size_t len = 1;
    uint64_t id;
    fks_iter *iter;

    REFUSED(fks_get(reader, BYTES("0"), NULL, &len), "`value`");
    REFUSED(fks_get(reader, BYTES("0"), &bytes, NULL), "`value_len`");
    CHECK(!bytes && !len);
    REFUSED(fks_get(reader, NULL, 1, &bytes, &len), "`key` is a null pointer");
    REFUSED(fks_get(reader, "0", SIZE_MAX, &bytes, &len), "`key` has the impossible length");
    REFUSED(fks_get_copy(reader, BYTES("0"), NULL, 9, &len), "`buffer`");
    REFUSED(fks_get_copy(reader, BYTES("0"), &id, sizeof id, NULL), "`value_len`");
    REFUSED(fks_contains(reader, NULL, 1), "`key`");
    REFUSED(fks_may_contain(reader, "0", SIZE_MAX / 2 + 1), "`key`");
    REFUSED(fks_match_domain(reader, NULL, 1, &bytes, &len), "`name`");
    REFUSED(fks_id(reader, NULL, 1, &id), "`key`");
    REFUSED(fks_id(reader, BYTES("0"), NULL), "`id`");
    REFUSED(fks_key(reader, 0, NULL, &len), "`key`");
    REFUSED(fks_meta(reader, NULL, &bytes, &len), "`name`");
    REFUSED(fks_len(reader, NULL), "`len`");
    REFUSED(fks_kind(reader, NULL), "`kind`");
    REFUSED(fks_iter_values(reader, NULL, 1, &iter), "`key`");
    REFUSED(fks_iter_keys(reader, NULL), "`iter`");

    /* A refused call does not move the iterator. */
    const uint8_t *value;
    size_t value_len;
    OK(fks_iter_keys(reader, &iter));
    REFUSED(fks_iter_next(iter, &bytes, &len, NULL, NULL), "`value`");
    OK(fks_iter_next(iter, &bytes, &len, &value, &value_len));
    CHECK(equals(bytes, len, "0"));
    fks_iter_free(iter);
}

static void batches(const fks_reader *reader) {
    const char *keys[] = {"0", NULL};
    size_t lens[] = {1, 0}, value_lens[] = {9, 9};
    const uint8_t *values[2];
    bool found[2];

    OK(fks_contains_many(reader, keys, lens, 2, found));
    CHECK(found[0] && !found[1]);
    REFUSED(fks_contains_many(reader, NULL, lens, 2, found), "`keys`");
    CHECK(!found[0]);
    REFUSED(fks_contains_many(reader, keys, NULL, 2, found), "`key_lens`");
    REFUSED(fks_contains_many(reader, keys, lens, 2, NULL), "`found`");
    REFUSED(fks_contains_many(reader, keys, lens, SIZE_MAX / 4, found), "impossible length");
    REFUSED(fks_get_many(reader, keys, lens, SIZE_MAX, values, value_lens), "impossible length");
    REFUSED(fks_get_many(reader, keys, lens, 2, NULL, value_lens), "`values`");
    CHECK(!value_lens[0] && !value_lens[1]);
    REFUSED(fks_get_many(reader, keys, lens, 2, values, lens), "`value_lens` overlaps");
    CHECK(lens[0] == 1);
    lens[1] = 1;
    REFUSED(fks_get_many(reader, keys, lens, 2, values, value_lens), "`keys[1]`");
    CHECK(!values[0] && !value_lens[0]);
}

static void building(void) {
    const char *text = STALE;
    REFUSED(fks_builder_new(NULL, NULL), "`builder`");
    REFUSED(fks_builder_set_progress(NULL, NULL, NULL), "`builder`");
    REFUSED(fks_builder_set_cancel(NULL, NULL, NULL), "`builder`");
    REFUSED(fks_builder_insert(NULL, BYTES("a"), BYTES("b")), "`builder`");
    REFUSED(fks_builder_insert_key(NULL, BYTES("a")), "`builder`");
    REFUSED(fks_builder_insert_with_id(NULL, BYTES("a"), BYTES("b"), 0), "`builder`");
    REFUSED(fks_builder_insert_key_with_id(NULL, BYTES("a"), 0), "`builder`");
    REFUSED(fks_builder_remove(NULL, BYTES("a")), "`builder`");
    REFUSED(fks_builder_add_files(NULL, NULL, NULL), "`builder`");
    REFUSED(fks_builder_write(NULL, "a.fks"), "`builder`");
    REFUSED(fks_builder_warning(NULL, 0, &text), "`builder`");
    CHECK(!text);

    fks_builder *builder = start(NULL);
    REFUSED(fks_builder_insert(builder, NULL, 1, BYTES("b")), "`key`");
    REFUSED(fks_builder_insert(builder, BYTES("a"), "b", SIZE_MAX), "`value`");
    REFUSED(fks_builder_insert_key(builder, NULL, 1), "`key`");
    REFUSED(fks_builder_insert_with_id(builder, BYTES("a"), NULL, 1, 0), "`value`");
    REFUSED(fks_builder_insert_key_with_id(builder, BYTES("a"), FKS_NO_ID), "FKS_NO_ID");
    REFUSED(fks_builder_remove(builder, NULL, 1), "`key`");
    REFUSED(fks_builder_write(builder, NULL), "`path`");
    REFUSED(fks_builder_warning(builder, 0, NULL), "`text`");
    OK(fks_builder_add_files(builder, NULL, NULL));
    fks_reader *reader = finish(builder, "empty.fks");
    CHECK(len_of(reader) == 0);
    ABSENT(fks_contains(reader, NULL, 0));
    fks_close(reader);
}

/* This runs after the thread's own variables have been destroyed. */
static void fail_at_exit(void) {
    if (fks_verify(NULL) != FKS_ERROR_ARGUMENT || !*fks_last_error()) _Exit(1);
}

int main(void) {
    CHECK(strcmp(fks_last_error(), "") == 0 && atexit(fail_at_exit) == 0);
    opening();
    without_a_reader();
    fks_builder *builder = start(LIST("ids=true"));
    insert_samples(builder, 10, true);
    fks_reader *reader = finish(builder, "samples.fks");
    single_lookups(reader);
    batches(reader);
    fks_close(reader);
    building();
    return 0;
}

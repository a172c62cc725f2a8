/* Shared, compressed and aligned values. */

#include "common.h"

enum { RECORDS = 2000, BATCH = 40 };

/* Most values compress well. That of key 1 is empty, and that of key 2 has nothing to save. */
static sample record_at(size_t index) {
    sample entry;
    snprintf(entry.key, sizeof entry.key, "key %zu", index);
    snprintf(entry.value, sizeof entry.value,
             "{\"section\":\"libraries\",\"priority\":\"optional\",\"size\":%zu}", index % 700);
    if (index == 1) strcpy(entry.value, "");
    if (index == 2) strcpy(entry.value, "\x81\xfe");
    return entry;
}

static fks_reader *build_records(const char *const *options, const char *path) {
    fks_builder *builder = start(options);
    for (size_t index = 0; index < RECORDS; index++) {
        sample entry = record_at(index);
        OK(fks_builder_insert(builder, entry.key, strlen(entry.key), entry.value, strlen(entry.value)));
    }
    return finish(builder, path);
}

static size_t size_of_file(const char *path) {
    size_t len;
    free(read_file(path, &len));
    return len;
}

static void copies(const fks_reader *reader, bool is_compressed) {
    const uint8_t *value;
    size_t len;
    for (size_t index = 0; index < RECORDS; index++) {
        sample entry = record_at(index);
        size_t key_len = strlen(entry.key), value_len = strlen(entry.value);
        CHECK(fks_get(reader, entry.key, key_len, &value, &len) ==
              (is_compressed ? FKS_ERROR_NEEDS_COPY : FKS_OK));
        /* The buffer has exactly the value's size, so that valgrind sees any write past it. */
        uint8_t *copy = malloc(value_len + !value_len);
        OK(fks_get_copy(reader, entry.key, key_len, copy, value_len, &len));
        CHECK(equals(copy, len, entry.value));
        free(copy);
    }
    ABSENT(fks_get(reader, BYTES("pear"), &value, &len));
    uint8_t small[4] = "old";
    FAILS(fks_get_copy(reader, BYTES("key 0"), small, 4, &len), FKS_ERROR_BUFFER_TOO_SMALL, "holds 4");
    CHECK(len == strlen(record_at(0).value) && equals(small, 3, "old"));
}

static void batches(const fks_reader *reader, bool is_compressed) {
    sample entries[BATCH];
    const char *keys[BATCH];
    const uint8_t *values[BATCH];
    size_t key_lens[BATCH], lens[BATCH], total, expected = 0;
    for (size_t i = 0; i < BATCH; i++) {
        /* The keys of odd rows after the first few are absent. */
        bool is_absent = i > 2 && i % 2;
        entries[i] = record_at(is_absent ? RECORDS + i : i);
        keys[i] = entries[i].key;
        key_lens[i] = strlen(keys[i]);
        expected += is_absent ? 0 : strlen(entries[i].value);
    }
    CHECK(fks_get_many(reader, keys, key_lens, BATCH, values, lens) ==
          (is_compressed ? FKS_ERROR_NEEDS_COPY : FKS_OK));

    FAILS(fks_get_copy_many(reader, keys, key_lens, BATCH, NULL, 0, values, lens, &total),
          FKS_ERROR_BUFFER_TOO_SMALL, "holds 0");
    CHECK(total == expected);
    uint8_t *buffer = malloc(expected);
    FAILS(fks_get_copy_many(reader, keys, key_lens, BATCH, buffer + 1, expected - 1, values, lens, &total),
          FKS_ERROR_BUFFER_TOO_SMALL, "the values have");
    CHECK(total == expected && !values[0] && lens[0] == 0);
    OK(fks_get_copy_many(reader, keys, key_lens, BATCH, buffer, expected, values, lens, &total));
    CHECK(total == expected && values[0] == buffer);
    for (size_t i = 0; i < BATCH; i++)
        CHECK(i > 2 && i % 2 ? !values[i] && !lens[i] : equals(values[i], lens[i], entries[i].value));

    FAILS(fks_get_copy_many(reader, keys, key_lens, BATCH, entries, sizeof entries, values, lens, &total),
          FKS_ERROR_ARGUMENT, "overlaps");
    FAILS(fks_get_copy_many(reader, keys, key_lens, BATCH, NULL, 9, values, lens, &total),
          FKS_ERROR_ARGUMENT, "`buffer`");
    FAILS(fks_get_copy_many(reader, keys, key_lens, BATCH, buffer, expected, values, lens, NULL),
          FKS_ERROR_ARGUMENT, "`total_len`");
    OK(fks_get_copy_many(reader, NULL, NULL, 0, NULL, 0, NULL, NULL, &total));
    CHECK(total == 0);
    free(buffer);
}

static void iteration(const fks_reader *reader) {
    const uint8_t *key, *value;
    size_t key_len, len, count = 0;
    fks_iter *iter;
    OK(fks_iter_entries(reader, &iter));
    for (; fks_iter_next(iter, &key, &key_len, &value, &len) == FKS_OK; count++) {
        char digits[16] = {0};
        memcpy(digits, key + 4, key_len - 4);
        CHECK(equals(value, len, record_at((size_t)atoi(digits)).value));
    }
    CHECK(count == RECORDS);
    fks_iter_free(iter);

    OK(fks_iter_values(reader, BYTES("key 7"), &iter));
    OK(fks_iter_next(iter, &key, &key_len, &value, &len));
    CHECK(equals(value, len, record_at(7).value));
    fks_iter_free(iter);
}

static void every_storage_reads_alike(void) {
    fks_close(build_records(NULL, "plain.fks"));
    const struct { const char *const *options; bool is_compressed, is_smaller; } cases[] = {
        {LIST("share_values=true"), false, true},
        {LIST("compress=true"), true, true},
        {LIST("compress=true", "share_values=true", "shards=3"), true, false},
        {LIST("align=8"), false, false},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        fks_reader *reader = build_records(cases[i].options, "records.fks");
        CHECK(!(kind_of(reader) & FKS_KIND_COMPRESSED) == !cases[i].is_compressed);
        CHECK(!cases[i].is_smaller || size_of_file("records.fks") < size_of_file("plain.fks") * 2 / 3);
        copies(reader, cases[i].is_compressed);
        batches(reader, cases[i].is_compressed);
        iteration(reader);
        fks_close(reader);
    }
}

static void check_vectors(fks_reader *reader) {
    const uint8_t *value;
    size_t len, align;
    OK(fks_value_align(reader, &align));
    CHECK(align == 64);
    OK(fks_get(reader, BYTES("king"), &value, &len));
    CHECK((uintptr_t)value % 64 == 0 && len == 3 * sizeof(float) && ((const float *)value)[2] == 2);
    OK(fks_get(reader, BYTES("empty"), &value, &len));
    CHECK(value && (uintptr_t)value % 64 == 0 && len == 0);
    fks_close(reader);
}

static void aligned_values(void) {
    const float vector[] = {0.5f, -1, 2};
    fks_builder *builder = start(LIST("align=64"));
    OK(fks_builder_insert(builder, BYTES("odd"), BYTES("x")));
    OK(fks_builder_insert(builder, BYTES("empty"), NULL, 0));
    OK(fks_builder_insert(builder, BYTES("king"), vector, sizeof vector));
    check_vectors(finish(builder, "vectors.fks"));

    fks_reader *reader;
    OK(fks_open_copy("vectors.fks", &reader));
    check_vectors(reader);

    size_t len, align;
    uint8_t *file = read_file("vectors.fks", &len);
    void *memory;
    CHECK(posix_memalign(&memory, 64, len + 32) == 0);
    OK(fks_open_memory(memcpy(memory, file, len), len, &reader));
    check_vectors(reader);
    FAILS(fks_open_memory(memcpy((char *)memory + 32, file, len), len, &reader), FKS_ERROR_ARGUMENT,
          "aligned to 64 bytes");
    CHECK(!reader);
    free(memory);
    free(file);

    OK(fks_open("plain.fks", &reader));
    OK(fks_value_align(reader, &align));
    CHECK(align == 1);

    uint64_t figure;
    OK(fks_stat(reader, "value_align", &figure));
    CHECK(figure == 1);
    OK(fks_stat(reader, "compressed_values", &figure));
    CHECK(figure == 0);
    CHECK(fks_stat(reader, "shard_count", &figure) == FKS_ABSENT);
    CHECK(fks_stat(reader, "layout", &figure) == FKS_ERROR_ARGUMENT);
    CHECK(fks_stat(reader, "colour", &figure) == FKS_ERROR_ARGUMENT);
    fks_close(reader);
}

int main(void) {
    every_storage_reads_alike();
    aligned_values();

    fks_builder *builder;
    FAILS(fks_builder_new(LIST("align=3"), &builder), FKS_ERROR_OPTION, "power of two");
    FAILS(fks_builder_new(LIST("align=8", "compress=true"), &builder), FKS_ERROR_OPTION, "aligned");
    FAILS(fks_builder_new(LIST("bloom=0.1", "share_values=true"), &builder), FKS_ERROR_OPTION, "filter");
    return 0;
}

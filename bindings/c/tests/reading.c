/* Opening, lookups, iteration and metadata. */

#include "common.h"

static const uint8_t *key, *value;
static size_t key_len, value_len;

static fks_reader *colours(void) {
    fks_builder *builder = start(LIST("ids=true", "duplicates=all", "ignore_case=true",
                                      "meta=source=a=b", "meta=empty="));
    OK(fks_builder_insert(builder, BYTES("Apple"), BYTES("red")));
    OK(fks_builder_insert(builder, BYTES("fig"), NULL, 0));
    OK(fks_builder_insert(builder, BYTES("apple"), BYTES("green")));
    OK(fks_builder_insert(builder, NULL, 0, BYTES("nothing")));
    return finish(builder, "colours.fks");
}

/* The iterator gives exactly these keys and values, and then stays at its end. */
static void expect_pairs(fks_iter *iter, const char *const *expected) {
    for (; *expected; expected += 2) {
        OK(fks_iter_next(iter, &key, &key_len, &value, &value_len));
        CHECK(equals(key, key_len, expected[0]) && equals(value, value_len, expected[1]));
    }
    for (int again = 0; again < 2; again++) {
        ABSENT(fks_iter_next(iter, &key, &key_len, &value, &value_len));
        CHECK(!key && !key_len && !value && !value_len);
    }
    fks_iter_free(iter);
}

static void single_lookups(const fks_reader *reader) {
    CHECK(len_of(reader) == 3);
    CHECK(kind_of(reader) ==
          (FKS_KIND_VALUES | FKS_KIND_MANY_VALUES | FKS_KIND_IDS | FKS_KIND_IGNORE_CASE));
    OK(fks_verify(reader));

    CHECK(has_value(reader, "APPLE", "red") && has_value(reader, "fig", ""));
    OK(fks_get(reader, NULL, 0, &value, &value_len));
    CHECK(equals(value, value_len, "nothing"));
    ABSENT(fks_get(reader, BYTES("pear"), &value, &value_len));
    CHECK(!value && !value_len);
    OK(fks_contains(reader, BYTES("fig")));
    ABSENT(fks_contains(reader, BYTES("fig\0")));
    ABSENT(fks_may_contain(reader, BYTES("\xff")));

    uint64_t id = 0;
    CHECK(has_id(reader, "FIG", 1));
    ABSENT(fks_id(reader, BYTES("pear"), &id));
    CHECK(id == FKS_NO_ID);
    OK(fks_key(reader, 0, &key, &key_len));
    CHECK(equals(key, key_len, "Apple"));
    ABSENT(fks_key(reader, 3, &key, &key_len));
    ABSENT(fks_key(reader, FKS_NO_ID, &key, &key_len));

    OK(fks_meta(reader, "source", &value, &value_len));
    CHECK(equals(value, value_len, "a=b"));
    ABSENT(fks_meta(reader, "sour", &value, &value_len));
}

static void copies(const fks_reader *reader) {
    char buffer[] = "....";
    FAILS(fks_get_copy(reader, BYTES("apple"), buffer, 2, &value_len), FKS_ERROR_BUFFER_TOO_SMALL,
          "3 bytes");
    CHECK(value_len == 3 && strcmp(buffer, "....") == 0);
    OK(fks_get_copy(reader, BYTES("apple"), buffer, 3, &value_len));
    CHECK(value_len == 3 && strcmp(buffer, "red.") == 0);
    OK(fks_get_copy(reader, BYTES("fig"), NULL, 0, &value_len));
    ABSENT(fks_get_copy(reader, BYTES("pear"), buffer, 4, &value_len));
}

static void iterators_outlive_their_reader(fks_reader *reader) {
    fks_iter *entries, *keys, *values, *meta;
    ABSENT(fks_iter_values(reader, BYTES("pear"), &values));
    CHECK(!values);
    OK(fks_iter_entries(reader, &entries));
    OK(fks_iter_keys(reader, &keys));
    OK(fks_iter_values(reader, BYTES("APPLE"), &values));
    OK(fks_iter_meta(reader, &meta));
    fks_close(reader);
    expect_pairs(entries, LIST("Apple", "red", "Apple", "green", "fig", "", "", "nothing"));
    expect_pairs(keys, LIST("Apple", "", "fig", "", "", ""));
    expect_pairs(values, LIST("Apple", "red", "Apple", "green"));
    expect_pairs(meta, LIST("empty", "", "source", "a=b"));
}

static void other_ways_to_open(void) {
    fks_reader *reader;
    size_t len;
    uint8_t *bytes = read_file("colours.fks", &len);
    for (size_t shift = 0; shift < 8; shift++) {
        uint8_t *block = malloc(shift + len);
        OK(fks_open_memory(memcpy(block + shift, bytes, len), len, &reader));
        single_lookups(reader);
        OK(fks_get(reader, BYTES("apple"), &value, &value_len));
        CHECK(value > block && value < block + shift + len);
        fks_close(reader);
        free(block);
    }

    write_file("copy-\xff.fks", bytes, len);
    OK(fks_open_copy("copy-\xff.fks", &reader));
    write_file("copy-\xff.fks", "", 0);
    single_lookups(reader);
    fks_close(reader);
    free(bytes);

    CHECK(system("gzip -k colours.fks") == 0);
    OK(fks_open("colours.fks.gz", &reader));
    single_lookups(reader);
    fks_close(reader);
}

/* Each key has a block of its own, so that valgrind sees any read outside of it. */
static void batches(const char *const *options) {
    enum { PRESENT = 500, ALL = 700 };
    fks_builder *builder = start(options);
    insert_samples(builder, PRESENT, true);
    fks_reader *reader = finish(builder, "samples.fks");

    char *blocks[ALL];
    const char *keys[ALL];
    size_t lens[ALL], value_lens[ALL];
    for (size_t i = 0; i < ALL; i++) {
        sample entry = sample_at(i);
        lens[i] = strlen(entry.key);
        keys[i] = blocks[i] = memcpy(malloc(lens[i]), entry.key, lens[i]);
    }
    bool found[ALL], passed[ALL];
    const uint8_t *values[ALL];
    uint64_t ids[ALL];
    OK(fks_contains_many(reader, keys, lens, ALL, found));
    OK(fks_may_contain_many(reader, keys, lens, ALL, passed));
    OK(fks_get_many(reader, keys, lens, ALL, values, value_lens));
    OK(fks_id_many(reader, keys, lens, ALL, ids));
    for (size_t i = 0; i < ALL; i++) {
        bool is_present = i < PRESENT;
        sample entry = sample_at(i);
        CHECK(found[i] == is_present && passed[i] == is_present);
        CHECK(ids[i] == (is_present ? i : FKS_NO_ID));
        CHECK(is_present ? equals(values[i], value_lens[i], entry.value)
                         : !values[i] && !value_lens[i]);
        CHECK(fks_contains(reader, keys[i], lens[i]) == (is_present ? FKS_OK : FKS_ABSENT));
        free(blocks[i]);
    }
    OK(fks_get_many(reader, NULL, NULL, 0, NULL, NULL));
    fks_close(reader);
}

static void domains(const fks_reader *reader) {
    const char *name = "a.ads.example";
    OK(fks_match_domain(reader, name, strlen(name), &key, &key_len));
    CHECK(key == (const uint8_t *)name + 2 && equals(key, key_len, "ads.example"));
    ABSENT(fks_match_domain(reader, BYTES("bads.example"), &key, &key_len));
}

static void key_lists_and_filters(void) {
    const char *keys[] = {"ads.example", "other.example"};
    size_t lens[] = {11, 13}, value_lens[2];
    const uint8_t *values[2];
    bool found[2];
    uint64_t ids[2];
    fks_iter *iter;

    fks_builder *builder = start(NULL);
    OK(fks_builder_insert_key(builder, BYTES("ads.example")));
    fks_reader *reader = finish(builder, "list.fks");
    CHECK(kind_of(reader) == 0 && has_value(reader, "ads.example", ""));
    OK(fks_get_many(reader, keys, lens, 2, values, value_lens));
    CHECK(values[0] && !value_lens[0] && !values[1]);
    domains(reader);
    FAILS(fks_id(reader, BYTES("ads.example"), ids), FKS_ERROR_KIND, "list.fks has no ids");
    FAILS(fks_key(reader, 0, &key, &key_len), FKS_ERROR_KIND, "\"ids=true\"");
    FAILS(fks_id_many(reader, keys, lens, 2, ids), FKS_ERROR_KIND, "no ids");
    fks_close(reader);

    builder = start(LIST("bloom=1e-9"));
    OK(fks_builder_insert_key(builder, BYTES("ads.example")));
    reader = finish(builder, "filter.fks");
    CHECK(kind_of(reader) == FKS_KIND_FILTER && len_of(reader) == 1);
    OK(fks_may_contain(reader, BYTES("ads.example")));
    OK(fks_may_contain_many(reader, keys, lens, 2, found));
    CHECK(found[0] && !found[1]);
    domains(reader);
    FAILS(fks_contains(reader, BYTES("ads.example")), FKS_ERROR_KIND, "filter.fks: a Bloom filter");
    FAILS(fks_get(reader, BYTES("ads.example"), &value, &value_len), FKS_ERROR_KIND, "Bloom");
    FAILS(fks_contains_many(reader, keys, lens, 2, found), FKS_ERROR_KIND, "Bloom");
    CHECK(!found[0]);
    FAILS(fks_iter_keys(reader, &iter), FKS_ERROR_KIND, "Bloom");
    fks_close(reader);
}

int main(void) {
    fks_reader *reader = colours();
    single_lookups(reader);
    copies(reader);
    iterators_outlive_their_reader(reader);
    other_ways_to_open();
    batches(LIST("ids=true"));
    batches(LIST("ids=true", "ignore_case=true"));
    batches(LIST("ids=true", "layout=classic"));
    key_lists_and_filters();
    return 0;
}

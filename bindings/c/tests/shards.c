/* Sharded dictionaries are built and opened like any other. */

#include "common.h"

#include <glob.h>

enum { KEYS = 1000 };

static void build(void) {
    fks_builder *builder = start(LIST("shards=4", "ids=true"));
    insert_samples(builder, KEYS, true);
    fks_close(finish(builder, "sharded.fks"));
}

static void answers_as_one_file(int (*open_file)(const char *, fks_reader **)) {
    fks_reader *reader;
    OK(open_file("sharded.fks", &reader));
    CHECK(len_of(reader) == KEYS && kind_of(reader) == (FKS_KIND_VALUES | FKS_KIND_IDS));
    OK(fks_verify(reader));

    fks_iter *iter;
    const uint8_t *key, *value;
    size_t key_len, value_len;
    OK(fks_iter_entries(reader, &iter));
    for (size_t index = 0; index < KEYS; index++) {
        sample entry = sample_at(index);
        CHECK(has_value(reader, entry.key, entry.value) && has_id(reader, entry.key, index));
        OK(fks_iter_next(iter, &key, &key_len, &value, &value_len));
        CHECK(equals(key, key_len, entry.key) && equals(value, value_len, entry.value));
    }
    ABSENT(fks_iter_next(iter, &key, &key_len, &value, &value_len));
    ABSENT(fks_get(reader, BYTES("absent"), &value, &value_len));
    fks_iter_free(iter);
    fks_close(reader);
}

static void a_missing_shard_is_an_error(void) {
    glob_t shards;
    CHECK(glob("sharded.fks.*.shard", 0, NULL, &shards) == 0 && shards.gl_pathc == 4);
    for (size_t index = 0; index < shards.gl_pathc; index++) {
        CHECK(remove(shards.gl_pathv[index]) == 0);
    }
    globfree(&shards);

    fks_reader *reader;
    const char *key = "absent";
    const uint8_t *value;
    size_t len = strlen(key), value_len;
    uint64_t id;
    OK(fks_open("sharded.fks", &reader));
    FAILS(fks_get(reader, key, len, &value, &value_len), FKS_ERROR_IO, ".shard");
    CHECK(errno == ENOENT);
    FAILS(fks_id_many(reader, &key, &len, 1, &id), FKS_ERROR_IO, ".shard");
    fks_close(reader);
}

int main(void) {
    build();
    answers_as_one_file(fks_open);
    answers_as_one_file(fks_open_copy);
    a_missing_shard_is_an_error();

    fks_builder *builder;
    FAILS(fks_builder_new(LIST("shards=0"), &builder), FKS_ERROR_OPTION, "from 1 to");
    return 0;
}

/* A file without keys gives values and ids only to a reader that has asked for probable ones. */

#include "common.h"

enum { KEYS = 1000 };

static void answers_only_when_asked(const char *const *options) {
    fks_builder *builder = start(options);
    insert_samples(builder, KEYS, true);
    fks_reader *strict = finish(builder, "fingerprints.fks"), *probable;
    CHECK(kind_of(strict) == (FKS_KIND_FILTER | FKS_KIND_VALUES | FKS_KIND_IDS));
    OK(fks_open_probable(strict, &probable));

    const sample first = sample_at(0);
    const char *keys[] = {first.key, "absent"};
    const size_t lens[] = {strlen(first.key), 6};
    const uint8_t *values[2];
    size_t value_lens[2];
    uint64_t ids[2];
    fks_iter *iter;
    OK(fks_may_contain(strict, keys[0], lens[0]));
    FAILS(fks_get(strict, keys[0], lens[0], values, value_lens), FKS_ERROR_KIND, "fks_open_probable");
    FAILS(fks_id(strict, keys[0], lens[0], ids), FKS_ERROR_KIND, "only probable");
    FAILS(fks_get_many(strict, keys, lens, 2, values, value_lens), FKS_ERROR_KIND, "only probable");
    FAILS(fks_id_many(strict, keys, lens, 2, ids), FKS_ERROR_KIND, "only probable");
    FAILS(fks_iter_values(strict, keys[0], lens[0], &iter), FKS_ERROR_KIND, "only probable");
    fks_close(strict);

    for (size_t index = 0; index < KEYS; index++) {
        sample entry = sample_at(index);
        CHECK(has_value(probable, entry.key, entry.value) && has_id(probable, entry.key, index));
    }
    OK(fks_get_many(probable, keys, lens, 2, values, value_lens));
    CHECK(equals(values[0], value_lens[0], first.value) && !values[1]);
    OK(fks_id_many(probable, keys, lens, 2, ids));
    CHECK(ids[0] == 0 && ids[1] == FKS_NO_ID);
    OK(fks_iter_values(probable, keys[0], lens[0], &iter));
    OK(fks_iter_next(iter, &values[0], &value_lens[0], &values[1], &value_lens[1]));
    CHECK(value_lens[0] == 0 && equals(values[1], value_lens[1], first.value));
    fks_iter_free(iter);

    FAILS(fks_contains(probable, keys[0], lens[0]), FKS_ERROR_KIND, "stores no keys");
    FAILS(fks_key(probable, 0, values, value_lens), FKS_ERROR_KIND, "stores no keys");
    FAILS(fks_iter_entries(probable, &iter), FKS_ERROR_KIND, "stores no keys");
    fks_close(probable);
}

int main(void) {
    answers_only_when_asked(LIST("fingerprint=32", "ids=true"));
    answers_only_when_asked(LIST("fingerprint=32", "ids=true", "shards=3"));
    return 0;
}

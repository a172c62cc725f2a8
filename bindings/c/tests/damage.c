/* A damaged file gives the right answer or an error: never a wrong answer, and never a crash. */

#include "common.h"

enum { PRESENT = 90, ALL = 100 };

static sample samples[ALL];
static const char *keys[ALL];
static size_t lens[ALL];
/* How many lookups were right, and how many were refused, in files that had opened. */
static size_t right, refused;

/* Whether there is an answer to check. */
static bool answered(int status) {
    CHECK(status >= 0 || status == FKS_ERROR_DAMAGED);
    CHECK(status >= 0 || strstr(fks_last_error(), "damaged at byte"));
    *(status >= 0 ? &right : &refused) += 1;
    return status >= 0;
}

static void look_up(const fks_reader *reader, size_t i) {
    const uint8_t *bytes;
    size_t len;
    int status = fks_get(reader, keys[i], lens[i], &bytes, &len);
    if (answered(status) && i < PRESENT) {
        CHECK(equals(bytes, len, samples[i].value));
    } else {
        CHECK(status != FKS_OK && !bytes && !len);
    }
    if (answered(fks_key(reader, i, &bytes, &len))) {
        CHECK(i < PRESENT ? equals(bytes, len, keys[i]) : !bytes);
    }
}

static void look_up_all(const fks_reader *reader) {
    uint64_t ids[ALL];
    bool has_answers = answered(fks_id_many(reader, keys, lens, ALL, ids));
    for (size_t i = 0; i < ALL; i++) CHECK(ids[i] == (has_answers && i < PRESENT ? i : FKS_NO_ID));
}

static void iterate(const fks_reader *reader) {
    const uint8_t *key, *value;
    size_t key_len, value_len, count = 0;
    fks_iter *iter;
    int status;
    OK(fks_iter_entries(reader, &iter));
    while ((status = fks_iter_next(iter, &key, &key_len, &value, &value_len)) == FKS_OK) {
        CHECK(count < PRESENT && equals(key, key_len, keys[count]));
        CHECK(equals(value, value_len, samples[count++].value));
    }
    if (answered(status)) {
        CHECK(count == PRESENT);
    } else {
        FAILS(fks_iter_next(iter, &key, &key_len, &value, &value_len), FKS_ERROR_STATE, "earlier");
    }
    fks_iter_free(iter);
}

static void use_damaged(const uint8_t *bytes, size_t len, size_t round) {
    fks_reader *reader;
    int status = fks_open_memory(bytes, len, &reader);
    if (status != FKS_OK) {
        CHECK(status == FKS_ERROR_DAMAGED || status == FKS_ERROR_FORMAT ||
              status == FKS_ERROR_UNSUPPORTED);
        CHECK(!reader);
        return;
    }
    const uint8_t *value;
    size_t value_len;
    if (answered(fks_meta(reader, "name", &value, &value_len))) {
        CHECK(equals(value, value_len, "samples"));
    }
    if (kind_of(reader) & FKS_KIND_FILTER) {
        bool found[PRESENT];
        bool has_answers = answered(fks_may_contain_many(reader, keys, lens, PRESENT, found));
        for (size_t i = 0; i < PRESENT; i++) CHECK(found[i] == has_answers);
    } else {
        for (size_t i = round % 16; i < ALL; i += 16) look_up(reader, i);
        look_up_all(reader);
        iterate(reader);
    }
    FAILS(fks_verify(reader), FKS_ERROR_DAMAGED, "damaged at byte");
    fks_close(reader);
}

/* Flips every `stride`th bit of a file in turn, and cuts it at every `stride`th length. */
static void damage(const char *const *options, bool with_values, size_t stride) {
    fks_builder *builder = start(options);
    insert_samples(builder, PRESENT, with_values);
    fks_close(finish(builder, "samples.fks"));
    size_t len;
    uint8_t *bytes = read_file("samples.fks", &len);

    for (size_t bit = 0; bit < 8 * len; bit += stride) {
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        use_damaged(bytes, len, bit);
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    for (size_t cut = 16; cut < len; cut += stride) {
        fks_reader *reader;
        uint8_t *shorter = memcpy(malloc(cut), bytes, cut);
        FAILS(fks_open_memory(shorter, cut, &reader), FKS_ERROR_DAMAGED, "truncated");
        free(shorter);
    }
    free(bytes);
}

int main(void) {
    /* Valgrind is too slow for every bit. An odd stride still reaches each bit of a byte. */
    size_t stride = getenv("FLIP_EVERY_BIT") ? 1 : 151;
    for (size_t i = 0; i < ALL; i++) {
        samples[i] = sample_at(i);
        keys[i] = samples[i].key;
        lens[i] = strlen(keys[i]);
    }
    damage(LIST("meta=name=samples", "ids=true"), true, stride);
    damage(LIST("meta=name=samples", "ids=true", "layout=classic"), true, stride + 30);
    damage(LIST("meta=name=samples", "bloom=0.001"), false, stride);
    CHECK(right > 0 && refused > 0);
    return 0;
}

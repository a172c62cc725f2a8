/* Integer keys. */

#include "common.h"

static bool has_number(const fks_reader *reader, uint64_t number, const char *expected) {
    fks_int_key key = fks_int_to_key(number);
    const uint8_t *value;
    size_t len;
    return fks_get(reader, &key, sizeof key, &value, &len) == FKS_OK && equals(value, len, expected);
}

static void conversions(void) {
    fks_int_key key = fks_int_to_key(0x0102);
    CHECK(sizeof key == 8 && memcmp(&key, "\2\1\0\0\0\0\0\0", 8) == 0);
    uint64_t number;
    key = fks_int_to_key((int16_t)-40);
    OK(fks_key_to_int(&key, sizeof key, &number));
    CHECK((int64_t)number == -40);
    FAILS(fks_key_to_int(BYTES("404"), &number), FKS_ERROR_ARGUMENT, "has 8 bytes");
    CHECK(number == 0);
    FAILS(fks_key_to_int(NULL, 8, &number), FKS_ERROR_ARGUMENT, "`key`");
    FAILS(fks_key_to_int(&key, 8, NULL), FKS_ERROR_ARGUMENT, "`number`");
}

static void inserted_keys(void) {
    fks_int_key keys[] = {fks_int_to_key(404), fks_int_to_key(-40), fks_int_to_key(7)};
    fks_builder *builder = start(LIST("integers=signed", "ids=true"));
    OK(fks_builder_insert(builder, &keys[0], 8, BYTES("Not Found")));
    FAILS(fks_builder_insert(builder, BYTES("500"), BYTES("text")), FKS_ERROR_INPUT, "integers");
    OK(fks_builder_insert(builder, &keys[1], 8, BYTES("cold")));
    fks_reader *reader = finish(builder, "signed.fks");
    CHECK(kind_of(reader) == (FKS_KIND_VALUES | FKS_KIND_IDS | FKS_KIND_SIGNED_KEYS));
    CHECK(has_number(reader, 404, "Not Found") && has_number(reader, -40, "cold"));

    const uint8_t *bytes;
    size_t len;
    uint64_t number;
    OK(fks_key(reader, 1, &bytes, &len));
    OK(fks_key_to_int(bytes, len, &number));
    CHECK((int64_t)number == -40);

    const char *starts[] = {(const char *)&keys[0], (const char *)&keys[1], (const char *)&keys[2]};
    size_t lens[] = {8, 8, 8};
    uint64_t ids[3];
    OK(fks_id_many(reader, starts, lens, 3, ids));
    CHECK(ids[0] == 0 && ids[1] == 1 && ids[2] == FKS_NO_ID);

    /* A key of another length is a mistake, and must not seem to be absent. */
    int32_t narrow = 404;
    fks_iter *iter;
    FAILS(fks_get(reader, &narrow, sizeof narrow, &bytes, &len), FKS_ERROR_ARGUMENT, "fks_int_to_key");
    FAILS(fks_get_copy(reader, BYTES("404"), NULL, 0, &len), FKS_ERROR_ARGUMENT, "8 bytes");
    FAILS(fks_contains(reader, BYTES("404")), FKS_ERROR_ARGUMENT, "8 bytes");
    FAILS(fks_may_contain(reader, BYTES("404")), FKS_ERROR_ARGUMENT, "8 bytes");
    FAILS(fks_id(reader, BYTES("404"), &number), FKS_ERROR_ARGUMENT, "8 bytes");
    FAILS(fks_iter_values(reader, BYTES("404"), &iter), FKS_ERROR_ARGUMENT, "8 bytes");
    FAILS(fks_match_domain(reader, BYTES("abc.test"), &bytes, &len), FKS_ERROR_KIND, "integers");
    lens[2] = 4;
    FAILS(fks_id_many(reader, starts, lens, 3, ids), FKS_ERROR_ARGUMENT, "`keys[2]`");
    fks_close(reader);
}

static void outputs_that_are_also_inputs(void) {
    enum { KEYS = 100 };
    union { fks_int_key key; uint64_t id; size_t len; const uint8_t *value; fks_iter *iter; } n, all[KEYS];
    fks_builder *builder = start(LIST("integers=unsigned", "ids=true"));
    for (size_t index = 0; index < KEYS; index++) {
        n.key = fks_int_to_key(1000 + index);
        OK(fks_builder_insert(builder, &n, 8, BYTES("value")));
    }
    fks_reader *reader = finish(builder, "shared.fks");
    const fks_int_key key = fks_int_to_key(1007);
    const uint8_t *value;
    char buffer[8];
    size_t len;

    n.key = key;
    CHECK(fks_id(reader, &n, 8, &n.id) == FKS_OK && n.id == 7);
    CHECK(fks_id(reader, &n, 8, &n.id) == FKS_ABSENT && n.id == FKS_NO_ID);
    n.key = key;
    CHECK(fks_key_to_int(&n, 8, &n.id) == FKS_OK && n.id == 1007);
    n.key = key;
    CHECK(fks_get(reader, &n, 8, &value, &n.len) == FKS_OK && equals(value, n.len, "value"));
    n.key = key;
    CHECK(fks_get_copy(reader, &n, 8, buffer, sizeof buffer, &n.len) == FKS_OK && n.len == 5);
    n.key = key;
    OK(fks_iter_values(reader, &n, 8, &n.iter));
    fks_iter_free(n.iter);

    /* Each of the first answers lands on a key that is looked up much later. */
    const char *starts[KEYS];
    size_t lens[KEYS];
    for (size_t index = 0; index < KEYS; index++) {
        all[KEYS - 1 - index].key = fks_int_to_key(1000 + index);
        starts[index] = (const char *)&all[KEYS - 1 - index];
        lens[index] = 8;
    }
    OK(fks_id_many(reader, starts, lens, KEYS, &all[0].id));
    for (size_t index = 0; index < KEYS; index++) CHECK(all[index].id == index);

    starts[0] = (const char *)&key;
    OK(fks_get_copy_many(reader, starts, lens, 1, buffer, sizeof buffer, &value, &len, lens));
    CHECK(equals(value, len, "value") && lens[0] == 5);
    fks_close(reader);
}

static void decimal_text(void) {
    write_file("large.tsv", BYTES("18446744073709551615\tlargest\n007\tseven\n"));
    fks_builder *builder = start(LIST("integers=true"));
    OK(fks_builder_add_files(builder, LIST("large.tsv"), NULL));
    fks_reader *reader = finish(builder, "large.fks");
    CHECK(kind_of(reader) == (FKS_KIND_VALUES | FKS_KIND_UNSIGNED_KEYS));
    CHECK(has_number(reader, UINT64_MAX, "largest") && has_number(reader, 7, "seven"));
    fks_close(reader);

    builder = start(LIST("integers=signed"));
    FAILS(fks_builder_add_files(builder, LIST("large.tsv"), NULL), FKS_ERROR_INPUT, "too large");
    fks_builder_free(builder);
    builder = start(NULL);
    FAILS(fks_builder_add_files(builder, LIST("signed.fks", "large.fks"), NULL), FKS_ERROR_INPUT, "not both");
    fks_builder_free(builder);

    builder = start(LIST("integers=false"));
    OK(fks_builder_add_files(builder, LIST("signed.fks"), NULL));
    reader = finish(builder, "text.fks");
    CHECK(has_value(reader, "-40", "cold"));
    fks_close(reader);
}

int main(void) {
    conversions();
    inserted_keys();
    outputs_that_are_also_inputs();
    decimal_text();

    fks_builder *builder;
    FAILS(fks_builder_new(LIST("integers=i32"), &builder), FKS_ERROR_OPTION, "signed, unsigned");
    FAILS(fks_builder_new(LIST("integers=true", "ignore_case=true"), &builder), FKS_ERROR_OPTION, "case");
    return 0;
}

/* Values with a recorded type. */

#include "common.h"

/* The keys "a" and "b", with these values. */
static fks_reader *build(const char *const *options, const char *a, const char *b) {
    fks_builder *builder = start(options);
    OK(fks_builder_insert(builder, BYTES("a"), a, strlen(a)));
    OK(fks_builder_insert(builder, BYTES("b"), b, strlen(b)));
    return finish(builder, "typed.fks");
}

static bool has_type(const fks_reader *reader, const char *expected) {
    const char *text;
    return fks_value_type(reader, &text) == FKS_OK && strcmp(text, expected) == 0;
}

static void integers(const char *const *options) {
    fks_reader *reader = build(options, "-300", "200");
    CHECK(has_type(reader, "integer"));
    const char *keys[] = {"a", "b", "c"};
    const uint8_t *values[3];
    size_t key_lens[] = {1, 1, 1}, lens[3], total;
    uint8_t buffer[3 * 8];
    OK(fks_get_copy_many(reader, keys, key_lens, 3, buffer, sizeof buffer, values, lens, &total));

    int64_t number;
    uint64_t count;
    CHECK(fks_value_to_int64(reader, values[0], lens[0], &number) == FKS_OK && number == -300);
    CHECK(fks_value_to_uint64(reader, values[1], lens[1], &count) == FKS_OK && count == 200);
    CHECK(fks_value_to_int64(reader, values[2], lens[2], &number) == FKS_ABSENT && number == 0);
    FAILS(fks_value_to_uint64(reader, values[0], lens[0], &count), FKS_ERROR_RANGE, "-300 is outside");
    CHECK(count == 0);

    /* The number may be the buffer that holds its own stored bytes. */
    OK(fks_get_copy(reader, BYTES("a"), &number, sizeof number, &total));
    CHECK(fks_value_to_int64(reader, &number, total, &number) == FKS_OK && number == -300);
    fks_close(reader);
}

static void the_greatest_integer(void) {
    fks_reader *reader = build(LIST("value_type=integer"), "18446744073709551615", "0");
    const uint8_t *value;
    size_t len;
    int64_t number;
    uint64_t count;
    double real;
    OK(fks_get(reader, BYTES("a"), &value, &len));
    CHECK(fks_value_to_uint64(reader, value, len, &count) == FKS_OK && count == UINT64_MAX);
    FAILS(fks_value_to_int64(reader, value, len, &number), FKS_ERROR_RANGE, "of int64_t");
    FAILS(fks_value_to_double(reader, value, len, &real), FKS_ERROR_KIND, "integer");
    FAILS(fks_value_to_double(reader, NULL, 0, &real), FKS_ERROR_KIND, "integer");

    FAILS(fks_value_to_int64(reader, BYTES("ninebytes"), &number), FKS_ERROR_DAMAGED, "type");
    FAILS(fks_value_to_int64(reader, NULL, 1, &number), FKS_ERROR_ARGUMENT, "`value`");
    FAILS(fks_value_to_int64(reader, value, len, NULL), FKS_ERROR_ARGUMENT, "`number`");
    FAILS(fks_value_to_int64(NULL, value, len, &number), FKS_ERROR_ARGUMENT, "`reader`");
    FAILS(fks_value_type(reader, NULL), FKS_ERROR_ARGUMENT, "`text`");
    fks_close(reader);
}

static void floats(const char *option, const char *name) {
    fks_reader *reader = build(LIST(option), "0.25", "-1.5");
    CHECK(has_type(reader, name));
    const uint8_t *key, *value;
    size_t key_len, len;
    double real, sum = 0;
    int64_t number;
    fks_iter *iter;
    OK(fks_iter_entries(reader, &iter));
    while (fks_iter_next(iter, &key, &key_len, &value, &len) == FKS_OK) {
        OK(fks_value_to_double(reader, value, len, &real));
        FAILS(fks_value_to_int64(reader, value, len, &number), FKS_ERROR_KIND, name);
        sum += real;
    }
    CHECK(sum == -1.25);
    fks_iter_free(iter);
    fks_close(reader);
}

static void other_values(void) {
    fks_reader *reader = build(LIST("value_type={n:u8}"), "{\"n\":1}", "{}");
    CHECK(has_type(reader, "{n: u8}"));
    fks_close(reader);

    const char *text = "old";
    int64_t number;
    reader = build(NULL, "1", "2");
    CHECK(fks_value_type(reader, &text) == FKS_ABSENT && !text);
    FAILS(fks_value_to_int64(reader, BYTES("1"), &number), FKS_ERROR_KIND, "\"value_type=integer\"");
    fks_close(reader);
}

int main(void) {
    integers(LIST("value_type=integer"));
    integers(LIST("value_type=integer", "compress=true", "share_values=true", "shards=3"));
    the_greatest_integer();
    floats("value_type=float", "float");
    floats("value_type=f16", "f16");
    other_values();

    fks_builder *builder;
    FAILS(fks_builder_new(LIST("value_type=f32["), &builder), FKS_ERROR_OPTION, "f32[384]");
    builder = start(LIST("value_type=integer"));
    FAILS(fks_builder_insert(builder, BYTES("a"), BYTES("many")), FKS_ERROR_INPUT, "no integer");
    fks_builder_free(builder);
    return 0;
}

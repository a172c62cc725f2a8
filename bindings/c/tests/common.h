/* What the tests share. Each test is a program that runs in an empty folder. */

#ifndef COMMON_H
#define COMMON_H

#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <fks.h>

/* A string literal as a pointer and a length. */
#define BYTES(literal) literal, (sizeof(literal) - 1)
/* Strings as a list that ends with NULL. */
#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == FKS_OK)
#define ABSENT(call) CHECK((call) == FKS_ABSENT)
/* The call gives this code, and a message that contains `words`. */
#define FAILS(call, code, words) CHECK((call) == (code) && strstr(fks_last_error(), words))

static inline void check(bool holds, const char *what, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, what, fks_last_error());
        exit(1);
    }
}

static inline bool equals(const uint8_t *bytes, size_t len, const char *text) {
    return bytes && len == strlen(text) && memcmp(bytes, text, len) == 0;
}

static inline bool has_value(const fks_reader *reader, const char *key, const char *expected) {
    const uint8_t *value;
    size_t len;
    return fks_get(reader, key, strlen(key), &value, &len) == FKS_OK && equals(value, len, expected);
}

static inline bool has_id(const fks_reader *reader, const char *key, uint64_t expected) {
    uint64_t id;
    return fks_id(reader, key, strlen(key), &id) == FKS_OK && id == expected;
}

static inline uint64_t len_of(const fks_reader *reader) {
    uint64_t len;
    OK(fks_len(reader, &len));
    return len;
}

static inline uint32_t kind_of(const fks_reader *reader) {
    uint32_t kind;
    OK(fks_kind(reader, &kind));
    return kind;
}

static inline fks_builder *start(const char *const *options) {
    fks_builder *builder;
    OK(fks_builder_new(options, &builder));
    return builder;
}

/* Writes the file, frees the builder and opens the file. */
static inline fks_reader *finish(fks_builder *builder, const char *path) {
    fks_reader *reader;
    OK(fks_builder_write(builder, path));
    fks_builder_free(builder);
    OK(fks_open(path, &reader));
    return reader;
}

static inline void write_file(const char *path, const void *bytes, size_t len) {
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, len, file) == len && fclose(file) == 0);
}

/* The block has exactly the file's size, so that valgrind sees any read past its end. */
static inline uint8_t *read_file(const char *path, size_t *len) {
    FILE *file = fopen(path, "rb");
    CHECK(file && fseek(file, 0, SEEK_END) == 0);
    *len = (size_t)ftell(file);
    rewind(file);
    uint8_t *bytes = malloc(*len);
    CHECK(bytes && fread(bytes, 1, *len, file) == *len && fclose(file) == 0);
    return bytes;
}

/* Made-up entries, whose keys have every length from 1 to about 70 bytes. */
typedef struct {
    char key[96];
    char value[96];
} sample;

static inline sample sample_at(size_t index) {
    sample entry;
    snprintf(entry.key, sizeof entry.key, "%0*zu", (int)(index % 70), index);
    snprintf(entry.value, sizeof entry.value, "value %0*zu", (int)(index % 37), index);
    return entry;
}

static inline void insert_samples(fks_builder *builder, size_t count, bool with_values) {
    for (size_t index = 0; index < count; index++) {
        sample entry = sample_at(index);
        size_t len = strlen(entry.key);
        OK(with_values ? fks_builder_insert(builder, entry.key, len, entry.value, strlen(entry.value))
                       : fks_builder_insert_key(builder, entry.key, len));
    }
}

#endif

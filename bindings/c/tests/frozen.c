/* Every kind of file that earlier releases wrote opens, and finds each of its own keys. */

#include "common.h"

#include <glob.h>

static void find_every_key(const fks_reader *reader) {
    const uint8_t *key, *value;
    size_t key_len, value_len;
    uint64_t count = 0;
    fks_iter *iter;
    OK(fks_iter_keys(reader, &iter));
    for (; fks_iter_next(iter, &key, &key_len, &value, &value_len) == FKS_OK; count++) {
        int status = fks_get(reader, key, key_len, &value, &value_len);
        CHECK(status == (kind_of(reader) & FKS_KIND_COMPRESSED ? FKS_ERROR_NEEDS_COPY : FKS_OK));
        status = fks_get_copy(reader, key, key_len, NULL, 0, &value_len);
        CHECK(status == (value_len ? FKS_ERROR_BUFFER_TOO_SMALL : FKS_OK));
    }
    CHECK(count == len_of(reader));
    fks_iter_free(iter);
}

int main(void) {
    glob_t files;
    CHECK(getenv("FROZEN_FILES") && glob(getenv("FROZEN_FILES"), 0, NULL, &files) == 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        fks_reader *reader;
        OK(fks_open(files.gl_pathv[i], &reader));
        OK(fks_verify(reader));
        if (!(kind_of(reader) & FKS_KIND_FILTER)) find_every_key(reader);
        fks_close(reader);
    }
    globfree(&files);
    return 0;
}

// The header works from C++, with the signatures that programs are written against.
// It prints the version, to be compared with pkg-config's.

#include <fks.h>

#include <cstdio>

int (*const open_file)(const char *, fks_reader **) = fks_open;
int (*const get)(const fks_reader *, const void *, size_t, const uint8_t **, size_t *) = fks_get;
void (*const close_file)(fks_reader *) = fks_close;
static_assert(FKS_OK == 0 && FKS_ABSENT == 1, "these numbers are promised");

int main() {
    std::puts(fks_version());
    const uint8_t *value;
    size_t len;
    close_file(nullptr);
    bool is_refused = open_file(nullptr, nullptr) < 0 && get(nullptr, "", 0, &value, &len) < 0;
    return is_refused ? 0 : 1;
}

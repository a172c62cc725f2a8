/* One reader serves many threads, and each thread has its own last error. */

#include "common.h"

#include <pthread.h>

enum { THREADS = 8, KEYS = 3000 };

static fks_reader *reader;
static pthread_barrier_t barrier;

static void *work(void *argument) {
    size_t thread = *(size_t *)argument;
    CHECK(strcmp(fks_last_error(), "") == 0);
    char path[32];
    fks_reader *missing;
    snprintf(path, sizeof path, "missing-%zu.fks", thread);
    FAILS(fks_open(path, &missing), FKS_ERROR_IO, path);

    /* No block has been checked yet, so the threads race to check them. */
    pthread_barrier_wait(&barrier);
    for (size_t step = 0; step < KEYS; step++) {
        size_t index = (step + thread * 11) % KEYS;
        sample entry = sample_at(index);
        CHECK(has_value(reader, entry.key, entry.value) && has_id(reader, entry.key, index));
    }
    OK(fks_verify(reader));
    CHECK(strstr(fks_last_error(), path) != NULL);

    fks_iter *iter;
    OK(fks_iter_keys(reader, &iter));
    return iter;
}

int main(void) {
    fks_builder *builder = start(LIST("ids=true"));
    insert_samples(builder, KEYS, true);
    reader = finish(builder, "samples.fks");

    pthread_t threads[THREADS];
    size_t numbers[THREADS];
    CHECK(pthread_barrier_init(&barrier, NULL, THREADS) == 0);
    for (size_t i = 0; i < THREADS; i++) {
        numbers[i] = i;
        CHECK(pthread_create(&threads[i], NULL, work, &numbers[i]) == 0);
    }
    for (size_t i = 0; i < THREADS; i++) {
        /* An iterator may move to another thread. */
        void *iter;
        const uint8_t *bytes;
        size_t len, count = 0;
        CHECK(pthread_join(threads[i], &iter) == 0);
        while (fks_iter_next(iter, &bytes, &len, &bytes, &len) == FKS_OK) count++;
        CHECK(count == KEYS);
        fks_iter_free(iter);
    }
    CHECK(strcmp(fks_last_error(), "") == 0);
    pthread_barrier_destroy(&barrier);
    fks_close(reader);
    return 0;
}

/* The text and the parts of a thread's last error that had any. They have no limit, so they lie on the
 * heap, until the thread's next such error or its end. */
#include "library.h"

typedef struct {
    void *text, *parts;
} LastError;

static AMBIT_PER_THREAD LastError last;

static void forget(void *error) {
    LastError *own = error;
    ambit_host_free(own->text);
    ambit_host_free(own->parts);
    *own = (LastError){NULL, NULL};
}

#ifdef __wasm__

static void forget_at_thread_end(void) {}

#else

#include <pthread.h>

static pthread_key_t key;
static bool has_key;

__attribute__((constructor)) static void load(void) { has_key = pthread_key_create(&key, forget) == 0; }

/* A thread that ends later must not call into a library that is gone. */
__attribute__((destructor)) static void unload(void) {
    if (has_key) pthread_key_delete(key);
    has_key = false;
    ambit_set_error(NULL);
    forget(&last);
}

static void forget_at_thread_end(void) {
    if (has_key) pthread_setspecific(key, &last);
}

#endif

void ambit_set_error_parts(char *text, void *parts) {
    if (!last.text) forget_at_thread_end();
    forget(&last);
    ambit_hand_over(text);
    if (parts) ambit_hand_over(parts);
    last = (LastError){text, parts};
    ambit_set_error(text);
}

const void *ambit_last_error_parts(void) { return last.parts; }

/* A request to cancel the calling thread waits until the call has returned, wherever the call waits. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <sched.h>

#include "scenes.h"

/* Enough for two threads. */
enum { DISKS = 100000 };

static double x[DISKS];
static diskconn_index *scene;
static bool finished;

/* Runs `body` on a thread whose cancellation is already pending. */
static void *cancelled(void *body) {
    EXPECT(!pthread_cancel(pthread_self()));
    (*(void (**)(void))body)();
    finished = true;
    pthread_testcancel();
    return NULL;
}

static void expect_to_finish(void (*body)(void)) {
    pthread_t thread;
    void *result;
    finished = false;
    EXPECT(!pthread_create(&thread, NULL, cancelled, &body) && !pthread_join(thread, &result));
    EXPECT(finished && result == PTHREAD_CANCELED);
}

static void load(void) {
    const diskconn_options options = {.struct_size = sizeof options, .threads = 2};
    scene = row_of_disks(&options, x, DISKS, 0.5);
}

static void load_with_cancelling_off(void) {
    int state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    diskconn_index_free(scene);
    load();
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state);
    EXPECT(state == PTHREAD_CANCEL_DISABLE);
}

#ifdef __GLIBC__
/* A reader sleeps when the lock is held and there is no memory to park in. This malloc brings both about. */
void *__libc_malloc(size_t size);
static __thread enum { ORDINARY, WRITER, READER } role;
static int writer_is_inside, refusals;

void *malloc(size_t size) {
    if (role == READER) {
        __atomic_add_fetch(&refusals, 1, __ATOMIC_SEQ_CST);
        return NULL;
    }
    if (role == WRITER) {
        __atomic_store_n(&writer_is_inside, 1, __ATOMIC_SEQ_CST);
        /* The reader sleeps between one refusal and the next. */
        while (__atomic_load_n(&refusals, __ATOMIC_SEQ_CST) < 2) sched_yield();
    }
    return __libc_malloc(size);
}

static void *write_slowly(void *unused) {
    const diskconn_update far = {DISKS, -1e6, 0, 0.001, DISKCONN_DISK, DISKCONN_INSERT};
    role = WRITER;
    OK(diskconn_index_apply(scene, &far, 1));
    EXPECT(__atomic_load_n(&writer_is_inside, __ATOMIC_SEQ_CST));
    return unused;
}

static void read_without_memory(void) {
    size_t len;
    role = READER;
    const diskconn_status status = diskconn_index_len(scene, &len);
    role = ORDINARY;
    EXPECT(status == DISKCONN_OK && len == DISKS + 1);
}

static void check_the_wait_for_a_lock(void) {
    pthread_t writer;
    EXPECT(!pthread_create(&writer, NULL, write_slowly, NULL));
    while (!__atomic_load_n(&writer_is_inside, __ATOMIC_SEQ_CST)) sched_yield();
    expect_to_finish(read_without_memory);
    EXPECT(!pthread_join(writer, NULL));
}
#endif

int main(void) {
    for (size_t i = 0; i < DISKS; i++) x[i] = (double)i;
    expect_to_finish(load);
    EXPECT(has_counts(scene, DISKS, 1));
    expect_to_finish(load_with_cancelling_off);
#ifdef __GLIBC__
    check_the_wait_for_a_lock();
#endif
    diskconn_index_free(scene);
    return 0;
}

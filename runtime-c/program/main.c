/* A program's entry point. Natively it moves to a large stack with a guard below it. */
#include "program.h"

char **ambit_arguments;
size_t ambit_argument_count;

static void run(void) { ambit_exit(ambit_main()); }

#ifdef __wasm__

static void run_on_large_stack(void) { run(); }

#else

#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <ucontext.h>

#define LARGEST_STACK ((size_t)1 << 29)
#define SMALLEST_STACK ((size_t)1 << 20)
/* Larger than any frame of GMP or the C library, which do not probe the stack. */
#define GUARD_SIZE ((size_t)1 << 20)

static char *guard;

static void on_fault(int number, siginfo_t *fault, void *context) {
    (void)context;
    if ((uintptr_t)fault->si_addr - (uintptr_t)guard < GUARD_SIZE) ambit_stack_overflow();
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_stack_overflow(void) {
    static char handler_stack[65536];
    sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL);
}

/* Under a cap on memory, most is left for the heap. */
static size_t stack_size(void) {
    size_t size = LARGEST_STACK;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) size = MIN(size, limit.rlim_cur / 8);
    if (getrlimit(RLIMIT_DATA, &limit) == 0) size = MIN(size, limit.rlim_cur / 8);
    return MAX(size / SMALLEST_STACK, 1) * SMALLEST_STACK;
}

static void run_on_large_stack(void) {
    // A closed pipe then shows as a failed write, which cannot hide a trap.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    size_t size = stack_size();
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK;
    while ((guard = mmap(NULL, GUARD_SIZE + size, PROT_READ | PROT_WRITE, flags, -1, 0)) == MAP_FAILED) {
        if ((size /= 2) < SMALLEST_STACK) ambit_out_of_memory();
    }
    mprotect(guard, GUARD_SIZE, PROT_NONE);
    catch_stack_overflow();

    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = guard + GUARD_SIZE, .ss_size = size};
    makecontext(&context, run, 0);
    setcontext(&context);
}

#endif

int main(int count, char **arguments) {
    ambit_arguments = arguments + 1;
    ambit_argument_count = count > 0 ? count - 1 : 0;
    run_on_large_stack();
}

/* What the hosts in this folder share. Each defines LIBRARY(name) first. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 \
                 : (printf("%s:%d: %s (%s)\n", __FILE__, __LINE__, #condition, LIBRARY(last_error)()), exit(1)))
#define OK(call) CHECK((call) == 0)
/* The call gives -1, with this cause and a text that holds these words. */
#define FAILS(call, cause, words) \
    CHECK((call) == -1 && LIBRARY(last_cause)() == (cause) && strstr(LIBRARY(last_error)(), words))

#define TEXT(literal) literal, sizeof literal - 1
#define IS_TEXT(data, length, literal) ((length) == sizeof literal - 1 && !memcmp(data, literal, sizeof literal))

enum { TRAP, RANGE, UTF8, TAG, CONDITION, POINTER, FREED, POISONED, BUSY };

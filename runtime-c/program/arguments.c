/* The arguments of `main`, and the messages for wrong ones. */
#include "program.h"

#include <unistd.h>

#define USAGE_STATUS 2

static void say(const char *text) { ambit_write_all(STDERR_FILENO, text, strlen(text)); }

static void say_parameter(const char *problem, const AmbitParameter *parameter) {
    say(problem);
    say(parameter->name);
    say(": expected ");
    say(parameter->expected);
}

static void say_argument(size_t index) {
    say("\"");
    say(ambit_arguments[index]);
    say("\"");
}

AMBIT_TRAPS static void end_with_usage(const AmbitCommandLine *command_line) {
    say("\n");
    say(command_line->usage);
    ambit_exit(USAGE_STATUS);
}

static void answer_help(const AmbitCommandLine *command_line, size_t end) {
    for (size_t i = 0; i < end; i++) {
        if (strcmp(ambit_arguments[i], "--help") != 0) continue;
        ambit_write(command_line->usage, strlen(command_line->usage));
        ambit_exit(0);
    }
}

static size_t check_count(const AmbitCommandLine *command_line) {
    if (ambit_argument_count < command_line->required) {
        say_parameter("error: missing argument ", &command_line->parameters[ambit_argument_count]);
        end_with_usage(command_line);
    }
    if (ambit_argument_count > command_line->most) {
        say("error: unexpected argument ");
        say_argument(command_line->count);
        end_with_usage(command_line);
    }
    return ambit_argument_count;
}

size_t ambit_arguments_check(const AmbitCommandLine *command_line) {
    answer_help(command_line, ambit_argument_count);
    return check_count(command_line);
}

/* The flags that were given. They follow the other arguments in `ambit_arguments`, in their order. */
static size_t given_flag_count;

static int starts_with(const char *word, const char *start) {
    while (*start && *word == *start) word++, start++;
    return !*start;
}

/* Which flag the word sets or clears, or `count` if none. */
static size_t find_flag(const char *const *names, size_t count, const char *word, int32_t *value) {
    for (*value = 1; *value >= 0; --*value) {
        const char *start = *value ? "--" : "--no-";
        for (size_t i = 0; i < count && starts_with(word, start); i++) {
            if (strcmp(word + strlen(start), names[i]) == 0) return i;
        }
    }
    return count;
}

/* Takes an argument out of those that are counted, and puts it behind the flags. */
static void move_to_end(size_t index) {
    char *word = ambit_arguments[index];
    size_t last = ambit_argument_count + given_flag_count - 1;
    for (size_t i = index; i < last; i++) ambit_arguments[i] = ambit_arguments[i + 1];
    ambit_arguments[last] = word;
    ambit_argument_count--;
}

size_t ambit_flags_check(const AmbitCommandLine *command_line, const char *const *names, size_t count) {
    size_t end = 0;
    while (end < ambit_argument_count && strcmp(ambit_arguments[end], "--") != 0) end++;
    answer_help(command_line, end);
    if (end < ambit_argument_count) move_to_end(end);
    for (size_t i = 0; i < end;) {
        int32_t value;
        if (!starts_with(ambit_arguments[i], "--")) {
            i++;
        } else if (find_flag(names, count, ambit_arguments[i], &value) < count) {
            move_to_end(i);
            given_flag_count++;
            end--;
        } else {
            say("error: unknown flag ");
            say_argument(i);
            end_with_usage(command_line);
        }
    }
    return check_count(command_line);
}

int32_t ambit_flag(const char *const *names, size_t count, size_t index, int32_t otherwise) {
    for (size_t i = given_flag_count; i-- > 0;) {
        int32_t value;
        if (find_flag(names, count, ambit_arguments[ambit_argument_count + i], &value) == index) return value;
    }
    return otherwise;
}

void ambit_argument(AmbitList *out, const AmbitCommandLine *command_line, size_t index) {
    const char *argument = ambit_arguments[index];
    if (!ambit_utf8_is_valid(argument, strlen(argument))) ambit_argument_refuse(command_line, index);
    *out = ambit_text_from(argument, strlen(argument));
}

void ambit_argument_refuse(const AmbitCommandLine *command_line, size_t index) {
    size_t parameter = index < command_line->count ? index : command_line->count - 1;
    say_parameter("error: invalid argument ", &command_line->parameters[parameter]);
    say(", found ");
    say_argument(index);
    end_with_usage(command_line);
}

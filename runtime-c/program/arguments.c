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

size_t ambit_arguments_check(const AmbitCommandLine *command_line) {
    for (size_t i = 0; i < ambit_argument_count; i++) {
        if (strcmp(ambit_arguments[i], "--help") != 0) continue;
        ambit_write(command_line->usage, strlen(command_line->usage));
        ambit_exit(0);
    }
    if (ambit_argument_count < command_line->required) {
        say_parameter("error: missing argument ", &command_line->parameters[ambit_argument_count]);
        end_with_usage(command_line);
    }
    if (ambit_argument_count > command_line->count) {
        say("error: unexpected argument ");
        say_argument(command_line->count);
        end_with_usage(command_line);
    }
    return ambit_argument_count;
}

void ambit_argument(AmbitList *out, const AmbitCommandLine *command_line, size_t index) {
    const char *argument = ambit_arguments[index];
    if (!ambit_utf8_is_valid(argument, strlen(argument))) ambit_argument_refuse(command_line, index);
    *out = ambit_text_from(argument, strlen(argument));
}

void ambit_argument_refuse(const AmbitCommandLine *command_line, size_t index) {
    say_parameter("error: invalid argument ", &command_line->parameters[index]);
    say(", found ");
    say_argument(index);
    end_with_usage(command_line);
}

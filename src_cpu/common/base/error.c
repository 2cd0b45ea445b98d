#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[RAPEL_MESSAGE_SIZE];

void rapel_set_message(const char *format, ...) {
    /* The old message may be one of the arguments. */
    char text[sizeof message] = "";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(message, text, sizeof message);
}

const char *rapel_message(void) {
    return message;
}

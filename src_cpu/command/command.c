#include "command/command.h"

#include "rapel.h"

#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

static const char usage[] =
    "usage: rapel <command> [options]\n"
    "  info    what can run on this machine\n"
    "  check   solve known problems on each back end, to prove the installation\n"
    "  bench   time your own problem, or a short standard sweep\n"
    "rapel <command> --help lists its options.\n";

int complain(int status, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *letter = text; *letter; letter++)
        if (*letter == '\n') *letter = ' ';
    (void)fflush(stdout);
    (void)fprintf(stderr, "rapel: %s\n", text);
    return status;
}

void say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vprintf(format, arguments);
    va_end(arguments);
}

static int dispatch(int count, char **words) {
    const char *name = count > 0 ? words[0] : "help";
    if (strcasecmp(name, "info") == 0) return run_info(count, words);
    if (strcasecmp(name, "check") == 0) return run_check(count, words);
    if (strcasecmp(name, "bench") == 0) return run_bench(count, words);
    if (strcasecmp(name, "--version") == 0)
        say("rapel %s\n", rapel_version());
    else if (strcasecmp(name, "help") == 0 || strcasecmp(name, "--help") == 0 ||
             strcasecmp(name, "-h") == 0)
        say("%s", usage);
    else
        return complain(STATUS_MISUSED, "\"%.40s\" is no command; they are info, check and bench",
                        name);
    return count > 0 ? STATUS_OK : STATUS_MISUSED;
}

int run_command(int count, char **words) {
    const int status = dispatch(count - 1, words + 1);
    if (fflush(stdout) == 0 && !ferror(stdout)) return status;
    return complain(STATUS_FAILED, "standard output could not be written");
}

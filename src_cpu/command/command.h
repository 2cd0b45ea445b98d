/* The rapel command. Each of these returns the process's exit status. */
#pragma once

enum { STATUS_OK, STATUS_FAILED, STATUS_MISUSED };

int run_command(int count, char **words);

/* Their words begin with their own name. */
int run_info(int count, char **words);
int run_check(int count, char **words);
int run_bench(int count, char **words);

/* One line on standard error. Returns `status`. */
__attribute__((format(printf, 2, 3))) int complain(int status, const char *format, ...);

/* To standard output, whose errors run_command reports at the end. */
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);

#include "command/arguments.h"

#include "command/command.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int print_help(const char *summary, const flag *flags, int flag_count) {
    say("%s\n", summary);
    for (const flag *each = flags; each < flags + flag_count; each++) {
        say("  --%-10s %s\n", each->name, each->meaning);
        if (each->takes) say("%15s%s\n", "", each->takes);
    }
    return STATUS_OK;
}

static const flag *find_flag(const char *word, const flag *flags, int flag_count) {
    if (strncmp(word, "--", 2) != 0) return NULL;
    const size_t length = strcspn(word + 2, "=");
    for (const flag *each = flags; each < flags + flag_count; each++)
        if (strlen(each->name) == length && strncasecmp(word + 2, each->name, length) == 0)
            return each;
    return NULL;
}

static int refuse_word(const char *command, const char *word, const flag *flags, int flag_count) {
    char known[256] = "";
    for (const flag *each = flags; each < flags + flag_count; each++)
        (void)snprintf(known + strlen(known), sizeof known - strlen(known), "--%s, ", each->name);
    return complain(STATUS_MISUSED, "%.40s: %s takes only %s--help", word, command, known);
}

int read_flags(int count, char **words, const char *summary, const flag *flags, int flag_count) {
    for (int i = 1; i < count; i++)
        if (strcasecmp(words[i], "--help") == 0 || strcasecmp(words[i], "-h") == 0)
            return print_help(summary, flags, flag_count);
    for (int i = 1; i < count; i++) {
        const flag *found = find_flag(words[i], flags, flag_count);
        if (!found) return refuse_word(words[0], words[i], flags, flag_count);
        const char *value = strchr(words[i], '=');
        if (value && !found->takes)
            return complain(STATUS_MISUSED, "--%s: takes no value", found->name);
        if (value)
            value++;
        else if (found->takes && i + 1 < count && strncmp(words[i + 1], "--", 2) != 0)
            value = words[++i];
        if (found->takes && !value)
            return complain(STATUS_MISUSED, "--%s: needs a value: %s", found->name, found->takes);
        if (!found->read(value, found->target))
            return complain(STATUS_MISUSED, "--%s: is \"%.40s\", but takes %s", found->name, value,
                            found->takes);
    }
    return GO_ON;
}

/* Moves past `token` and any spaces around it, if that comes next. */
static bool skip(const char **text, const char *token) {
    const char *start = *text + strspn(*text, " ");
    if (strncasecmp(start, token, strlen(token)) != 0) return false;
    *text = start + strlen(token);
    *text += strspn(*text, " ");
    return true;
}

/* From 1 up. One that is too large for any machine stays too large. */
static bool take_number(const char **text, int64_t *number) {
    char *end = NULL;
    skip(text, "");
    if (!isdigit((unsigned char)**text)) return false;
    *number = strtoll(*text, &end, 10);
    *text = end;
    return *number > 0;
}

static bool take_size(const char **text, grid_size *size) {
    int64_t power = 0;
    *size = (grid_size){1};
    if (!take_number(text, &size->n[0])) return false;
    if (skip(text, "^") || skip(text, "**")) {
        if (!take_number(text, &power) || power > 3) return false;
    } else if (skip(text, "²") || skip(text, "³")) {
        power = strncmp(*text - strlen("²"), "²", strlen("²")) == 0 ? 2 : 3;
    } else {
        while (skip(text, "x") || skip(text, ",") || skip(text, "*") || skip(text, "×"))
            if (size->dims == 3 || !take_number(text, &size->n[size->dims++])) return false;
        if (size->dims == 1) power = 2;
    }
    while (size->dims < power) size->n[size->dims++] = size->n[0];
    return true;
}

static bool is_within(grid_size size, grid_size last) {
    for (int axis = 0; axis < size.dims; axis++)
        if (size.n[axis] > last.n[axis]) return false;
    return size.dims == last.dims;
}

static int64_t doubled(int64_t number) {
    return number < INT64_MAX / 2 ? 2 * number : INT64_MAX;
}

bool read_sizes(const char *text, void *sweep) {
    size_sweep *sizes = sweep;
    grid_size size;
    if (!take_size(&text, &size)) return false;
    grid_size last = size;
    const bool is_range = skip(&text, "..");
    if ((is_range && !take_size(&text, &last)) || !skip(&text, "") || *text ||
        !is_within(size, last))
        return false;
    do {
        if (sizes->count == LONGEST_SWEEP) return false;
        sizes->size[sizes->count++] = size;
        for (int axis = 0; axis < size.dims; axis++) size.n[axis] = doubled(size.n[axis]);
    } while (is_range && is_within(size, last));
    return true;
}

bool read_numbers(const char *text, void *sweep) {
    number_sweep *numbers = sweep;
    do {
        int64_t number = 0;
        if (!take_number(&text, &number)) return false;
        int64_t last = number;
        if ((skip(&text, "..") && !take_number(&text, &last)) || last < number || last > INT32_MAX)
            return false;
        for (; number <= last; number *= 2) {
            if (numbers->count == LONGEST_SWEEP) return false;
            numbers->value[numbers->count++] = number;
        }
    } while (skip(&text, ","));
    return *text == '\0';
}

static bool is_spelling(const char *text, size_t length, const char *spellings) {
    for (const char *one = spellings;; one += strcspn(one, "|") + 1) {
        if (strcspn(one, "|") == length && strncasecmp(text, one, length) == 0) return true;
        if (!strchr(one, '|')) return false;
    }
}

bool read_names(const char *text, const char *const *names, int name_count, number_sweep *chosen) {
    do {
        const size_t length = strcspn(text, ", ");
        int place = 0;
        while (place < name_count && !is_spelling(text, length, names[place])) place++;
        if (place == name_count || chosen->count == LONGEST_SWEEP) return false;
        chosen->value[chosen->count++] = place;
        text += length;
    } while (skip(&text, ","));
    return *text == '\0';
}

bool read_switch(const char *text, void *is_set) {
    (void)text;
    return *(bool *)is_set = true;
}

bool read_text(const char *text, void *kept) {
    *(const char **)kept = text;
    return true;
}

bool read_real(const char *text, void *number) {
    char *end = NULL;
    *(double *)number = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*(double *)number);
}

bool read_device(const char *text, void *number) {
    char *end = NULL;
    const long value = strtol(text, &end, 10);
    *(int *)number = (int)value;
    return end != text && *end == '\0' && value >= 0 && value < INT32_MAX;
}

bool read_backend(const char *text, void *backend) {
    static const char *const names[] = {"all|auto", "cpu", "cuda|gpu"};
    number_sweep chosen = {0};
    if (!read_names(text, names, COUNT(names), &chosen)) return false;
    *(rapel_backend *)backend = (rapel_backend)chosen.value[0];
    for (int i = 1; i < chosen.count; i++)
        if (chosen.value[i] != chosen.value[0]) return false;
    return true;
}

size_name name_of_size(grid_size size) {
    size_name name = {""};
    for (int axis = 0; axis < size.dims; axis++)
        (void)snprintf(name.text + strlen(name.text), sizeof name.text - strlen(name.text),
                       "%s%lld", axis > 0 ? "x" : "", (long long)size.n[axis]);
    return name;
}

#include "command/bench_report.h"

#include "command/command.h"

#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const char *const mode_names[SOLVE_MODES] = {"stream", "graph", "copies", "graph_copies"};

typedef struct {
    char text[64];
} phrase;

/* Three digits, with the prefix that suits them. */
static phrase with_prefix(double value, const char *unit) {
    static const char *const prefixes[] = {"n", "u", "m", "", "k", "M", "G", "T"};
    const int place =
        value > 0 ? (int)fmax(0, fmin(COUNT(prefixes) - 1, floor(log10(value / 0.9995) / 3) + 3))
                  : 3;
    phrase made;
    (void)snprintf(made.text, sizeof made.text, "%.3g %s%s", value / pow(1000, place - 3),
                   prefixes[place], unit);
    return made;
}

static const char *precision_name(const job *work) {
    return work->options.precision == RAPEL_F32 ? "float" : "double";
}

static const char *engine_name(const job *work) {
    static const char *const names[] = {"none", "cufft", "on_chip"};
    return names[work->info.transform_engine];
}

/* What the plan chose, where the name that was asked for does not say it. */
static phrase solver_of(const bench_row *row) {
    const job *work = row->work;
    const bool is_auto = work->options.method == RAPEL_METHOD_AUTO && !row->refusal;
    const bool adds_engine =
        !row->refusal && work->info.transform_engine != work->options.transform_engine;
    phrase made;
    (void)snprintf(made.text, sizeof made.text, "%s%s%s%s%s", row->solver, is_auto ? ":" : "",
                   is_auto ? rapel_method_name(work->info.method) : "", adds_engine ? "/" : "",
                   adds_engine ? engine_name(work) : "");
    return made;
}

static double plan_bytes(const job *work) {
    return (double)(work->tools ? work->info.device_bytes : work->info.host_bytes);
}

static bool is_right(const bench_row *row) {
    return row->found.error <= row->found.allowed;
}

static void print_heading(const bench_report *report, rapel_backend backend) {
    const machine *here = report->here;
    const bool on_cpu = backend == RAPEL_CPU;
    if (on_cpu) say("\ncpu: %s, %s\n", here->processor, rapel_isa_name(here->isa));
    if (!on_cpu)
        say("\ncuda: %s%s\n", here->device_info.name,
            is_emulated(here, backend)
                ? ", EMULATED on the CPU: answers are checked, and nothing is timed"
                : "");
    say("%-14s %5s %-6s %-26s %s", "size", "batch", "type", "method", on_cpu ? "threads " : "");
    if (!is_emulated(here, backend)) {
        say("%9s %6s %8s %8s %6s ", "solve", "spread", "solves/s", "points/s", "copies");
        if (!on_cpu) say("%9s %9s %9s ", "graph", "+host", "both");
        say("%9s ", "planning");
    }
    say("%9s %7s\n", "memory", "error");
}

static void print_times(const bench_row *row) {
    const job *work = row->work;
    const timing *solve = row->found.solve;
    const double batch = (double)work->options.batch;
    say("%9s %5.1f%% %8s %8s %6.1f ", with_prefix(solve->seconds / batch, "s").text,
        100 * solve->spread, with_prefix(batch / solve->seconds, "").text,
        with_prefix(batch * (double)work->known->points / solve->seconds, "").text,
        solve->seconds / row->found.copy.seconds);
    for (int mode = 1; mode < row->found.modes; mode++)
        say("%9s ", with_prefix(solve[mode].seconds / batch, "s").text);
    say("%9s ", with_prefix(work->planning_seconds, "s").text);
}

static void print_row(bench_report *report, const bench_row *row) {
    const job *work = row->work;
    const rapel_backend backend = work->options.backend;
    if (backend != report->latest_backend) print_heading(report, backend);
    say("%-14s %5lld %-6s %-26s ", name_of_size(row->size).text, (long long)work->options.batch,
        precision_name(work), solver_of(row).text);
    if (row->refusal) {
        say("not run: %s\n", row->refusal);
        return;
    }
    if (backend == RAPEL_CPU) say("%7d ", work->info.threads);
    if (!is_emulated(report->here, backend)) print_times(row);
    say("%9s %7.0e%s%s\n", with_prefix(plan_bytes(work), "B").text, row->found.error,
        is_right(row) ? "" : " WRONG",
        work->info.on_chip_failed ? " (the on-chip engine failed its trial)" : "");
}

static void print_string(const char *key, const char *value) {
    say(", \"%s\": \"", key);
    for (const char *letter = value; *letter; letter++) {
        const bool is_plain = *letter >= ' ' && *letter <= '~' && *letter != '"' && *letter != '\\';
        say(is_plain ? "%c" : "\\u%04x", (unsigned char)*letter);
    }
    say("\"");
}

/* JSON has no infinity. */
static void print_number(const char *key, double value) {
    if (isfinite(value)) say(", \"%s\": %.9g", key, value);
}

/* Google Benchmark's times are those of one call, which solves a whole batch. */
static void print_timing(const bench_row *row, int mode) {
    const job *work = row->work;
    const timing *solve = &row->found.solve[mode];
    const double solves = (double)work->options.batch / solve->seconds;
    say(", \"iterations\": %lld, \"time_unit\": \"us\"", (long long)solve->calls);
    print_number("real_time", 1e6 * solve->seconds);
    print_number("cpu_time", 1e6 * solve->seconds);
    print_number("spread", solve->spread);
    print_number("solves_per_second", solves);
    print_number("points_per_second", solves * (double)work->known->points);
    print_number("copies", solve->seconds / row->found.copy.seconds);
    print_number("planning_seconds", work->planning_seconds);
}

static void print_entry(bench_report *report, const bench_row *row, int mode) {
    const job *work = row->work;
    const rapel_backend backend = work->options.backend;
    char name[256];
    (void)snprintf(name, sizeof name, "%s/%s/%s/%s/batch:%lld/", rapel_backend_name(backend),
                   row->solver, precision_name(work), name_of_size(row->size).text,
                   (long long)work->options.batch);
    const size_t length = strlen(name);
    if (backend == RAPEL_CUDA)
        (void)snprintf(name + length, sizeof name - length, "%s", mode_names[mode]);
    if (backend == RAPEL_CPU)
        (void)snprintf(name + length, sizeof name - length, "threads:%d",
                       work->options.threads > 0 ? work->options.threads : report->here->threads);
    say("%s\n    {\"family_index\": %d, \"per_family_instance_index\": 0",
        report->entries > 0 ? "," : "", report->entries);
    report->entries++;
    print_string("name", name);
    print_string("run_name", name);
    say(", \"run_type\": \"iteration\", \"repetitions\": 1, \"repetition_index\": 0, \"threads\": "
        "1");
    print_string("backend", rapel_backend_name(backend));
    print_string("solver", row->solver);
    print_string("precision", precision_name(work));
    print_string("size", name_of_size(row->size).text);
    say(", \"batch\": %lld, \"points\": %lld, \"emulated\": %s", (long long)work->options.batch,
        (long long)work->known->points, is_emulated(report->here, backend) ? "true" : "false");
    print_string("method", rapel_method_name(work->info.method));
    if (backend == RAPEL_CUDA) print_string("transform_engine", engine_name(work));
    if (backend == RAPEL_CUDA) print_string("mode", mode_names[mode]);
    if (backend == RAPEL_CPU) print_number("solver_threads", work->info.threads);
    print_number("plan_bytes", plan_bytes(work));
    print_number("error", row->found.error);
    if (!is_emulated(report->here, backend)) print_timing(row, mode);
    if (!is_right(row))
        say(", \"error_occurred\": true, \"error_message\": \"the answer is wrong\"");
    say("}");
}

void begin_report(bench_report *report) {
    const machine *here = report->here;
    if (!report->as_json) {
        say("rapel %s: %s\n", rapel_version(), report->problem);
        return;
    }
    const time_t now = time(NULL);
    struct tm parts;
    char date[32] = "";
    if (gmtime_r(&now, &parts)) (void)strftime(date, sizeof date, "%FT%T+00:00", &parts);
    say("{\n  \"context\": {\"num_cpus\": %ld", sysconf(_SC_NPROCESSORS_ONLN));
    print_string("date", date);
    print_string("executable", "rapel bench");
    print_string("rapel_version", rapel_version());
    print_string("problem", report->problem);
    print_string("processor", here->processor);
    print_string("isa", rapel_isa_name(here->isa));
    if (here->cuda) print_string("device", here->device_info.name);
    say(", \"emulated\": %s},\n  \"benchmarks\": [",
        is_emulated(here, RAPEL_CUDA) ? "true" : "false");
}

void add_row(bench_report *report, const bench_row *row) {
    if (!report->as_json) print_row(report, row);
    if (report->as_json && row->refusal)
        complain(STATUS_OK, "%s, %s: not run: %s", name_of_size(row->size).text, row->solver,
                 row->refusal);
    for (int mode = 0; mode < row->found.modes && report->as_json && !row->refusal; mode++)
        print_entry(report, row, mode);
    report->latest_backend = row->work->options.backend;
    (void)fflush(stdout);
}

void end_report(const bench_report *report) {
    const bool timed_device =
        report->latest_backend == RAPEL_CUDA && !is_emulated(report->here, RAPEL_CUDA);
    if (report->as_json) say("\n  ]\n}\n");
    if (report->as_json || (report->latest_backend == RAPEL_CUDA && !timed_device)) return;
    say("\nsolve: the median time for one grid. copies: that time over a plain copy's. memory: the "
        "plan's.\n");
    if (timed_device)
        say("graph: as a CUDA graph. +host: with f from pinned host memory, and u back. both: "
            "those two.\n");
}

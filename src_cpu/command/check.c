/* rapel check: solves the cases of cases.c, and compares each with its known answer. */
#include "command/cases.h"
#include "command/command.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char *const group_names[GROUP_COUNT] = {
    "boundaries", "methods", "engines",   "layouts",     "streams",
    "schemes",    "regions", "operators", "projections", "ranks"};

enum { COLUMNS = 4, LISTED_FAILURES = 12 }; /* a column for each back end and precision */

typedef struct {
    int ran, failed;
    double worst; /* error, where the scheme is exact */
} tally;

typedef struct {
    machine here;
    number_sweep groups; /* empty: all */
    tally tallies[GROUP_COUNT][COLUMNS];
    int ran, failed, skipped;
    char failures[LISTED_FAILURES][RAPEL_MESSAGE_SIZE + 200];
} checker;

static grid_size size_of(const check_case *one) {
    return (grid_size){(int)(strlen(one->sides) + 1) / 3, {one->n[0], one->n[1], one->n[2]}};
}

static rapel_status make_known(const check_case *one, known_problem *known) {
    static const char letters[] = "DNPR"; /* in the order of rapel_boundary */
    if (one->formula != NO_FORMULA) return apply_formula(one->formula, known);
    const grid_size size = size_of(one);
    rapel_axis axes[3] = {{0}};
    for (int side = 0; side < 2 * size.dims; side++) {
        const int letter = (unsigned char)one->sides[side / 2 * 3 + side % 2];
        axes[side / 2].centering = islower(letter) ? RAPEL_NODES : RAPEL_CELLS;
        axes[side / 2].boundary[side % 2] =
            (rapel_boundary)(strchr(letters, toupper(letter)) - letters);
    }
    const rapel_problem box = box_of(size, axes, one->lambda);
    return manufacture(&box, one->features, known);
}

/* A graph is launched twice, since a replay must not depend on what the last one left. */
static rapel_status solve_and_compare(const check_case *one, job *work, double *error) {
    const int mode = one->features & CAPTURED ? IN_GRAPH : 0;
    if (work->info.on_chip_failed)
        return RAPEL_FAIL(RAPEL_ERROR_DEVICE, "the on-chip engine failed its trial while planning");
    if (one->group == PROJECTIONS) return find_projection_error(work, error);
    RAPEL_TRY(prepare_solves(work, mode));
    for (int time = 0; time < (mode == IN_GRAPH ? 2 : 1); time++)
        RAPEL_TRY(enqueue_solve(work, mode));
    RAPEL_TRY(find_error(work, mode, error));
    return one->group == OPERATORS && *error <= allowed_error(work)
               ? find_operator_error(work, error)
               : RAPEL_OK;
}

static rapel_status run_case(const machine *here, const check_case *one, double *worst) {
    known_problem known = {0};
    job work = {&known, one->options, one->features & WITH_GHOSTS, one->features & IN_PLACE};
    double error = INFINITY;
    rapel_status status = one->group == RANKS ? check_rank_kernels(here, &one->options, &error)
                                              : make_known(one, &known);
    if (status == RAPEL_OK && one->group != RANKS) status = begin_job(&work, here);
    if (status == RAPEL_OK && one->group != RANKS) status = solve_and_compare(one, &work, &error);
    if (status == RAPEL_OK && !(error <= allowed_error(&work)))
        status = RAPEL_FAIL(RAPEL_ERROR_DEVICE, "the error is %.2g, and at most %.2g is right",
                            error, allowed_error(&work));
    if (status == RAPEL_OK && known.truncation == 0) *worst = fmax(*worst, error);
    end_job(&work);
    free_known(&known);
    return status;
}

static const char *column_name(int column) {
    static const char *const names[COLUMNS] = {"cpu double", "cpu float", "cuda double",
                                               "cuda float"};
    return names[column];
}

static void note_failure(checker *all, int column, int number, const check_case *one) {
    if (all->failed++ >= LISTED_FAILURES) return;
    (void)snprintf(all->failures[all->failed - 1], sizeof *all->failures,
                   "%s, case %d (%s; %s %s; %s): %s", column_name(column), number + 1,
                   group_names[one->group],
                   one->formula != NO_FORMULA ? "a formula" : name_of_size(size_of(one)).text,
                   one->sides, rapel_method_name(one->options.method), rapel_last_error());
}

static bool is_wanted(const checker *all, case_group group) {
    bool named = all->groups.count == 0;
    for (int i = 0; i < all->groups.count; i++) named = named || all->groups.value[i] == group;
    return named;
}

/* On a terminal one line counts the cases. Elsewhere each column gets a line. */
static void show_progress(int column, int done, int count) {
    if (isatty(STDERR_FILENO))
        (void)fprintf(stderr, done < count ? "\rChecking %s: %d of %d\033[K" : "\r\033[K",
                      column_name(column), done + 1, count);
    else if (done == 0)
        (void)fprintf(stderr, "Checking %s\n", column_name(column));
}

static void run_column(checker *all, int column) {
    static case_list list;
    const rapel_backend backend = column < 2 ? RAPEL_CPU : RAPEL_CUDA;
    list_cases(&all->here, backend, &list);
    for (int number = 0; number < list.count; number++) {
        check_case *one = &list.cases[number];
        tally *cell = &all->tallies[one->group][column];
        show_progress(column, number, list.count);
        if (!is_wanted(all, one->group)) continue;
        if (one->features & NEEDS_LAPACK && !all->here.has_lapack) {
            all->skipped++;
            continue;
        }
        one->options.backend = backend;
        one->options.precision = (rapel_precision)(column % 2);
        if (backend == RAPEL_CUDA && !(one->features & FROM_HOST))
            one->options.memory = RAPEL_DEVICE;
        all->ran++;
        cell->ran++;
        if (run_case(&all->here, one, &cell->worst) == RAPEL_OK) continue;
        cell->failed++;
        note_failure(all, column, number, one);
    }
    show_progress(column, list.count, list.count);
}

static void print_table(const checker *all, int first, int end) {
    say("\n%-11s", "");
    for (int column = first; column < end; column++) say("  %-18s", column_name(column));
    for (int group = 0; group < GROUP_COUNT; group++) {
        if (!is_wanted(all, (case_group)group) || all->tallies[group][end - 1].ran == 0) continue;
        say("\n%-11s", group_names[group]);
        for (const tally *cell = all->tallies[group] + first; cell < all->tallies[group] + end;
             cell++) {
            if (cell->failed > 0)
                say("  %3d of %3d FAILED ", cell->failed, cell->ran);
            else if (cell->ran > 0)
                say("  %3d ok, %-10.0e", cell->ran, cell->worst);
            else
                say("  %-18s", "  -");
        }
    }
    say("\nA cell has the number of cases, and the largest error over the largest value.\n\n");
}

static void print_verdict(const checker *all, rapel_backend wanted, double seconds) {
    for (int i = 0; i < all->failed && i < LISTED_FAILURES; i++) say("%s\n", all->failures[i]);
    if (all->skipped > 0) say("Skipped: %d cases that need LAPACK.\n", all->skipped);
    if (wanted != RAPEL_CPU && !all->here.cuda) say("Skipped: CUDA, which cannot run here.\n");
    if (is_emulated(&all->here, RAPEL_CUDA))
        say("CUDA was emulated, which says nothing about a GPU.\n");
    if (all->failed > 0)
        say("FAILED: %d of %d cases. Please paste all of this into a bug report.\n", all->failed,
            all->ran);
    else
        say("Passed: all %d cases, in %.0f s.\n", all->ran, seconds);
}

static bool read_groups(const char *text, void *groups) {
    return read_names(text, group_names, GROUP_COUNT, groups);
}

int run_check(int count, char **words) {
    checker all = {0};
    rapel_backend wanted = RAPEL_BACKEND_AUTO;
    int device = 0;
    const flag flags[] = {
        {"backend", "cpu, cuda or all", "default: all that can run", read_backend, &wanted},
        {"device", "a number from 0", "the GPU; default 0", read_device, &device},
        {"only",
         "boundaries, methods, engines, layouts, streams, schemes, regions, operators or ranks",
         "some rows of the table, with commas between them", read_groups, &all.groups}};
    const int status = read_flags(
        count, words,
        "rapel check: solves problems whose answers are known, and fails if any is wrong.", flags,
        COUNT(flags));
    if (status != GO_ON) return status;
    const double start = seconds_now();
    all.here = survey_machine(wanted, device);
    /* A GPU that is there but cannot be used is a fault of the installation. */
    if (!all.here.cuda &&
        (wanted == RAPEL_CUDA || (wanted != RAPEL_CPU && rapel_device_count() > 0)))
        return refuse_cuda(&all.here);
    const int first = wanted == RAPEL_CUDA ? 2 : 0;
    const int end = all.here.cuda ? COLUMNS : 2;
    describe_machine(&all.here);
    (void)fflush(stdout);
    for (int column = first; column < end; column++) run_column(&all, column);
    if (all.ran == 0) return complain(STATUS_MISUSED, "--only: names no case that can run here");
    print_table(&all, first, end);
    print_verdict(&all, wanted, seconds_now() - start);
    return all.failed > 0 ? STATUS_FAILED : STATUS_OK;
}

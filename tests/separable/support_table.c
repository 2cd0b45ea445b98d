/* Holds the table in docs/support.md to the library. */
#include "separable/separable.h"

#include <stdio.h>

static bool starts(const char *row, const char *words) {
    return strncmp(row, words, strlen(words)) == 0;
}

static uint8_t mask[13 * 13];
static array zero_field;

static rapel_problem problem_of(const char *row) {
    const rapel_axis axis = axis_of(NODES_DD, 13, 1);
    const rapel_axis unbounded = span(8, false, 0, 1, RAPEL_FREE, RAPEL_FREE);
    rapel_problem problem = {2, {axis, axis}};
    if (starts(row, "| One general axis"))
        stretch(&problem, 1, 0.5);
    else if (starts(row, "| Several general axes")) {
        make_robin(&problem.axis[0], 0, 1, 1);
        give_coefficients(&problem, 1, FORM_K);
    } else if (starts(row, "| Axisymmetric"))
        problem = whole_body(RAPEL_AXISYMMETRIC, 2, 8, true, RAPEL_DIRICHLET);
    else if (starts(row, "| With angles"))
        problem = whole_body(RAPEL_SPHERICAL, 3, 6, false, RAPEL_DIRICHLET);
    else if (starts(row, "| Nodes on a pole"))
        problem = whole_body(RAPEL_CYLINDRICAL, 2, 6, true, RAPEL_DIRICHLET);
    else if (starts(row, "| Compact, order 4"))
        problem.order = 4;
    else if (starts(row, "| Compact, order 6"))
        problem.order = 6;
    else if (starts(row, "| Wide"))
        problem.order = 8;
    else if (starts(row, "| Spectral"))
        problem.stencil = RAPEL_SPECTRAL;
    else if (starts(row, "| Free space"))
        problem = (rapel_problem){2, {unbounded, unbounded}};
    else if (starts(row, "| With a mask"))
        problem.mask = memset(mask, 1, sizeof mask / 2);
    else if (starts(row, "| With k or c"))
        problem.c = array_pointer(&zero_field);
    else
        require(starts(row, "| Uniform"), "unknown row %s", row);
    return problem;
}

/* The table's columns, after the first two. */
enum { FOURIER, REDUCTION, SCHUR_AND_HOSKINS, ON_CUDA, POSITIVE_LAMBDA, APPLY, COLUMNS };

static bool works(rapel_problem problem, rapel_method method, int column) {
    rapel_options options = variant;
    options.method = method;
    problem.lambda = column == POSITIVE_LAMBDA;
    rapel_plan *plan = NULL;
    rapel_status status = rapel_plan_create(&plan, &problem, &options);
    if (status == RAPEL_OK && column == APPLY) {
        array u = new_packed_array(problem_points(&problem), &variant);
        array f = new_packed_array(problem_points(&problem), &variant);
        double *zeros = new_doubles(problem_points(&problem));
        fill_array(&u, zeros);
        status = rapel_apply(plan, array_pointer(&u), array_pointer(&f), NULL);
        read_array(&f, zeros);
        free(zeros);
        free_array(&u);
        free_array(&f);
    }
    rapel_plan_destroy(plan);
    require(status == RAPEL_OK || status == RAPEL_ERROR_UNSUPPORTED, "%s", rapel_last_error());
    return status == RAPEL_OK;
}

static void check_row(const char *row) {
    static const rapel_method methods[COLUMNS][3] = {
        {RAPEL_FOURIER, RAPEL_FOURIER, RAPEL_FOURIER},
        {RAPEL_BUNEMAN, RAPEL_BUNEMAN_COMPACT, RAPEL_FACR},
        {RAPEL_SCHUR, RAPEL_HOSKINS, RAPEL_HOSKINS}};
    const rapel_problem problem = problem_of(row);
    const bool on_cuda = variant.backend == RAPEL_CUDA;
    bool stated[COLUMNS];
    const char *cell = row + 1;
    for (int column = -1; column < COLUMNS; column++) {
        cell = strchr(cell, '|');
        require(cell++, "short row %s", row);
        if (column >= 0) stated[column] = starts(cell, " yes");
    }
    for (int column = 0; column < COLUMNS; column++)
        for (int i = 0; i < 3 && (column != ON_CUDA || on_cuda); i++)
            require(works(problem, methods[column][i], column) ==
                        (stated[column] && (stated[ON_CUDA] || !on_cuda)),
                    "column %d is wrong in %s", column, row);
}

static void the_table_is_true(void **state) {
    (void)state;
    FILE *page = fopen(DOCS "/support.md", "r");
    require(page, "the page is missing");
    char line[512];
    int rows = 0;
    zero_field = new_packed_array(COUNT(mask), &variant);
    fill_array(&zero_field, (double[COUNT(mask)]){0});
    while (fgets(line, sizeof line, page))
        if (starts(line, "| ") && !starts(line, "| Problem")) {
            check_row(line);
            rows++;
        }
    free_array(&zero_field);
    require(fclose(page) == 0 && rows == 13, "read %d rows", rows);
}

int run_support_table(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_table_is_true)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

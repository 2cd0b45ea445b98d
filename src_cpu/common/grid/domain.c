#include "grid/domain.h"

static double pull_of(const rapel_axis *axis, int side) {
    return axis->boundary[side] == RAPEL_ROBIN ? axis->robin[side].alpha
                                               : axis->boundary[side] == RAPEL_DIRICHLET;
}

static rapel_status tabulate(const rapel_axis *given, const rapel_grid_axis *from, double gain,
                             rapel_arena *arena, rapel_domain_axis *to) {
    const int64_t n = from->points;
    const rapel_family family = rapel_grid_family(from);
    double *mass = NULL;
    RAPEL_NEW(mass, arena, RAPEL_AXIS_TABLES * n);
    double *per_mass = mass + n;
    double *angular = per_mass + n;
    double *reaction = angular + n;
    double *link = reaction + n;
    rapel_point_at_tables(to, mass);
    for (int64_t j = 0, i = from->first; j < family.n; j++, i++) {
        const rapel_family_row *row = rapel_family_row_at(&family, j);
        mass[i] = row->mass;
        per_mass[i] = 1 / row->mass;
        const bool on_pole = (j == 0 && to->pole[0]) || (j == family.n - 1 && to->pole[1]);
        angular[i] = on_pole ? 0 : row->angular;
        reaction[i] = given && given->c ? gain * given->c[i] : 0;
        link[i] = n > 1 ? row->upper / (from->spacing * from->spacing) : 0;
    }
    for (int side = 0; side < 2 && given && !to->periodic && family.n > 0; side++) {
        to->pull[side] = pull_of(given, side);
        to->wall_link[side] =
            -from->data_weight[side] * to->pull[side] * mass[from->first + side * (family.n - 1)];
        if (to->has_wall_nodes[side]) link[side * (n - 2)] = to->wall_link[side];
    }
    return RAPEL_OK;
}

rapel_domain rapel_domain_shape(const rapel_grid *grid, rapel_axis_order order,
                                rapel_precision precision) {
    const rapel_source source = rapel_grid_source(grid, order);
    rapel_domain domain = {.precision = precision, .gain = scalbn(1, 2 * grid->unit)};
    for (int64_t place = 0, stride = 1; place < 3; stride *= domain.axis[place++].n) {
        const int number = order.axis[place];
        const rapel_grid_axis *from = &grid->axis[number];
        rapel_domain_axis *axis = &domain.axis[place];
        *axis = (rapel_domain_axis){
            .n = from->points, .stride = stride, .periodic = rapel_line_is_periodic(&from->line)};
        for (int other = 0; other < 3; other++)
            axis->divided[other] = rapel_grid_is_angle(grid, number) && order.axis[other] < number;
        for (int side = 0; side < 2; side++) {
            axis->has_wall_nodes[side] = from->line.end[side] == RAPEL_END_DIRICHLET_NODE;
            axis->pole[side] = rapel_grid_joins_pole(grid, number, side);
            axis->wall_data[side] = source.face[place][side];
            axis->wall_data[side].origin = 0;
        }
    }
    return domain;
}

rapel_strided rapel_packed_array(const rapel_grid *grid, rapel_axis_order order, int face_axis) {
    rapel_strided array = {.member_stride = 1};
    for (int number = 0; number < 3; number++) {
        for (int place = 0; place < 3; place++)
            if (order.axis[place] == number) array.stride[place] = array.member_stride;
        array.member_stride *= rapel_grid_values_along(grid, number, face_axis);
    }
    return array;
}

rapel_status rapel_describe_domain(const rapel_problem *problem, const rapel_grid *grid,
                                   rapel_precision precision, rapel_arena *arena,
                                   rapel_domain *domain) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    *domain = rapel_domain_shape(grid, order, precision);
    domain->k = rapel_packed_array(grid, order, RAPEL_NO_FACES);
    domain->k.member_stride = 0;
    domain->c = domain->k;
    for (int place = 0; place < 3; place++) {
        const int number = order.axis[place];
        const rapel_axis *given = number < grid->dims ? &problem->axis[number] : NULL;
        domain->axis[place].cells = given && given->centering == RAPEL_CELLS;
        domain->k_faces[place] = rapel_packed_array(grid, order, number);
        domain->k_faces[place].member_stride = 0;
        RAPEL_TRY(tabulate(given, &grid->axis[number], domain->gain, arena, &domain->axis[place]));
    }
    return RAPEL_OK;
}

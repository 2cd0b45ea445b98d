#include "common/grid/domain.h"

static double pull_of(const rapel_axis *axis, int side) {
    return axis->boundary[side] == RAPEL_ROBIN ? axis->robin[side].alpha
                                               : axis->boundary[side] == RAPEL_DIRICHLET;
}

static rapel_status tabulate(const rapel_axis *given, const rapel_grid_axis *from,
                             rapel_arena *arena, rapel_domain_axis *to) {
    const int64_t n = from->points;
    const rapel_chain chain = rapel_grid_chain(from);
    double *mass = NULL;
    RAPEL_NEW(mass, arena, RAPEL_AXIS_TABLES * n);
    double *per_mass = mass + n;
    double *bend = per_mass + n;
    double *reaction = bend + n;
    double *link = reaction + n;
    rapel_point_at_tables(to, mass);
    for (int64_t j = 0, i = from->first; j < chain.n; j++, i++) {
        const rapel_chain_row *row = rapel_chain_row_at(&chain, j);
        mass[i] = row->mass;
        per_mass[i] = 1 / row->mass;
        bend[i] = row->bend;
        reaction[i] = given && given->c ? given->c[i] : 0;
        link[i] = n > 1 ? row->upper / (from->spacing * from->spacing) : 0;
    }
    for (int side = 0; side < 2 && given && !to->ring && chain.n > 0; side++) {
        to->wall_link[side] = -from->data_weight[side] * pull_of(given, side) *
                              mass[from->first + side * (chain.n - 1)];
        if (to->has_wall_nodes[side]) link[side * (n - 2)] = to->wall_link[side];
    }
    return RAPEL_OK;
}

rapel_status rapel_describe_domain(const rapel_problem *problem, const rapel_grid *grid,
                                   rapel_precision precision, rapel_arena *arena,
                                   rapel_domain *domain) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    const rapel_source source = rapel_grid_source(grid, order);
    const int64_t packed[3] = {1, grid->axis[0].points,
                               grid->axis[0].points * grid->axis[1].points};
    *domain = (rapel_domain){.precision = precision};
    for (int64_t place = 0, stride = 1; place < 3; stride *= domain->axis[place++].n) {
        const int number = order.axis[place];
        const rapel_axis *given = number < grid->dims ? &problem->axis[number] : NULL;
        const rapel_grid_axis *from = &grid->axis[number];
        rapel_domain_axis *axis = &domain->axis[place];
        *axis = (rapel_domain_axis){.n = from->points,
                                    .stride = stride,
                                    .ring = rapel_line_is_ring(&from->line),
                                    .cells = given && given->centering == RAPEL_CELLS};
        for (int other = 0; other < 3; other++)
            axis->divided[other] = rapel_grid_is_angle(grid, number) && order.axis[other] < number;
        for (int side = 0; side < 2; side++) {
            axis->has_wall_nodes[side] = from->line.end[side] == RAPEL_END_DIRICHLET_NODE;
            axis->wall_data[side] = source.face[place][side];
            axis->wall_data[side].origin = 0;
        }
        domain->k.stride[place] = domain->c.stride[place] = packed[number];
        RAPEL_TRY(tabulate(given, from, arena, axis));
    }
    return RAPEL_OK;
}

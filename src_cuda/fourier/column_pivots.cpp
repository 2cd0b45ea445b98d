// Lays the multipliers of tridiagonal/pivots.h out by partitions, as columns.hpp describes.
#include "fourier/columns.hpp"

namespace rapel {
namespace {

double multiplier_of(double stored) {
    return RAPEL_IS_DISTANCE_FROM_ONE(stored) ? 1 + stored : stored;
}

double distance_of(double stored) {
    return RAPEL_IS_DISTANCE_FROM_ONE(stored) ? -stored : 1 - stored;
}

double gain_of_y(const rapel_decomposition &spec, int64_t row) {
    return -spec.spacing / rapel_family_link(&spec.family, row);
}

// Rows of padding, and all those of the singular column, have a multiplier of one.
struct Pivots {
    const rapel_pivot_request &request;
    const Columns &columns;
    rapel_pivot_table table;
    int rows; // in a partition

    int64_t group_of(int64_t column) const { return column / request.width; }

    double entry(int64_t column, int64_t number) const {
        if (column == 0 && columns.sweeps_singular) return 0;
        return rapel_real_get(table.values, number * request.width + column % request.width,
                              request.precision);
    }

    double stored(int64_t column, int64_t row) const {
        return row < 0 ? 0 : entry(column, rapel_pivot_entry(&table, group_of(column), row));
    }
};

// Where one column's values go in a table of sectors.
struct Sectors {
    void *values;
    int64_t first;
    const rapel_pivot_request &request;

    // Returns the value as it is stored.
    double put(int64_t number, double value) const {
        const int64_t place = first + number * request.width;
        rapel_real_set(values, place, request.precision, value);
        return rapel_real_get(values, place, request.precision);
    }
};

// The first multiplier's sign tells the way in which they are stored, so it has the last word.
bool are_near_one(const Pivots &pivots, int64_t column, int64_t first_row) {
    const double first = multiplier_of(pivots.stored(column, first_row));
    if (first <= 0 || first > 1) return first <= 0;
    double least = first;
    double most = first;
    for (int64_t row = first_row + 1; row < first_row + pivots.rows - 1; row++) {
        least = std::min(least, multiplier_of(pivots.stored(column, row)));
        most = std::max(most, multiplier_of(pivots.stored(column, row)));
    }
    return least >= 0.25 && most >= 0.875;
}

void fill_piece(const Pivots &pivots, int64_t column, int64_t first_row, const Sectors &piece) {
    const bool near_one = are_near_one(pivots, column, first_row);
    const int last = pivots.rows - 1;
    double loss = 0;
    for (int r = 0; r < last; r++) {
        const double stored = pivots.stored(column, first_row + r);
        const double distance = near_one ? -piece.put(r, -distance_of(stored))
                                         : 1 - piece.put(r, multiplier_of(stored));
        loss += distance * (1 - loss);
    }
    loss += distance_of(piece.put(last, pivots.stored(column, first_row + last))) * (1 - loss);
    piece.put(pivots.rows, loss);
}

void fill_constants(const Pivots &pivots, int64_t column, const Sectors &constants) {
    const rapel_pivot_request &request = pivots.request;
    const int64_t group = pivots.group_of(column);
    const double limit = constants.put(converged_multiplier, pivots.entry(column, group));
    const double last = constants.put(last_multiplier, pivots.stored(column, pivots.table.n - 1));
    double loss = 0;
    for (int r = 0; r < pivots.rows - 1; r++) loss += distance_of(limit) * (1 - loss);
    constants.put(converged_loss, loss + distance_of(limit) * (1 - loss));
    constants.put(last_loss, loss + distance_of(last) * (1 - loss));
    constants.put(closure_factor,
                  request.family->periodic
                      ? pivots.entry(column, rapel_closure_entry(&pivots.table, group))
                      : 0);
    rapel_system_terms terms;
    request.system(request.context, group, static_cast<int>(column % request.width), &terms);
    constants.put(column_gain, terms.gain * pivots.columns.scale);
}

rapel_status upload_multipliers(Builder &builder, const Pivots &pivots, ColumnTables &tables) {
    const rapel_pivot_request &request = pivots.request;
    EarlyPartitions *early = nullptr;
    RAPEL_NEW(early, builder.scratch, request.group_count);
    int64_t piece_count = 0;
    for (int64_t group = 0; group < request.group_count; group++) {
        const int64_t count =
            rapel_ceil_div(pivots.table.groups[group].depth + tables.padding, pivots.rows);
        early[group] = {static_cast<int>(piece_count), static_cast<int>(count)};
        if ((piece_count += count) > INT32_MAX)
            return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "n: too many pivots for the device");
    }
    const int64_t piece_bytes = piece_count * (pivots.rows + 1) * sector_bytes;
    const int64_t constant_bytes = request.group_count * column_constants * sector_bytes;
    char *pieces = nullptr;
    char *constants = nullptr;
    RAPEL_TRY(builder.stage(piece_bytes, &pieces));
    RAPEL_TRY(builder.stage(constant_bytes, &constants));
    for (int64_t column = 0; column < pivots.columns.pitch && constants != nullptr; column++) {
        const int64_t group = pivots.group_of(column);
        const auto sectors = [&](char *values, int64_t first) {
            return Sectors{values, first * request.width + column % request.width, request};
        };
        fill_constants(pivots, column, sectors(constants, group * column_constants));
        for (int64_t p = 0; p < early[group].count; p++)
            fill_piece(pivots, column, p * pivots.rows - tables.padding,
                       sectors(pieces, (early[group].first + p) * (pivots.rows + 1)));
    }
    RAPEL_TRY(builder.upload(early, request.group_count, &tables.early));
    RAPEL_TRY(builder.upload_bytes(pieces, piece_bytes, &tables.pieces));
    return builder.upload_bytes(constants, constant_bytes, &tables.constants);
}

rapel_status upload_row_gains(Builder &builder, const rapel_decomposition &spec, int rows,
                              Columns &columns) {
    const int64_t length = int64_t{columns.tables.partitions + 1} * rows;
    double *gains = nullptr;
    double volume = 0;
    double resistance = 0;
    RAPEL_NEW(gains, builder.scratch, 2 * length);
    for (int64_t j = 0, padded = columns.tables.padding; j < spec.family.n; j++, padded++) {
        volume += gains[padded] = spec.spacing * rapel_family_row_at(&spec.family, j)->mass;
        resistance += gains[length + padded] = gain_of_y(spec, j);
    }
    columns.per_volume = 1 / volume;
    columns.per_resistance = 1 / resistance;
    return builder.upload_rounded(gains, 2 * length, &columns.tables.row_gains);
}

struct Response {
    double loss, head;
};

Response tile_response(const Pivots &pivots, const rapel_decomposition &spec, int64_t column,
                       int64_t begin, int64_t end) {
    Response response = {0, 0};
    for (int64_t j = rapel_max(begin, 0); j < rapel_min(end, spec.family.n); j++) {
        const double stored = pivots.stored(column, j);
        const double kept = 1 - response.loss;
        if (j + 1 < spec.family.n || !amplifies(stored))
            response.head += kept * kept * multiplier_of(stored) * gain_of_y(spec, j);
        response.loss += kept * distance_of(stored);
    }
    return response;
}

rapel_status upload_responses(Builder &builder, const rapel_decomposition &spec,
                              const Pivots &pivots, Columns &columns) {
    const int64_t rows = int64_t{pivots.rows} * columns.team.size;
    const int64_t pitch = columns.pitch;
    double *values = nullptr;
    RAPEL_TRY(builder.stage(2 * pitch * columns.tiles, &values));
    for (int64_t tile = 0; tile < columns.tiles && values != nullptr; tile++)
        for (int64_t column = 0; column < pitch; column++) {
            double *loss = values + 2 * tile * pitch + column;
            const int64_t begin = tile * rows - columns.tables.padding;
            const bool as_before =
                begin - rows >= pivots.table.groups[pivots.group_of(column)].depth &&
                tile + 1 < columns.tiles;
            const Response response =
                as_before ? Response{loss[-2 * pitch], loss[-pitch]}
                          : tile_response(pivots, spec, column, begin, begin + rows);
            loss[0] = response.loss;
            loss[pitch] = response.head;
        }
    return builder.upload_rounded(values, 2 * pitch * columns.tiles, &columns.responses);
}

} // namespace

rapel_status compile_column_pivots(Builder &builder, const rapel_decomposition &spec,
                                   const rapel_pivot_request &request, Columns &columns) {
    Pivots pivots = {request, columns, {}, static_cast<int>(partition_bytes / builder.real_size())};
    RAPEL_TRY(rapel_pivot_table_create(&pivots.table, &request, builder.scratch, builder.scratch));
    RAPEL_TRY(upload_multipliers(builder, pivots, columns.tables));
    RAPEL_TRY(upload_row_gains(builder, spec, pivots.rows, columns));
    return columns.joined ? upload_responses(builder, spec, pivots, columns) : RAPEL_OK;
}

} // namespace rapel

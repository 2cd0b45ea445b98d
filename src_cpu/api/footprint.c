#include "api/footprint.h"

void rapel_lattice_add_axis(rapel_lattice *lattice, int64_t n, int64_t stride) {
    if (n <= 1 || stride == 0) return;
    const int64_t size = stride == INT64_MIN ? INT64_MAX : rapel_abs(stride);
    const int64_t span = rapel_size_times(n - 1, size);
    lattice->extent = rapel_size_plus(lattice->extent, span);
    if (stride < 0) lattice->lowest = -rapel_size_plus(-lattice->lowest, span);
    for (int axis = 0; axis < lattice->axes; axis++)
        if (lattice->stride[axis] == size) {
            lattice->n[axis] = rapel_size_plus(lattice->n[axis], n - 1);
            return;
        }
    int place = lattice->axes++;
    for (; place > 0 && lattice->stride[place - 1] < size; place--) {
        lattice->n[place] = lattice->n[place - 1];
        lattice->stride[place] = lattice->stride[place - 1];
    }
    lattice->n[place] = n;
    lattice->stride[place] = size;
}

static int64_t common_divisor(int64_t a, int64_t b) {
    return b == 0 ? a : common_divisor(b, a % b);
}

/* Whether the axes from `axis` on, which span `extent`, can sum to `wanted`. */
static bool reaches(const rapel_lattice *lattice, int axis, int64_t extent, int64_t wanted,
                    int64_t *budget) {
    if (wanted < 0 || wanted > extent) return false;
    if (axis == lattice->axes || --*budget < 0) return true;
    int64_t divisor = lattice->stride[axis];
    for (int later = axis + 1; later < lattice->axes; later++)
        divisor = common_divisor(divisor, lattice->stride[later]);
    if (wanted % divisor != 0) return false;
    const int64_t stride = lattice->stride[axis];
    const int64_t rest = extent - (lattice->n[axis] - 1) * stride;
    for (int64_t i = rapel_min(wanted / stride, lattice->n[axis] - 1);
         i >= 0 && wanted - i * stride <= rest; i--)
        if (reaches(lattice, axis + 1, rest, wanted - i * stride, budget)) return true;
    return false;
}

bool rapel_lattices_meet(const rapel_lattice *a, const void *a_start, const rapel_lattice *b,
                         const void *b_start, int64_t element_size) {
    const int64_t distance = (int64_t)((uintptr_t)b_start - (uintptr_t)a_start) / element_size;
    /* They meet if an offset into a plus one back from b's end spans the gap between those. */
    const int64_t gap = distance + b->lowest + b->extent - a->lowest;
    if (gap < 0 || gap > a->extent + b->extent) return false;
    rapel_lattice both = *a;
    for (int axis = 0; axis < b->axes; axis++)
        rapel_lattice_add_axis(&both, b->n[axis], b->stride[axis]);
    int64_t budget = 100000;
    return reaches(&both, 0, both.extent, gap, &budget);
}

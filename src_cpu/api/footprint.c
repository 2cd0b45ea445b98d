#include "api/footprint.h"

void rapel_footprint_add_axis(rapel_footprint *footprint, int64_t n, int64_t stride) {
    if (n <= 1 || stride == 0) return;
    const int64_t size = stride == INT64_MIN ? INT64_MAX : rapel_abs(stride);
    const int64_t span = rapel_size_times(n - 1, size);
    footprint->extent = rapel_size_plus(footprint->extent, span);
    if (stride < 0) footprint->lowest = -rapel_size_plus(-footprint->lowest, span);
    for (int axis = 0; axis < footprint->axes; axis++)
        if (footprint->stride[axis] == size) {
            footprint->n[axis] = rapel_size_plus(footprint->n[axis], n - 1);
            return;
        }
    int place = footprint->axes++;
    for (; place > 0 && footprint->stride[place - 1] < size; place--) {
        footprint->n[place] = footprint->n[place - 1];
        footprint->stride[place] = footprint->stride[place - 1];
    }
    footprint->n[place] = n;
    footprint->stride[place] = size;
}

static int64_t common_divisor(int64_t a, int64_t b) {
    return b == 0 ? a : common_divisor(b, a % b);
}

/* Whether the axes from `axis` on, which span `extent`, can sum to `wanted`. */
static bool reaches(const rapel_footprint *footprint, int axis, int64_t extent, int64_t wanted,
                    int64_t *budget) {
    if (wanted < 0 || wanted > extent) return false;
    if (axis == footprint->axes || --*budget < 0) return true;
    int64_t divisor = footprint->stride[axis];
    for (int later = axis + 1; later < footprint->axes; later++)
        divisor = common_divisor(divisor, footprint->stride[later]);
    if (wanted % divisor != 0) return false;
    const int64_t stride = footprint->stride[axis];
    const int64_t rest = extent - (footprint->n[axis] - 1) * stride;
    for (int64_t i = rapel_min(wanted / stride, footprint->n[axis] - 1);
         i >= 0 && wanted - i * stride <= rest; i--)
        if (reaches(footprint, axis + 1, rest, wanted - i * stride, budget)) return true;
    return false;
}

bool rapel_footprints_meet(const rapel_footprint *a, const void *a_start, const rapel_footprint *b,
                           const void *b_start, int64_t element_size) {
    const int64_t distance = (int64_t)((uintptr_t)b_start - (uintptr_t)a_start) / element_size;
    /* They meet if an offset into a plus one back from b's end spans the distance between those. */
    const int64_t separation = distance + b->lowest + b->extent - a->lowest;
    if (separation < 0 || separation > a->extent + b->extent) return false;
    rapel_footprint both = *a;
    for (int axis = 0; axis < b->axes; axis++)
        rapel_footprint_add_axis(&both, b->n[axis], b->stride[axis]);
    int64_t budget = 100000;
    return reaches(&both, 0, both.extent, separation, &budget);
}

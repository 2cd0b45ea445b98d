#include "picture.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>

static void paint(png_byte pixel[3], double value) {
    static const double warm[3] = {178, 24, 43};
    static const double cold[3] = {33, 102, 172};
    const double *end = value > 0 ? warm : cold;
    for (int channel = 0; channel < 3; channel++)
        pixel[channel] = (png_byte)(250 + (end[channel] - 250) * pow(fabs(value), 0.7));
}

static double value_at(const panel *field, int i, int n) {
    return field->values[i / n * field->row_stride + i % n];
}

bool write_picture(const char *path, const panel *panels, int count, int n) {
    const int gap = 4;
    const int width = count * (n + gap) - gap;
    png_image image = {
        .version = PNG_IMAGE_VERSION, .width = width, .height = n, .format = PNG_FORMAT_RGB};
    png_byte(*pixels)[3] = calloc((size_t)width * n, sizeof *pixels);
    if (!pixels) return false;
    for (int k = 0; k < count; k++) {
        double largest = 1e-300;
        for (int i = 0; i < n * n; i++) largest = fmax(largest, fabs(value_at(&panels[k], i, n)));
        for (int i = 0; i < n * n; i++)
            paint(pixels[(n - 1 - i / n) * width + k * (n + gap) + i % n],
                  value_at(&panels[k], i, n) / largest);
    }
    const bool written = png_image_write_to_file(&image, path, 0, pixels, 0, NULL);
    free(pixels);
    return written;
}

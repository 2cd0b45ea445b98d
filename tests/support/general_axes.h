/* Stretched axes and coefficients for tests. Each axis number owns one set of tables, which last
 * until that axis is changed again. */
#pragma once

#include "support/fields.h"

/* Of point i, and of the face before it; i may be one beyond a periodic axis. */
long double point_at(const rapel_axis *axis, int64_t i);
long double face_at(const rapel_axis *axis, int64_t i);

/* Moves the marks smoothly, so that spacings vary by (1 + strength) / (1 - strength). */
void stretch(rapel_problem *problem, int number, double strength);

typedef enum { NO_COEFFICIENTS, FORM_A, FORM_ABC, FORM_K, FORM_KC, COEFFICIENT_FORMS } form;

/* The coefficients are these functions, of period one. */
double diffusion_at(double x);
double diffusion_slope_at(double x);
double drift_at(double x);
double reaction_at(double x);
void give_coefficients(rapel_problem *problem, int number, form kind);

void make_robin(rapel_axis *axis, int side, double alpha, double beta);

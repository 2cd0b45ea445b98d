/* Axes that are stretched, curved, or have coefficients or Robin sides, as symmetric families. */
#pragma once

#include "grid/grid.h"
#include "grid/staggering.h"

/* How the faces across an axis grow along it. */
typedef enum { RAPEL_FLAT, RAPEL_RADIUS, RAPEL_SPHERICAL_RADIUS, RAPEL_COLATITUDE } rapel_curvature;

rapel_curvature rapel_curvature_of(rapel_geometry geometry, int axis);

/* Of point i, and of the face before it, for i up to n. An end node lies on its outer face. */
double rapel_point_position(const rapel_axis *axis, int64_t i);
double rapel_face_position(const rapel_axis *axis, int64_t i);

bool rapel_axis_is_general(const rapel_axis *axis, rapel_curvature curvature);

/* Fills in the rows and what follows from them. Refuses convection that cannot be symmetrised. */
rapel_status rapel_discretise_axis(const rapel_axis *given, const char *name,
                                   rapel_curvature curvature, rapel_arena *arena,
                                   rapel_grid_axis *axis);

/* `has_angles`: the axis is a radius, and the grid has an angle around it. */
rapel_status rapel_stagger_axis(const rapel_axis *given, rapel_curvature curvature, bool has_angles,
                                rapel_arena *arena, rapel_staggered_axis *axis);

/* Makes the weights, point by point, of the data on walls across an angle. */
rapel_status rapel_scale_wall_data(rapel_grid *grid, rapel_arena *arena);

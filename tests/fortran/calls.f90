! Every procedure of the module, on arrays as Fortran codes hold them.
module listening
    use, intrinsic :: iso_c_binding
    implicit none (type, external)
    public
    real(c_double) :: heard = -1
contains
    integer(c_int) function listen(fraction, context) bind(c)
        real(c_double), value :: fraction
        type(c_ptr), value :: context
        heard = fraction
        listen = merge(1, 0, c_associated(context))
    end function listen
end module listening

program calls
    use, intrinsic :: iso_c_binding
    use listening
    use rapel
    implicit none (type, external)
    integer, parameter :: dp = c_double, nx = 12, ny = 9, nz = 7

    call sections_with_halos()
    call boundary_data_in_floats()
    call regions()
    call staggered_fields()
    call staggered_floats()
    call moving_walls()
    call blocks()
    call mistakes()
    call questions()

contains

    subroutine expect(condition, what)
        logical, intent(in) :: condition
        character(len=*), intent(in) :: what
        if (.not. condition) error stop what // ": " // rapel_last_error()
    end subroutine expect

    subroutine ok(status)
        integer, intent(in) :: status
        call expect(status == RAPEL_OK, "a call failed")
    end subroutine ok

    subroutine refused(status, words)
        integer, intent(in) :: status
        character(len=*), intent(in) :: words
        call expect(status == RAPEL_ERROR_ARGUMENT, words)
        call expect(index(rapel_last_error(), words) > 0, words)
    end subroutine refused

    type(rapel_problem) function box(dims)
        integer, intent(in) :: dims
        box%dims = dims
        box%axis%n = [nx, ny, nz]
        box%axis%hi = box%axis%n
    end function box

    ! As a solver's own routine would take it.
    subroutine solve_in_place(plan, interior)
        type(rapel_plan), intent(in) :: plan
        real(dp), intent(inout) :: interior(:, :, :)
        call ok(rapel_solve(plan, interior))
    end subroutine solve_in_place

    subroutine sections_with_halos()
        real(dp) :: exact(0:nx + 1, 0:ny + 1, 0:nz + 1), f(nx, ny, nz), norms(2)
        real(dp) :: p(-1:nx + 2, -1:ny + 2, -1:nz + 2), many(2 * nx, ny, nz, 3)
        type(rapel_plan) :: plan
        call random_number(exact)
        exact([0, nx + 1], :, :) = -exact([1, nx], :, :)
        exact(:, [0, ny + 1], :) = -exact(:, [1, ny], :)
        exact(:, :, [0, nz + 1]) = -exact(:, :, [1, nz])
        associate (inner => exact(1:nx, 1:ny, 1:nz))
            f = exact(0:nx - 1, 1:ny, 1:nz) + exact(2:, 1:ny, 1:nz) + exact(1:nx, 0:ny - 1, 1:nz) &
                + exact(1:nx, 2:, 1:nz) + exact(1:nx, 1:ny, 0:nz - 1) + exact(1:nx, 1:ny, 2:) &
                - 8 * inner
            call ok(rapel_plan_create(plan, box(3)))
            call ok(rapel_plan_set_lambda(plan, -2.0_dp))

            p = 7
            p(1:nx, 1:ny, 1:nz) = f
            call solve_in_place(plan, p(1:nx, 1:ny, 1:nz))
            call expect(all(abs(p(1:nx, 1:ny, 1:nz) - inner) < 1e-14_dp), "in place")
            call expect(count(p > 6) == size(p) - size(f), "the halos")

            call ok(rapel_apply(plan, inner, p(1:nx, 1:ny, 1:nz)))
            call expect(all(abs(p(1:nx, 1:ny, 1:nz) - f) < 1e-14_dp), "apply")

            many(1::2, :, :, 1) = f
            many(1::2, :, :, 3) = 2 * f
            call ok(rapel_solve(plan, many(1::2, :, :, ::2), many(2::2, :, :, 3:1:-2)))
            call expect(all(abs(many(2::2, :, :, 1) - 2 * inner) < 1e-14_dp), "a batch")
            call ok(rapel_residual(plan, many(1::2, :, :, ::2), many(2::2, :, :, ::2), norms))
            call expect(all(abs(norms - [1.0_dp, 0.5_dp]) < 1e-14_dp), "swapped members' residuals")
        end associate
        call rapel_plan_destroy(plan)
    end subroutine sections_with_halos

    subroutine boundary_data_in_floats()
        real(c_float), target :: u(nx, ny), low(ny), high(ny), offsets(1)
        real(c_double), target :: doubles(ny)
        type(rapel_problem) :: problem
        type(rapel_solve_args) :: args
        type(rapel_plan) :: plan
        integer :: i
        problem = box(2)
        problem%axis(1)%boundary = [RAPEL_DIRICHLET, RAPEL_ROBIN]
        problem%axis(1)%robin(2) = rapel_robin_weights(alpha=1, beta=3)
        problem%axis(2)%boundary = RAPEL_PERIODIC
        call ok(rapel_plan_create(plan, problem, rapel_options(precision=RAPEL_F32)))
        u = 0
        doubles = 0
        offsets = 1
        low = 1
        high = 1 + nx + 3
        args%boundary(1, 1) = c_loc(low)
        call ok(rapel_set_boundary(plan, args, 2, 1, high))
        call ok(rapel_address_of(offsets, RAPEL_F32, args%offset))
        call refused(rapel_set_boundary(plan, args, 2, 1, doubles), "kind")
        call refused(rapel_set_boundary(plan, args, 2, 1, high(2:)), "must be 9 for each")
        call refused(rapel_set_boundary(plan, args, 2, 1, u(3, :)), "contiguous")
        call refused(rapel_set_boundary(plan, args, 2, 3, high), "axis")
        call refused(rapel_address_of(high, RAPEL_F64, args%guess), "kind")
        call ok(rapel_solve(plan, u, args=args))
        call expect(all(abs(u(:, 4) - [(i + 0.5, i=1, nx)]) < 1e-5) .and. abs(offsets(1)) <= 0, &
            "u = 1 + x")
        call rapel_plan_destroy(plan)
    end subroutine boundary_data_in_floats

    subroutine regions()
        integer(c_int8_t), target :: mask(nx, ny)
        integer(c_int), target :: steps
        real(dp), target :: k(nx, ny), f(nx, ny), u(nx, ny), halved(nx, ny)
        type(rapel_problem) :: problem
        type(rapel_options) :: options
        type(rapel_plan_info) :: info
        type(rapel_plan) :: plan
        mask = 1
        mask(4:6, 3:5) = 0
        call random_number(k)
        k = k + 1
        f = mask
        problem = box(2)
        problem%mask = c_loc(mask)
        problem%k = c_loc(k)
        options%progress = c_funloc(listen)
        call ok(rapel_plan_create(plan, problem, options))
        call ok(rapel_plan_get_info(plan, info))
        call expect(heard >= 1 .and. info%border_points == 8, "planning")
        call expect(rapel_approach_name(info%approach) == "conjugate_gradients", "the approach")
        call ok(rapel_solve(plan, f, u, rapel_solve_args(iterations=c_loc(steps))))
        k = 2 * k
        call ok(rapel_plan_set_coefficients(plan, k=c_loc(k)))
        call ok(rapel_plan_set_layouts(plan, 1, rapel_layout_of(f, 2), rapel_layout()))
        call ok(rapel_solve(plan, c_loc(f), c_loc(halved)))
        call expect(steps > 1 .and. all(abs(2 * halved - u) < 1e-11_dp) .and. u(1, 1) < 0, &
            "twice k")
        call rapel_plan_destroy(plan)
        options%progress_context = c_loc(k)
        call expect(rapel_plan_create(plan, problem, options) == RAPEL_ERROR_CANCELLED, &
            "cancelling")
    end subroutine regions

    ! Dirichlet sides at unit spacing, so the point beyond a side has minus the value inside it.
    subroutine staggered_fields()
        real(dp), target :: k_x(nx + 1, ny), k_y(nx, ny + 1)
        real(dp) :: exact(0:nx + 1, 0:ny + 1), phi(nx, ny), u(nx + 1, ny), v(nx, ny + 1)
        real(dp) :: flux_x(nx + 1, ny), flux_y(nx, ny + 1)
        type(rapel_problem) :: problem
        type(rapel_plan_info) :: info
        type(rapel_plan) :: plan
        call random_number(exact)
        exact([0, nx + 1], :) = -exact([1, nx], :)
        exact(:, [0, ny + 1]) = -exact(:, [1, ny])
        k_x = 1
        k_y = 1
        problem = box(2)
        problem%k_faces(:2) = [c_loc(k_x), c_loc(k_y)]
        call ok(rapel_plan_create(plan, problem, rapel_options(preconditioner=RAPEL_MULTIGRID)))
        call ok(rapel_plan_get_info(plan, info))
        call expect(rapel_preconditioner_name(info%preconditioner) == "multigrid", "multigrid")
        call random_number(k_x)
        k_x(5, :4) = 0
        k_y = 3
        call ok(rapel_plan_set_face_coefficients(plan, [c_loc(k_x), c_loc(k_y)]))
        flux_x = k_x * (exact(1:, 1:ny) - exact(:nx, 1:ny))
        flux_y = k_y * (exact(1:nx, 1:) - exact(1:nx, :ny))

        call ok(rapel_gradient(plan, exact(1:nx, 1:ny), u, v, kind=RAPEL_FLUX))
        call expect(all(abs(u - flux_x) < 1e-14_dp) .and. all(abs(v - flux_y) < 1e-14_dp), "flux")
        call ok(rapel_divergence(plan, phi, u, v))
        call expect(all(abs(u(2:, :) - u(:nx, :) + v(:, 2:) - v(:, :ny) - phi) < 1e-13_dp), &
            "divergence")
        call ok(rapel_project(plan, phi, u, v))
        call expect(all(abs(phi - exact(1:nx, 1:ny)) < 1e-10_dp) .and. all(abs(u) < 1e-10_dp) &
            .and. all(abs(v) < 1e-10_dp), "projection")
        call refused(rapel_project(plan, phi, v, u), "x: must have the shape 13 9")
        call refused(rapel_project(plan, phi, u), "y: must have the shape 12 10")
        call refused(rapel_divergence(plan, phi, u, v, v), "z: is given")
        call rapel_plan_destroy(plan)
    end subroutine staggered_fields

    subroutine staggered_floats()
        real(c_float) :: exact(nx, 2), phi(nx, 2), u(nx, 2)
        type(rapel_problem) :: problem
        type(rapel_plan) :: plan
        problem = box(1)
        problem%axis(1)%boundary = RAPEL_PERIODIC
        call ok(rapel_plan_create(plan, problem, rapel_options(precision=RAPEL_F32)))
        call random_number(exact)
        call ok(rapel_gradient(plan, exact, u, kind=RAPEL_AT_POINTS))
        call expect(all(abs(2 * u - cshift(exact, 1) + cshift(exact, -1)) < 1e-6), "at points")
        u = exact
        call ok(rapel_project(plan, phi, u))
        call expect(all(abs(u - spread(sum(exact, 1) / nx, 1, nx)) < 1e-5), "the mean is left")
        call ok(rapel_divergence(plan, phi, exact))
        call expect(all(abs(phi - cshift(exact, 1) + exact) < 1e-6), "a periodic divergence")
        call rapel_plan_destroy(plan)
    end subroutine staggered_floats

    ! u is 0 at x = 0 and 1 on a wall, and a straight line between.
    subroutine moving_walls()
        real(dp), target :: x(nx), level_set(nx), ones(nx), u(nx)
        integer(c_int8_t), target :: mask(nx)
        type(rapel_problem) :: problem
        type(rapel_plan) :: plan
        problem = box(1)
        call ok(rapel_axis_points(problem%axis(1), x))
        level_set = x - 5.2_dp
        ones = 1
        problem%level_set = c_loc(level_set)
        call ok(rapel_plan_create(plan, problem, &
            rapel_options(approach=RAPEL_CONJUGATE_GRADIENTS)))
        level_set = x - 7.8_dp
        call ok(rapel_plan_set_level_set(plan, c_loc(level_set)))
        u = 0
        call ok(rapel_solve(plan, u, args=rapel_solve_args(level_set_data=c_loc(ones))))
        call expect(all(abs(u(:8) - x(:8) / 7.8_dp) < 1e-11_dp), "a level set")
        mask = merge(1_c_int8_t, 0_c_int8_t, x < 4)
        call ok(rapel_plan_set_mask(plan, c_loc(mask)))
        u = 1 - mask
        call ok(rapel_solve(plan, u))
        call expect(all(abs(u(:4) - x(:4) / 4.5_dp) < 1e-11_dp), "a mask")
        call rapel_plan_destroy(plan)
    end subroutine moving_walls

    subroutine blocks()
        real(dp), target :: diagonal(1), x(1, 2)
        type(rapel_plan) :: plan
        diagonal = -3
        x(1, :) = [-1, -5]
        call ok(rapel_plan_create_blocks(plan, &
            rapel_block_system(1, 2, rapel_tridiagonal(diagonal=c_loc(diagonal)))))
        call ok(rapel_solve(plan, x))
        call expect(all(abs(x(1, :) - [1, 2]) < 1e-14_dp), "blocks")
        call rapel_plan_destroy(plan)
    end subroutine blocks

    subroutine mistakes()
        real(dp) :: f(nx, ny), turned(ny, nx), many(nx, ny, 2), norms(1)
        real(c_float) :: floats(nx, ny)
        type(rapel_plan) :: plan
        call refused(rapel_solve(plan, f), "plan: has not been created")
        call refused(rapel_plan_create(plan, box(4)), "dims")
        call ok(rapel_plan_create(plan, box(2)))
        call refused(rapel_solve(plan, turned), "shape 12 9")
        call refused(rapel_solve(plan, f(:, 1)), "shape 12 9")
        call refused(rapel_solve(plan, f(:0, :)), "shape 12 9")
        call refused(rapel_solve(plan, f, many), "u: must have the shape of f")
        call refused(rapel_solve(plan, floats), "precision")
        call refused(rapel_residual(plan, many, many, norms), "norms")
        call rapel_plan_destroy(plan)
        call rapel_plan_destroy(plan)
    end subroutine mistakes

    subroutine questions()
        type(rapel_plan_info) :: info
        type(rapel_device_info) :: device
        integer(c_int64_t) :: n
        real(dp) :: points(2)
        call ok(rapel_plan_estimate(info, box(3), rapel_options(method=RAPEL_FACR)))
        call expect(rapel_method_name(info%method) == "facr" .and. info%host_bytes > 0, "estimate")
        call expect(rapel_backend_name(info%backend) == "cpu", "the back end")
        call expect(rapel_isa_name(RAPEL_ISA_AVX2) // rapel_status_name(0) == "avx2ok", "names")
        call expect(scan(rapel_version(), ".") > 0, "the version")
        call ok(rapel_axis_fast_size(rapel_axis(n=1021, hi=1), n))
        call ok(rapel_axis_points(rapel_axis(n=2, hi=1), points))
        call expect(n == 1024 .and. all(abs(points - [0.25_dp, 0.75_dp]) <= 0), "an axis")
        call refused(rapel_axis_points(rapel_axis(n=3, hi=1), points), "points")
        call expect(rapel_device_get_info(rapel_device_count(), device) /= RAPEL_OK, &
            "no such device")
    end subroutine questions
end program calls

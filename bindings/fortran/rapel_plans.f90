! Plans, and the calls that take arrays.
! Whatever holds addresses is a target, or gfortran assumes that nothing is written through them.
module rapel_plans
    use, intrinsic :: iso_c_binding
    use rapel_arrays
    use rapel_calls
    use rapel_types
    implicit none (type, external)
    private
    public :: rapel_plan, rapel_plan_create, rapel_plan_create_blocks, rapel_plan_destroy, &
        rapel_plan_set_lambda, rapel_plan_set_coefficients, rapel_plan_set_layouts, &
        rapel_plan_get_info, rapel_plan_estimate, rapel_layout_of, &
        rapel_plan_set_face_coefficients, rapel_plan_set_mask, rapel_plan_set_level_set, &
        rapel_solve, rapel_apply, rapel_residual, rapel_fit_arrays

    type :: rapel_plan
        type(c_ptr) :: handle = c_null_ptr
        integer :: dims = 0, precision = RAPEL_F64
        integer(c_int64_t) :: n(3) = 1
        logical :: is_periodic(3) = .false.
    end type rapel_plan

    interface rapel_solve
        module procedure solve_doubles, solve_floats, solve_addresses
    end interface rapel_solve

    interface rapel_apply
        module procedure apply_doubles, apply_floats, apply_addresses
    end interface rapel_apply

    interface rapel_residual
        module procedure residual_doubles, residual_floats, residual_addresses
    end interface rapel_residual

    interface rapel_layout_of
        module procedure layout_of_doubles, layout_of_floats
    end interface rapel_layout_of

contains

    integer function rapel_plan_create(plan, problem, options) result(status)
        type(rapel_plan), intent(out) :: plan
        type(rapel_problem), target, intent(in) :: problem
        type(rapel_options), target, intent(in), optional :: options
        type(rapel_options) :: chosen
        if (present(options)) chosen = options
        status = c_plan_create_sized(plan%handle, problem, c_sizeof(problem), &
            c_sizeof(problem%axis(1)), chosen, c_sizeof(chosen))
        plan = rapel_plan(plan%handle, problem%dims, chosen%precision, problem%axis%n, &
            problem%axis%boundary(1) == RAPEL_PERIODIC)
    end function rapel_plan_create

    integer function rapel_plan_create_blocks(plan, system, options) result(status)
        type(rapel_plan), intent(out) :: plan
        type(rapel_block_system), target, intent(in) :: system
        type(rapel_options), target, intent(in), optional :: options
        type(rapel_options) :: chosen
        if (present(options)) chosen = options
        status = c_plan_create_blocks_sized(plan%handle, system, c_sizeof(system), chosen, &
            c_sizeof(chosen))
        plan = rapel_plan(plan%handle, 2, chosen%precision, [system%n, system%blocks, 1_c_int64_t])
    end function rapel_plan_create_blocks

    integer function rapel_plan_estimate(info, problem, options) result(status)
        type(rapel_plan_info), intent(out) :: info
        type(rapel_problem), target, intent(in) :: problem
        type(rapel_options), target, intent(in), optional :: options
        type(rapel_options) :: chosen
        if (present(options)) chosen = options
        status = c_plan_estimate_sized(info, c_sizeof(info), problem, c_sizeof(problem), &
            c_sizeof(problem%axis(1)), chosen, c_sizeof(chosen))
    end function rapel_plan_estimate

    subroutine rapel_plan_destroy(plan)
        type(rapel_plan), intent(inout) :: plan
        call c_plan_destroy(plan%handle)
        plan = rapel_plan()
    end subroutine rapel_plan_destroy

    integer function rapel_plan_get_info(plan, info) result(status)
        type(rapel_plan), intent(in) :: plan
        type(rapel_plan_info), intent(out) :: info
        status = c_plan_get_info_sized(plan%handle, info, c_sizeof(info))
    end function rapel_plan_get_info

    integer function rapel_plan_set_lambda(plan, lambda) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_double), intent(in) :: lambda
        status = c_plan_set_lambda(plan%handle, lambda)
    end function rapel_plan_set_lambda

    integer function rapel_plan_set_coefficients(plan, k, c, stream) result(status)
        type(rapel_plan), intent(in) :: plan
        type(c_ptr), target, intent(in), optional :: k, c, stream
        status = c_plan_set_coefficients(plan%handle, or_null(k), or_null(c), or_null(stream))
    end function rapel_plan_set_coefficients

    ! k_faces has one address for each axis.
    integer function rapel_plan_set_face_coefficients(plan, k_faces, c, stream) result(status)
        type(rapel_plan), intent(in) :: plan
        type(c_ptr), target, intent(in) :: k_faces(:)
        type(c_ptr), target, intent(in), optional :: c, stream
        type(c_ptr) :: faces(3)
        faces = c_null_ptr
        faces(:min(size(k_faces), 3)) = k_faces(:min(size(k_faces), 3))
        status = c_plan_set_face_coefficients(plan%handle, faces, or_null(c), or_null(stream))
    end function rapel_plan_set_face_coefficients

    integer function rapel_plan_set_mask(plan, mask) result(status)
        type(rapel_plan), intent(in) :: plan
        type(c_ptr), target, intent(in) :: mask
        status = c_plan_set_mask(plan%handle, mask)
    end function rapel_plan_set_mask

    integer function rapel_plan_set_level_set(plan, level_set) result(status)
        type(rapel_plan), intent(in) :: plan
        type(c_ptr), target, intent(in) :: level_set
        status = c_plan_set_level_set(plan%handle, level_set)
    end function rapel_plan_set_level_set

    integer function rapel_plan_set_layouts(plan, batch, f_layout, u_layout) result(status)
        type(rapel_plan), intent(in) :: plan
        integer, intent(in) :: batch
        type(rapel_layout), intent(in) :: f_layout, u_layout
        status = c_plan_set_layouts(plan%handle, int(batch, c_int64_t), f_layout, u_layout)
    end function rapel_plan_set_layouts

    ! Checks the arrays against the plan, and fits the plan to them.
    integer function rapel_fit_arrays(plan, f, u) result(status)
        type(rapel_plan), intent(in) :: plan
        type(array_view), intent(in) :: f, u
        character(len=200) :: message
        message = ""
        associate (dims => plan%dims)
            if (.not. c_associated(plan%handle)) then
                message = "plan: has not been created"
            else if (f%size /= merge(4, 8, plan%precision == RAPEL_F32)) then
                message = "f: its kind is not the plan's options%precision"
            else if (f%rank < dims .or. f%rank > dims + 1 .or. any(f%n(:dims) /= plan%n(:dims)) &
                    .or. f%n(dims + 1) == 0) then
                write (message, "(a, *(1x, i0))") &
                    "f: must have, before an optional axis for a batch, the shape", plan%n(:dims)
            else if (u%rank /= f%rank .or. any(u%n /= f%n)) then
                message = "u: must have the shape of f"
            else if (any(mod([f%bytes, u%bytes], int(f%size, c_intptr_t)) /= 0)) then
                message = "f, u: their strides must be whole elements"
            else
                status = c_plan_set_layouts(plan%handle, f%n(dims + 1), layout_of(f, dims), &
                    layout_of(u, dims))
                return
            end if
        end associate
        ! Over MPI, this makes the other ranks fail too, where they would wait.
        status = c_plan_set_layouts(plan%handle, -1_c_int64_t, rapel_layout(), rapel_layout())
        status = c_refuse(RAPEL_ERROR_ARGUMENT, trim(message) // c_null_char)
    end function rapel_fit_arrays

    ! Without u, f is replaced by it.
    integer function solve_addresses(plan, f, u, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(c_ptr), target, intent(in) :: f
        type(c_ptr), target, intent(in), optional :: u
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_solve_args) :: given
        type(c_ptr) :: solved
        if (present(args)) given = args
        solved = f
        if (present(u)) solved = u
        status = c_solve_sized(plan%handle, f, solved, given, c_sizeof(given))
    end function solve_addresses

    integer function apply_addresses(plan, u, f, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(c_ptr), target, intent(in) :: u, f
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_solve_args) :: given
        if (present(args)) given = args
        status = c_apply_sized(plan%handle, u, f, given, c_sizeof(given))
    end function apply_addresses

    integer function residual_addresses(plan, f, u, norms, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(c_ptr), target, intent(in) :: f, u
        real(c_double), intent(out) :: norms(*)
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_solve_args) :: given
        if (present(args)) given = args
        status = c_residual_sized(plan%handle, f, u, given, c_sizeof(given), norms)
    end function residual_addresses

    integer function solve_views(plan, f, u, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(array_view), intent(in) :: f, u
        type(rapel_solve_args), target, intent(in), optional :: args
        status = rapel_fit_arrays(plan, f, u)
        if (status == RAPEL_OK) status = solve_addresses(plan, f%first, u%first, args)
    end function solve_views

    integer function apply_views(plan, u, f, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(array_view), intent(in) :: u, f
        type(rapel_solve_args), target, intent(in), optional :: args
        status = rapel_fit_arrays(plan, f, u)
        if (status == RAPEL_OK) status = apply_addresses(plan, u%first, f%first, args)
    end function apply_views

    integer function residual_views(plan, f, u, norms, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(array_view), intent(in) :: f, u
        real(c_double), intent(out) :: norms(:)
        type(rapel_solve_args), target, intent(in), optional :: args
        status = rapel_fit_arrays(plan, f, u)
        if (status /= RAPEL_OK) return
        if (size(norms) < f%n(plan%dims + 1)) then
            status = c_refuse(RAPEL_ERROR_ARGUMENT, "norms: needs one per member" // c_null_char)
        else
            status = residual_addresses(plan, f%first, u%first, norms, args)
        end if
    end function residual_views

    integer function solve_doubles(plan, f, u, args) result(status)
        type(rapel_plan), intent(in) :: plan
        ! f is written only if there is no u.
        ! allow(missing-intent)
        real(c_double), target :: f(..)
        real(c_double), target, intent(inout), optional :: u(..)
        type(rapel_solve_args), target, intent(in), optional :: args
        type(array_view) :: solved
        solved = describe(f)
        if (present(u)) solved = describe(u)
        status = solve_views(plan, describe(f), solved, args)
    end function solve_doubles

    integer function apply_doubles(plan, u, f, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_double), target, intent(in) :: u(..)
        real(c_double), target, intent(inout) :: f(..)
        type(rapel_solve_args), target, intent(in), optional :: args
        status = apply_views(plan, describe(u), describe(f), args)
    end function apply_doubles

    integer function residual_doubles(plan, f, u, norms, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_double), target, intent(in) :: f(..), u(..)
        real(c_double), intent(out) :: norms(:)
        type(rapel_solve_args), target, intent(in), optional :: args
        status = residual_views(plan, describe(f), describe(u), norms, args)
    end function residual_doubles

    type(rapel_layout) function layout_of_doubles(array, dims) result(layout)
        real(c_double), target, intent(in) :: array(..)
        integer, intent(in) :: dims
        layout = layout_of(describe(array), max(1, min(dims, 3)))
    end function layout_of_doubles

    integer function solve_floats(plan, f, u, args) result(status)
        type(rapel_plan), intent(in) :: plan
        ! allow(missing-intent)
        real(c_float), target :: f(..)
        real(c_float), target, intent(inout), optional :: u(..)
        type(rapel_solve_args), target, intent(in), optional :: args
        type(array_view) :: solved
        solved = describe(f)
        if (present(u)) solved = describe(u)
        status = solve_views(plan, describe(f), solved, args)
    end function solve_floats

    integer function apply_floats(plan, u, f, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_float), target, intent(in) :: u(..)
        real(c_float), target, intent(inout) :: f(..)
        type(rapel_solve_args), target, intent(in), optional :: args
        status = apply_views(plan, describe(u), describe(f), args)
    end function apply_floats

    integer function residual_floats(plan, f, u, norms, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_float), target, intent(in) :: f(..), u(..)
        real(c_double), intent(out) :: norms(:)
        type(rapel_solve_args), target, intent(in), optional :: args
        status = residual_views(plan, describe(f), describe(u), norms, args)
    end function residual_floats

    type(rapel_layout) function layout_of_floats(array, dims) result(layout)
        real(c_float), target, intent(in) :: array(..)
        integer, intent(in) :: dims
        layout = layout_of(describe(array), max(1, min(dims, 3)))
    end function layout_of_floats
end module rapel_plans

! The divergence, the gradient and the projection. With arrays, the scalar field comes first and
! then one component for each axis, and the projection is in place. With addresses they are as in C.
module rapel_staggered
    use, intrinsic :: iso_c_binding
    use rapel_arrays
    use rapel_calls
    use rapel_plans, only: rapel_fit_arrays, rapel_plan
    use rapel_types
    implicit none (type, external)
    private
    public :: rapel_divergence, rapel_gradient, rapel_project

    interface rapel_divergence
        module procedure divergence_doubles, divergence_floats, divergence_addresses
    end interface rapel_divergence

    interface rapel_gradient
        module procedure gradient_doubles, gradient_floats, gradient_addresses
    end interface rapel_gradient

    interface rapel_project
        module procedure project_doubles, project_floats, project_addresses
    end interface rapel_project

contains

    ! Checks the arrays against the plan, fits the plan to the scalar, and describes the rest.
    integer function fit(plan, scalar, views, on_faces, field, first) result(status)
        type(rapel_plan), intent(in) :: plan
        type(array_view), intent(in) :: scalar, views(3)
        logical, intent(in) :: on_faces
        type(rapel_vector_field), intent(out) :: field
        type(c_ptr), intent(out) :: first
        character(len=*), parameter :: names = "xyz"
        character(len=200) :: message
        integer(c_int64_t) :: n(4)
        integer :: axis
        first = scalar%first
        status = rapel_fit_arrays(plan, scalar, scalar)
        do axis = 1, 3
            if (status /= RAPEL_OK .or. (axis > plan%dims .and. views(axis)%size == 0)) cycle
            n = scalar%n
            if (on_faces .and. .not. plan%is_periodic(axis)) n(axis) = n(axis) + 1
            if (axis > plan%dims) then
                message = ": is given, but the plan has no such axis"
            else if (views(axis)%rank /= scalar%rank .or. any(views(axis)%n /= n)) then
                write (message, "(a, *(1x, i0))") ": must have the shape", n(:scalar%rank)
            else if (any(mod(views(axis)%bytes, int(scalar%size, c_intptr_t)) /= 0)) then
                message = ": its strides must be whole elements"
            else
                field%component(axis) = views(axis)%first
                field%layout(axis) = layout_of(views(axis), plan%dims)
                cycle
            end if
            status = c_refuse(RAPEL_ERROR_ARGUMENT, &
                names(axis:axis) // trim(message) // c_null_char)
        end do
    end function fit

    integer function kind_of(kind)
        integer, intent(in), optional :: kind
        kind_of = RAPEL_ON_FACES
        if (present(kind)) kind_of = kind
    end function kind_of

    integer function divergence_addresses(plan, v, f, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(rapel_vector_field), target, intent(in) :: v
        type(c_ptr), target, intent(in) :: f
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_solve_args) :: given
        if (present(args)) given = args
        status = c_divergence_sized(plan%handle, v, f, given, c_sizeof(given))
    end function divergence_addresses

    integer function gradient_addresses(plan, u, gradient, kind, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(c_ptr), target, intent(in) :: u
        type(rapel_vector_field), target, intent(in) :: gradient
        integer, intent(in), optional :: kind
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_solve_args) :: given
        if (present(args)) given = args
        status = c_gradient_sized(plan%handle, u, gradient, kind_of(kind), given, c_sizeof(given))
    end function gradient_addresses

    integer function project_addresses(plan, v, projected, phi, args) result(status)
        type(rapel_plan), intent(in) :: plan
        type(rapel_vector_field), target, intent(in) :: v, projected
        type(c_ptr), target, intent(in) :: phi
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_solve_args) :: given
        if (present(args)) given = args
        status = c_project_sized(plan%handle, v, projected, phi, given, c_sizeof(given))
    end function project_addresses

    integer function divergence_doubles(plan, f, x, y, z, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_double), target, intent(inout) :: f(..)
        real(c_double), target, intent(in) :: x(..)
        real(c_double), target, intent(in), optional :: y(..), z(..)
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_vector_field) :: v
        type(c_ptr) :: first
        status = fit(plan, describe(f), components_doubles(x, y, z), .true., v, first)
        if (status == RAPEL_OK) status = divergence_addresses(plan, v, first, args)
    end function divergence_doubles

    integer function gradient_doubles(plan, u, x, y, z, kind, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_double), target, intent(in) :: u(..)
        real(c_double), target, intent(inout) :: x(..)
        real(c_double), target, intent(inout), optional :: y(..), z(..)
        integer, intent(in), optional :: kind
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_vector_field) :: gradient
        type(c_ptr) :: first
        status = fit(plan, describe(u), components_doubles(x, y, z), &
            kind_of(kind) /= RAPEL_AT_POINTS, gradient, first)
        if (status == RAPEL_OK) status = gradient_addresses(plan, first, gradient, kind, args)
    end function gradient_doubles

    integer function project_doubles(plan, phi, x, y, z, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_double), target, intent(inout) :: phi(..), x(..)
        real(c_double), target, intent(inout), optional :: y(..), z(..)
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_vector_field) :: v
        type(c_ptr) :: first
        status = fit(plan, describe(phi), components_doubles(x, y, z), .true., v, first)
        if (status == RAPEL_OK) status = project_addresses(plan, v, v, first, args)
    end function project_doubles

    function components_doubles(x, y, z) result(views)
        real(c_double), target, intent(in) :: x(..)
        real(c_double), target, intent(in), optional :: y(..), z(..)
        type(array_view) :: views(3)
        views(1) = describe(x)
        if (present(y)) views(2) = describe(y)
        if (present(z)) views(3) = describe(z)
    end function components_doubles

    integer function divergence_floats(plan, f, x, y, z, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_float), target, intent(inout) :: f(..)
        real(c_float), target, intent(in) :: x(..)
        real(c_float), target, intent(in), optional :: y(..), z(..)
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_vector_field) :: v
        type(c_ptr) :: first
        status = fit(plan, describe(f), components_floats(x, y, z), .true., v, first)
        if (status == RAPEL_OK) status = divergence_addresses(plan, v, first, args)
    end function divergence_floats

    integer function gradient_floats(plan, u, x, y, z, kind, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_float), target, intent(in) :: u(..)
        real(c_float), target, intent(inout) :: x(..)
        real(c_float), target, intent(inout), optional :: y(..), z(..)
        integer, intent(in), optional :: kind
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_vector_field) :: gradient
        type(c_ptr) :: first
        status = fit(plan, describe(u), components_floats(x, y, z), &
            kind_of(kind) /= RAPEL_AT_POINTS, gradient, first)
        if (status == RAPEL_OK) status = gradient_addresses(plan, first, gradient, kind, args)
    end function gradient_floats

    integer function project_floats(plan, phi, x, y, z, args) result(status)
        type(rapel_plan), intent(in) :: plan
        real(c_float), target, intent(inout) :: phi(..), x(..)
        real(c_float), target, intent(inout), optional :: y(..), z(..)
        type(rapel_solve_args), target, intent(in), optional :: args
        type(rapel_vector_field) :: v
        type(c_ptr) :: first
        status = fit(plan, describe(phi), components_floats(x, y, z), .true., v, first)
        if (status == RAPEL_OK) status = project_addresses(plan, v, v, first, args)
    end function project_floats

    function components_floats(x, y, z) result(views)
        real(c_float), target, intent(in) :: x(..)
        real(c_float), target, intent(in), optional :: y(..), z(..)
        type(array_view) :: views(3)
        views(1) = describe(x)
        if (present(y)) views(2) = describe(y)
        if (present(z)) views(3) = describe(z)
    end function components_floats
end module rapel_staggered

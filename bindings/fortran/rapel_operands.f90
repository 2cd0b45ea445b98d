! Checked addresses of arrays. One from c_loc says nothing of its array's kind or size, so real(4)
! data for a plan in double would be read as other numbers.
module rapel_operands
    use, intrinsic :: iso_c_binding
    use rapel_arrays
    use rapel_calls, only: c_refuse
    use rapel_plans, only: rapel_plan
    use rapel_types
    implicit none (type, external)
    private
    public :: rapel_set_boundary, rapel_address_of

    interface rapel_set_boundary
        module procedure boundary_of_doubles, boundary_of_floats
    end interface rapel_set_boundary

    interface rapel_address_of
        module procedure address_of_doubles, address_of_floats
    end interface rapel_address_of

contains

    integer function refuse(message) result(status)
        character(len=*), intent(in) :: message
        status = c_refuse(RAPEL_ERROR_ARGUMENT, trim(message) // c_null_char)
    end function refuse

    integer function take_address(values, precision, address) result(status)
        type(array_view), intent(in) :: values
        integer, intent(in) :: precision
        type(c_ptr), intent(inout) :: address
        integer :: axis
        status = RAPEL_OK
        if (values%size /= merge(4, 8, precision == RAPEL_F32)) then
            status = refuse("values: their kind is not that of options%precision")
        else if (.not. c_associated(values%first)) then
            status = refuse("values: must be an array of rank 1 to 4 that is not empty")
        end if
        do axis = 1, min(values%rank, 4)
            if (status /= RAPEL_OK .or. values%n(axis) == 1) cycle
            if (values%bytes(axis) /= values%size * product(values%n(:axis - 1))) then
                status = refuse("values: must be contiguous")
            end if
        end do
        if (status == RAPEL_OK) address = values%first
    end function take_address

    integer function take_boundary(plan, args, side, axis, values) result(status)
        type(rapel_plan), intent(in) :: plan
        type(rapel_solve_args), intent(inout) :: args
        integer, intent(in) :: side, axis
        type(array_view), intent(in) :: values
        character(len=100) :: message
        integer(c_int64_t) :: points
        if (side < 1 .or. side > 2 .or. axis < 1 .or. axis > plan%dims) then
            status = refuse("side, axis: must be 1 or 2, and one of the plan's axes")
            return
        end if
        points = product(plan%n(:axis - 1)) * product(plan%n(axis + 1:plan%dims))
        if (mod(product(values%n), max(points, 1_c_int64_t)) /= 0) then
            write (message, "(a, i0, a)") "values: must be ", points, " for each batch member"
            status = refuse(message)
        else
            status = take_address(values, plan%precision, args%boundary(side, axis))
        end if
    end function take_boundary

    integer function boundary_of_doubles(plan, args, side, axis, values) result(status)
        type(rapel_plan), intent(in) :: plan
        type(rapel_solve_args), intent(inout) :: args
        integer, intent(in) :: side, axis
        real(c_double), target, intent(in) :: values(..)
        status = take_boundary(plan, args, side, axis, describe(values))
    end function boundary_of_doubles

    integer function boundary_of_floats(plan, args, side, axis, values) result(status)
        type(rapel_plan), intent(in) :: plan
        type(rapel_solve_args), intent(inout) :: args
        integer, intent(in) :: side, axis
        real(c_float), target, intent(in) :: values(..)
        status = take_boundary(plan, args, side, axis, describe(values))
    end function boundary_of_floats

    integer function address_of_doubles(values, precision, address) result(status)
        real(c_double), target, intent(in) :: values(..)
        integer, intent(in) :: precision
        type(c_ptr), intent(inout) :: address
        status = take_address(describe(values), precision, address)
    end function address_of_doubles

    integer function address_of_floats(values, precision, address) result(status)
        real(c_float), target, intent(in) :: values(..)
        integer, intent(in) :: precision
        type(c_ptr), intent(inout) :: address
        status = take_address(describe(values), precision, address)
    end function address_of_floats
end module rapel_operands

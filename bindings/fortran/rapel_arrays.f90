! Where the elements of an array or a section lie. None is read, so they may be on a device.
module rapel_arrays
    use, intrinsic :: iso_c_binding
    use rapel_types, only: rapel_layout
    implicit none (type, external)
    private
    public :: array_view, describe, layout_of

    type :: array_view
        type(c_ptr) :: first = c_null_ptr
        integer :: rank = 0, size = 0
        integer(c_int64_t) :: n(4) = 1
        integer(c_intptr_t) :: bytes(4) = 0 ! from one element to the next
    end type array_view

    interface describe
        module procedure describe_doubles, describe_floats
    end interface describe

contains

    subroutine locate(view, addresses)
        type(array_view), intent(inout) :: view
        type(c_ptr), intent(in) :: addresses(0:)
        integer :: axis
        view%first = addresses(0)
        do axis = 1, view%rank
            view%bytes(axis) = transfer(addresses(axis), 0_c_intptr_t) &
                - transfer(addresses(0), 0_c_intptr_t)
        end do
    end subroutine locate

    type(array_view) function describe_doubles(a) result(view)
        real(c_double), target, intent(in) :: a(..)
        include "describe.inc"
    end function describe_doubles

    type(array_view) function describe_floats(a) result(view)
        real(c_float), target, intent(in) :: a(..)
        include "describe.inc"
    end function describe_floats

    ! An axis after the grid's is the batch.
    type(rapel_layout) function layout_of(view, dims) result(layout)
        type(array_view), intent(in) :: view
        integer, intent(in) :: dims
        layout%stride(:dims) = view%bytes(:dims) / view%size
        layout%batch_stride = view%bytes(dims + 1) / view%size
    end function layout_of
end module rapel_arrays

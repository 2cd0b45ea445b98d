! Questions about axes, devices and the library.
module rapel_queries
    use, intrinsic :: iso_c_binding
    use rapel_calls
    use rapel_types
    implicit none (type, external)
    private
    public :: rapel_axis_points, rapel_axis_fast_size, rapel_device_count, rapel_device_get_info, &
        rapel_device_number, rapel_device_wait, rapel_last_error, rapel_version, &
        rapel_status_name, rapel_method_name, rapel_approach_name, rapel_backend_name, &
        rapel_isa_name, rapel_preconditioner_name

contains

    integer function rapel_axis_points(axis, points) result(status)
        type(rapel_axis), intent(in) :: axis
        real(c_double), intent(out) :: points(:)
        if (size(points) < axis%n) then
            status = c_refuse(RAPEL_ERROR_ARGUMENT, "points: needs axis%n values" // c_null_char)
        else
            status = c_axis_points_sized(axis, c_sizeof(axis), points)
        end if
    end function rapel_axis_points

    integer function rapel_axis_fast_size(axis, n) result(status)
        type(rapel_axis), intent(in) :: axis
        integer(c_int64_t), intent(out) :: n
        status = c_axis_fast_size_sized(axis, c_sizeof(axis), n)
    end function rapel_axis_fast_size

    integer function rapel_device_count()
        rapel_device_count = c_device_count()
    end function rapel_device_count

    ! For options%device. Devices count from zero, as in CUDA.
    integer function rapel_device_number(number)
        integer, intent(in) :: number
        rapel_device_number = number + 1
    end function rapel_device_number

    integer function rapel_device_get_info(number, info) result(status)
        integer, intent(in) :: number
        type(rapel_device_info), intent(out) :: info
        status = c_device_get_info_sized(number, info, c_sizeof(info))
    end function rapel_device_get_info

    integer function rapel_device_wait(number, stream) result(status)
        integer, intent(in) :: number
        type(c_ptr), intent(in), optional :: stream
        status = c_device_wait(number, or_null(stream))
    end function rapel_device_wait

    function text_at(address) result(text)
        type(c_ptr), intent(in) :: address
        character(len=:), allocatable :: text
        character(kind=c_char), pointer :: letters(:)
        call c_f_pointer(address, letters, [huge(0)])
        text = ""
        do while (letters(len(text) + 1) /= c_null_char)
            text = text // letters(len(text) + 1)
        end do
    end function text_at

    function rapel_last_error() result(text)
        character(len=:), allocatable :: text
        text = text_at(c_last_error())
    end function rapel_last_error

    function rapel_version() result(text)
        character(len=:), allocatable :: text
        text = text_at(c_version())
    end function rapel_version

    function rapel_status_name(status) result(text)
        integer, intent(in) :: status
        character(len=:), allocatable :: text
        text = text_at(c_status_name(status))
    end function rapel_status_name

    function rapel_method_name(method) result(text)
        integer, intent(in) :: method
        character(len=:), allocatable :: text
        text = text_at(c_method_name(method))
    end function rapel_method_name

    function rapel_approach_name(approach) result(text)
        integer, intent(in) :: approach
        character(len=:), allocatable :: text
        text = text_at(c_approach_name(approach))
    end function rapel_approach_name

    function rapel_preconditioner_name(preconditioner) result(text)
        integer, intent(in) :: preconditioner
        character(len=:), allocatable :: text
        text = text_at(c_preconditioner_name(preconditioner))
    end function rapel_preconditioner_name

    function rapel_backend_name(backend) result(text)
        integer, intent(in) :: backend
        character(len=:), allocatable :: text
        text = text_at(c_backend_name(backend))
    end function rapel_backend_name

    function rapel_isa_name(isa) result(text)
        integer, intent(in) :: isa
        character(len=:), allocatable :: text
        text = text_at(c_isa_name(isa))
    end function rapel_isa_name
end module rapel_queries

! Device memory under the emulator, which faults if the host reads it: as a section of an array
! whose address is the device's, as inside OpenACC's host_data, and as a bare address.
program device
    use, intrinsic :: iso_c_binding
    use rapel
    implicit none (type, external)
    interface
        integer(c_int) function allocate_on_device(address, bytes) bind(c, name="cudaMalloc")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: address
            integer(c_size_t), value :: bytes
        end function allocate_on_device
        integer(c_int) function copy(to, from, bytes, direction) bind(c, name="cudaMemcpy")
            import
            implicit none (type, external)
            type(c_ptr), value :: to, from
            integer(c_size_t), value :: bytes
            integer(c_int), value :: direction
        end function copy
    end interface
    integer, parameter :: n = 10, upward = 1, downward = 2
    real(c_double), target :: host(n + 2, n + 2), twice(n + 2, n + 2)
    real(c_double), pointer :: p(:, :)
    type(rapel_problem) :: problem
    type(rapel_plan) :: plan
    type(c_ptr) :: address

    problem = rapel_problem(2, rapel_axis(n=n, hi=n))
    call random_number(host)
    twice = host
    call ok(rapel_plan_create(plan, problem))
    call ok(rapel_solve(plan, twice(2:n + 1, 2:n + 1)))
    call ok(rapel_solve(plan, twice(2:n + 1, 2:n + 1)))
    call rapel_plan_destroy(plan)

    call ok(allocate_on_device(address, c_sizeof(host)))
    call ok(copy(address, c_loc(host), c_sizeof(host), upward))
    call c_f_pointer(address, p, shape(host))
    call ok(rapel_plan_create(plan, problem, &
        rapel_options(memory=RAPEL_DEVICE, device=rapel_device_number(0))))
    call ok(rapel_solve(plan, p(2:n + 1, 2:n + 1)))
    call ok(rapel_solve(plan, c_loc(p(2, 2))))
    call ok(rapel_device_wait(0))
    call rapel_plan_destroy(plan)
    call ok(copy(c_loc(host), address, c_sizeof(host), downward))
    if (.not. all(abs(host - twice) < 1e-12_c_double)) error stop "the device's answer differs"

contains

    subroutine ok(status)
        integer, intent(in) :: status
        if (status /= 0) error stop rapel_last_error()
    end subroutine ok
end program device

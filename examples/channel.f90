! The pressure step of a channel flow: periodic in x and y, with walls and a stretched grid in z, on
! staggered arrays with halos. The velocity starts as a laminar profile plus the gradient of a known
! field, so the projection must find that field and leave the profile.
program channel
    use, intrinsic :: iso_c_binding, only: c_double, c_loc
    use rapel
    implicit none (type, external)
    integer, parameter :: dp = c_double, nx = 48, ny = 32, nz = 40
    real(dp), parameter :: pi = acos(-1.0_dp), dx = 4 * pi / nx, dy = 2 * pi / ny
    real(dp), dimension(0:nx + 1, 0:ny + 1, 0:nz + 1), save :: u = 0, v = 0, w = 0, p = 0, known = 0
    real(dp), target :: faces(0:nz)
    real(dp) :: z(nz), error
    type(rapel_problem) :: problem
    type(rapel_plan) :: plan
    integer :: i, j, k

    faces = tanh(2 * (2 * [(real(k, dp), k=0, nz)] / nz - 1)) / tanh(2.0_dp)
    problem%dims = 3
    problem%axis(1) = rapel_axis(n=nx, hi=nx * dx, boundary=RAPEL_PERIODIC)
    problem%axis(2) = rapel_axis(n=ny, hi=ny * dy, boundary=RAPEL_PERIODIC)
    problem%axis(3) = rapel_axis(n=nz, coordinates=c_loc(faces), boundary=RAPEL_NEUMANN)
    call check(rapel_plan_create(plan, problem))
    call check(rapel_axis_points(problem%axis(3), z))

    do concurrent(i=0:nx, j=1:ny, k=1:nz)
        known(i, j, k) = sin(i * dx) * cos(2 * j * dy) * exp(z(k))
        u(i, j, k) = 1 - z(k)**2
    end do
    call add_gradient(known, 1.0_dp)

    do concurrent(i=1:nx, j=1:ny, k=1:nz)
        p(i, j, k) = (u(i, j, k) - u(i - 1, j, k)) / dx + (v(i, j, k) - v(i, j - 1, k)) / dy &
            + (w(i, j, k) - w(i, j, k - 1)) / (faces(k) - faces(k - 1))
    end do
    ! In place, and without a copy of the section.
    call check(rapel_solve(plan, p(1:nx, 1:ny, 1:nz)))
    call add_gradient(p, -1.0_dp)
    call rapel_plan_destroy(plan)

    error = max(maxval(abs(p - known)), maxval(abs(v)), maxval(abs(w)), &
        maxval(abs(u(1, 1, 1:nz) - (1 - z**2))))
    print "(a, es8.1)", "Largest error in the pressure and the projected velocity:", error
    if (.not. error < 1e-11_dp) error stop

contains

    subroutine check(status)
        integer, intent(in) :: status
        if (status /= RAPEL_OK) error stop rapel_last_error()
    end subroutine check

    subroutine fill_halos(field)
        real(dp), intent(inout) :: field(0:, 0:, 0:)
        field([0, nx + 1], :, :) = field([nx, 1], :, :)
        field(:, [0, ny + 1], :) = field(:, [ny, 1], :)
    end subroutine fill_halos

    ! Each component of the velocity sits on the upper face of its cell.
    subroutine add_gradient(field, factor)
        real(dp), intent(inout) :: field(0:, 0:, 0:)
        real(dp), intent(in) :: factor
        integer :: layer
        call fill_halos(field)
        u(:nx, :, :) = u(:nx, :, :) + factor * (field(1:, :, :) - field(:nx, :, :)) / dx
        v(:, :ny, :) = v(:, :ny, :) + factor * (field(:, 1:, :) - field(:, :ny, :)) / dy
        do layer = 1, nz - 1
            w(:, :, layer) = w(:, :, layer) &
                + factor * (field(:, :, layer + 1) - field(:, :, layer)) / (z(layer + 1) - z(layer))
        end do
    end subroutine add_gradient
end program channel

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

    do concurrent(i=1:nx, j=1:ny, k=1:nz)
        known(i, j, k) = sin(i * dx) * cos(2 * j * dy) * exp(z(k))
    end do
    ! Each component sits on the lower face of its cell, so w has one more layer, for the top wall.
    ! The sections are passed as they are, without a copy.
    associate (inner_u => u(1:nx, 1:ny, 1:nz), inner_v => v(1:nx, 1:ny, 1:nz), &
            inner_w => w(1:nx, 1:ny, 1:nz + 1))
        call check(rapel_gradient(plan, known(1:nx, 1:ny, 1:nz), inner_u, inner_v, inner_w))
        do k = 1, nz
            inner_u(:, :, k) = inner_u(:, :, k) + 1 - z(k)**2
        end do
        call check(rapel_project(plan, p(1:nx, 1:ny, 1:nz), inner_u, inner_v, inner_w))
    end associate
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
end program channel

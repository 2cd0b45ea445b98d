! Sections with halos over MPI, against the serial solver. The last rank owns nothing.
program fortran
    use, intrinsic :: iso_c_binding, only: c_double, c_sizeof
    use mpi_f08, only: MPI_Bcast, MPI_COMM_WORLD, MPI_Comm_rank, MPI_Comm_size, &
        MPI_DOUBLE_PRECISION, MPI_Finalize, MPI_Init
    use rapel_mpi
    implicit none (type, external)
    integer, parameter :: nx = 8, ny = 6, nz = 11
    real(c_double) :: whole(nx, ny, nz), p(0:nx + 1, 0:ny + 1, 0:nz + 1)
    type(rapel_problem) :: problem
    type(rapel_mpi_part) :: part
    type(rapel_plan) :: plan, serial
    integer :: rank, ranks, first, n

    call MPI_Init()
    call MPI_Comm_rank(MPI_COMM_WORLD, rank)
    call MPI_Comm_size(MPI_COMM_WORLD, ranks)
    if (c_sizeof(part) /= 56) error stop "rapel_mpi_part"
    problem = rapel_problem(3, rapel_axis(hi=1, boundary=RAPEL_NEUMANN))
    problem%axis%n = [nx, ny, nz]
    part%n = [nx, ny, 0]
    if (rank < ranks - 1) call ok(rapel_mpi_suggest_part(part, problem, ranks - 1, rank))
    first = int(part%first(3))
    n = int(part%n(3))
    call random_number(whole)
    call MPI_Bcast(whole, size(whole), MPI_DOUBLE_PRECISION, 0, MPI_COMM_WORLD)
    p = 0
    p(1:nx, 1:ny, 1:n) = whole(:, :, first + 1:first + n)

    call ok(rapel_mpi_plan_create(plan, MPI_COMM_WORLD%MPI_VAL, part, problem))
    if (rapel_solve(plan, p(merge(0, 1, rank == 0):nx, 1:ny, 1:n)) /= RAPEL_ERROR_ARGUMENT) then
        error stop "one rank's wrong shape must fail on all"
    end if
    call ok(rapel_solve(plan, p(1:nx, 1:ny, 1:n)))
    call rapel_plan_destroy(plan)
    call ok(rapel_plan_create(serial, problem))
    call ok(rapel_solve(serial, whole))
    call rapel_plan_destroy(serial)
    if (.not. all(abs(p(1:nx, 1:ny, 1:n) - whole(:, :, first + 1:first + n)) < 1e-15_c_double)) then
        error stop "the answers differ"
    end if
    call MPI_Finalize()

contains

    subroutine ok(status)
        integer, intent(in) :: status
        if (status /= RAPEL_OK) error stop rapel_last_error()
    end subroutine ok
end program fortran

! <rapel_mpi.h> for Fortran, with all of the module rapel. The communicator is an integer handle:
! with mpi_f08, pass comm%MPI_VAL. As in C, a part's `first` counts from zero.
module rapel_mpi
    use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_ptr, c_size_t, c_sizeof
    use rapel
    implicit none (type, external)
    public
    private :: c_int, c_int64_t, c_ptr, c_size_t, c_sizeof

    type, bind(c) :: rapel_mpi_part
        integer(c_int64_t) :: first(3) = 0, n(3) = 0, cuda_aware = 0
    end type rapel_mpi_part

    interface
        integer(c_int) function rapel_mpi_c_create(plan, communicator, part, part_size, problem, &
                problem_size, axis_size, options, options_size) &
                bind(c, name="rapel_mpi_plan_create_fortran")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: plan
            integer(c_int), value :: communicator
            type(rapel_mpi_part), intent(in) :: part
            type(rapel_problem), target, intent(in) :: problem
            type(rapel_options), target, intent(in) :: options
            integer(c_size_t), value :: part_size, problem_size, axis_size, options_size
        end function rapel_mpi_c_create
        integer(c_int) function rapel_mpi_c_suggest(part, part_size, problem, problem_size, &
            axis_size, &
                ranks, rank) bind(c, name="rapel_mpi_suggest_part_sized")
            import
            implicit none (type, external)
            type(rapel_mpi_part), intent(out) :: part
            type(rapel_problem), intent(in) :: problem
            integer(c_size_t), value :: part_size, problem_size, axis_size
            integer(c_int), value :: ranks, rank
        end function rapel_mpi_c_suggest
    end interface

contains

    integer function rapel_mpi_plan_create(plan, communicator, part, problem, options) &
            result(status)
        type(rapel_plan), intent(out) :: plan
        integer, intent(in) :: communicator
        type(rapel_mpi_part), intent(in) :: part
        type(rapel_problem), target, intent(in) :: problem
        type(rapel_options), target, intent(in), optional :: options
        type(rapel_options) :: chosen
        if (present(options)) chosen = options
        status = rapel_mpi_c_create(plan%handle, communicator, part, c_sizeof(part), problem, &
            c_sizeof(problem), c_sizeof(problem%axis(1)), chosen, c_sizeof(chosen))
        plan = rapel_plan(plan%handle, problem%dims, chosen%precision, part%n)
    end function rapel_mpi_plan_create

    integer function rapel_mpi_suggest_part(part, problem, ranks, rank) result(status)
        type(rapel_mpi_part), intent(out) :: part
        type(rapel_problem), intent(in) :: problem
        integer, intent(in) :: ranks, rank
        status = rapel_mpi_c_suggest(part, c_sizeof(part), problem, c_sizeof(problem), &
            c_sizeof(problem%axis(1)), ranks, rank)
    end function rapel_mpi_suggest_part
end module rapel_mpi

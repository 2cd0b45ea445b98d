! The constants and structs of <rapel.h>, which documents them. Arrays in them count from one, and
! pointers come from c_loc.
module rapel_types
    use, intrinsic :: iso_c_binding, only: c_char, c_double, c_funptr, c_int, c_int64_t, &
        c_null_funptr, c_null_ptr, c_ptr, c_ptrdiff_t, c_size_t
    implicit none (type, external)
    public
    private :: c_char, c_double, c_funptr, c_int, c_int64_t, c_null_funptr, c_null_ptr, c_ptr, &
        c_ptrdiff_t, c_size_t

    enum, bind(c)
        enumerator :: RAPEL_OK, RAPEL_ERROR_ARGUMENT, RAPEL_ERROR_UNSUPPORTED, &
            RAPEL_ERROR_SINGULAR, RAPEL_ERROR_MEMORY, RAPEL_ERROR_NO_DEVICE, RAPEL_ERROR_DEVICE, &
            RAPEL_ERROR_NOT_FINITE, RAPEL_ERROR_NOT_CONVERGED, RAPEL_ERROR_CANCELLED, &
                RAPEL_ERROR_MPI
    end enum
    enum, bind(c)
        enumerator :: RAPEL_CELLS, RAPEL_NODES
    end enum
    enum, bind(c)
        enumerator :: RAPEL_DIRICHLET, RAPEL_NEUMANN, RAPEL_PERIODIC, RAPEL_ROBIN, RAPEL_POLE, &
            RAPEL_FREE
    end enum
    enum, bind(c)
        enumerator :: RAPEL_CARTESIAN, RAPEL_CYLINDRICAL, RAPEL_AXISYMMETRIC, RAPEL_SPHERICAL, &
            RAPEL_SPHERE
    end enum
    enum, bind(c)
        enumerator :: RAPEL_STENCIL_AUTO, RAPEL_COMPACT, RAPEL_WIDE, RAPEL_SPECTRAL
    end enum
    enum, bind(c)
        enumerator :: RAPEL_FIXED, RAPEL_SOLID
    end enum
    enum, bind(c)
        enumerator :: RAPEL_F64, RAPEL_F32
    end enum
    enum, bind(c)
        enumerator :: RAPEL_METHOD_AUTO, RAPEL_FOURIER, RAPEL_BUNEMAN, RAPEL_BUNEMAN_COMPACT, &
            RAPEL_FACR, RAPEL_SCHUR, RAPEL_HOSKINS
    end enum
    enum, bind(c)
        enumerator :: RAPEL_APPROACH_AUTO, RAPEL_SEPARABLE, RAPEL_CAPACITANCE, &
            RAPEL_CONJUGATE_GRADIENTS
    end enum
    enum, bind(c)
        enumerator :: RAPEL_PRECONDITIONER_AUTO, RAPEL_FAST_SOLVER, RAPEL_MULTIGRID
    end enum
    enum, bind(c)
        enumerator :: RAPEL_ON_FACES, RAPEL_AT_POINTS, RAPEL_FLUX
    end enum
    enum, bind(c)
        enumerator :: RAPEL_BACKEND_AUTO, RAPEL_CPU, RAPEL_CUDA
    end enum
    enum, bind(c)
        enumerator :: RAPEL_HOST, RAPEL_DEVICE
    end enum
    enum, bind(c)
        enumerator :: RAPEL_ISA_AUTO, RAPEL_ISA_BASELINE, RAPEL_ISA_AVX2, RAPEL_ISA_AVX512
    end enum
    enum, bind(c)
        enumerator :: RAPEL_TRIDIAGONAL_AUTO, RAPEL_CUSPARSE
    end enum
    enum, bind(c)
        enumerator :: RAPEL_TRANSFORM_AUTO, RAPEL_CUFFT, RAPEL_ON_CHIP
    end enum

    type, bind(c) :: rapel_robin_weights
        real(c_double) :: alpha = 0, beta = 0
    end type rapel_robin_weights

    type, bind(c) :: rapel_axis
        integer(c_int64_t) :: n = 0
        real(c_double) :: lo = 0, hi = 0
        integer(c_int) :: centering = 0, boundary(2) = 0
        type(c_ptr) :: coordinates = c_null_ptr
        type(c_ptr) :: a = c_null_ptr, b = c_null_ptr, c = c_null_ptr, k = c_null_ptr
        type(rapel_robin_weights) :: robin(2) = rapel_robin_weights()
    end type rapel_axis

    type, bind(c) :: rapel_problem
        integer(c_int) :: dims = 0
        type(rapel_axis) :: axis(3) = rapel_axis()
        real(c_double) :: lambda = 0
        integer(c_int) :: order = 0, geometry = 0
        type(c_ptr) :: mask = c_null_ptr, k = c_null_ptr, c = c_null_ptr
        integer(c_int) :: mask_kind = 0, stencil = 0, f_is_corrected = 0, wall_points = 0
        type(c_ptr) :: k_faces(3) = c_null_ptr, level_set = c_null_ptr
    end type rapel_problem

    type, bind(c) :: rapel_tridiagonal
        type(c_ptr) :: lower = c_null_ptr, diagonal = c_null_ptr, upper = c_null_ptr
    end type rapel_tridiagonal

    type, bind(c) :: rapel_block_system
        integer(c_int64_t) :: n = 0, blocks = 0
        type(rapel_tridiagonal) :: a = rapel_tridiagonal(), t = rapel_tridiagonal()
        integer(c_int) :: boundary(2) = 0
        integer(c_int64_t) :: cyclic = 0
    end type rapel_block_system

    type, bind(c) :: rapel_layout
        integer(c_ptrdiff_t) :: stride(3) = 0, batch_stride = 0
    end type rapel_layout

    type, bind(c) :: rapel_vector_field
        type(c_ptr) :: component(3) = c_null_ptr
        type(rapel_layout) :: layout(3) = rapel_layout()
    end type rapel_vector_field

    type, bind(c) :: rapel_options
        integer(c_int) :: precision = 0, method = 0, backend = 0, memory = 0, threads = 0
        integer(c_int64_t) :: batch = 0
        type(rapel_layout) :: f_layout = rapel_layout(), u_layout = rapel_layout()
        integer(c_int) :: isa = 0, check_finite = 0, levels = 0, device = 0, tridiagonal_solver = 0
        integer(c_int) :: callers_workspace = 0, max_iterations = 0, approach = 0
        real(c_double) :: tolerance = 0
        type(c_funptr) :: progress = c_null_funptr
        type(c_ptr) :: progress_context = c_null_ptr
        integer(c_int) :: transform_engine = 0, preconditioner = 0
        integer(c_int64_t) :: expected_solves = 0
    end type rapel_options

    type, bind(c) :: rapel_solve_args
        type(c_ptr) :: boundary(2, 3) = c_null_ptr ! by end, then axis
        type(c_ptr) :: offset = c_null_ptr, stream = c_null_ptr, workspace = c_null_ptr
        type(c_ptr) :: guess = c_null_ptr, iterations = c_null_ptr, residuals = c_null_ptr
        type(c_ptr) :: level_set_data = c_null_ptr
    end type rapel_solve_args

    type, bind(c) :: rapel_plan_info
        integer(c_int) :: method, backend, isa, threads, sweep_axis, singular
        integer(c_size_t) :: host_bytes
        integer(c_int) :: levels, device
        integer(c_size_t) :: device_bytes, workspace_bytes
        integer(c_int) :: approach, border_points
        integer(c_int) :: transform_engine = 0, on_chip_failed = 0
        integer(c_int) :: preconditioner = 0, multigrid_levels = 0
    end type rapel_plan_info

    type, bind(c) :: rapel_device_info
        character(kind=c_char) :: name(256)
        integer(c_size_t) :: memory_bytes
        integer(c_int) :: major, minor
    end type rapel_device_info
end module rapel_types

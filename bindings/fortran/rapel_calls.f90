! The C functions as they are.
module rapel_calls
    use, intrinsic :: iso_c_binding
    use rapel_types
    implicit none (type, external)
    public

    abstract interface
        type(c_ptr) function c_name(value) bind(c)
            import
            implicit none (type, external)
            integer(c_int), value :: value
        end function c_name
        type(c_ptr) function c_text() bind(c)
            import
            implicit none (type, external)
        end function c_text
    end interface

    procedure(c_name), bind(c, name="rapel_status_name") :: c_status_name
    procedure(c_name), bind(c, name="rapel_method_name") :: c_method_name
    procedure(c_name), bind(c, name="rapel_approach_name") :: c_approach_name
    procedure(c_name), bind(c, name="rapel_preconditioner_name") :: c_preconditioner_name
    procedure(c_name), bind(c, name="rapel_backend_name") :: c_backend_name
    procedure(c_name), bind(c, name="rapel_isa_name") :: c_isa_name
    procedure(c_text), bind(c, name="rapel_last_error") :: c_last_error
    procedure(c_text), bind(c, name="rapel_version") :: c_version

    interface
        integer(c_int) function c_plan_create_sized(plan, problem, problem_size, axis_size, &
                options, options_size) &
                bind(c, name="rapel_plan_create_sized")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: plan
            type(rapel_problem), target, intent(in) :: problem
            integer(c_size_t), value :: problem_size, axis_size
            type(rapel_options), target, intent(in) :: options
            integer(c_size_t), value :: options_size
        end function c_plan_create_sized
        integer(c_int) function c_plan_create_blocks_sized(plan, system, system_size, options, &
                options_size) &
                bind(c, name="rapel_plan_create_blocks_sized")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: plan
            type(rapel_block_system), target, intent(in) :: system
            integer(c_size_t), value :: system_size
            type(rapel_options), target, intent(in) :: options
            integer(c_size_t), value :: options_size
        end function c_plan_create_blocks_sized
        integer(c_int) function c_plan_estimate_sized(info, info_size, problem, problem_size, &
                axis_size, options, options_size) &
                bind(c, name="rapel_plan_estimate_sized")
            import
            implicit none (type, external)
            type(rapel_plan_info), intent(out) :: info
            integer(c_size_t), value :: info_size
            type(rapel_problem), target, intent(in) :: problem
            integer(c_size_t), value :: problem_size, axis_size
            type(rapel_options), target, intent(in) :: options
            integer(c_size_t), value :: options_size
        end function c_plan_estimate_sized
        integer(c_int) function c_plan_get_info_sized(plan, info, info_size) &
                bind(c, name="rapel_plan_get_info_sized")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan
            type(rapel_plan_info), intent(out) :: info
            integer(c_size_t), value :: info_size
        end function c_plan_get_info_sized
        integer(c_int) function c_plan_set_lambda(plan, lambda) &
                bind(c, name="rapel_plan_set_lambda")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan
            real(c_double), value :: lambda
        end function c_plan_set_lambda
        integer(c_int) function c_plan_set_coefficients(plan, k, c, stream) &
                bind(c, name="rapel_plan_set_coefficients")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, k, c, stream
        end function c_plan_set_coefficients
        integer(c_int) function c_plan_set_face_coefficients(plan, k_faces, c, stream) &
                bind(c, name="rapel_plan_set_face_coefficients")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, c, stream
            type(c_ptr), target, intent(in) :: k_faces(3)
        end function c_plan_set_face_coefficients
        integer(c_int) function c_plan_set_mask(plan, mask) &
                bind(c, name="rapel_plan_set_mask")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, mask
        end function c_plan_set_mask
        integer(c_int) function c_plan_set_level_set(plan, level_set) &
                bind(c, name="rapel_plan_set_level_set")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, level_set
        end function c_plan_set_level_set
        integer(c_int) function c_plan_set_layouts(plan, batch, f_layout, u_layout) &
                bind(c, name="rapel_plan_set_layouts")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan
            integer(c_int64_t), value :: batch
            type(rapel_layout), intent(in) :: f_layout, u_layout
        end function c_plan_set_layouts
        integer(c_int) function c_solve_sized(plan, f, u, args, args_size) &
                bind(c, name="rapel_solve_sized")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, f, u
            type(rapel_solve_args), target, intent(in) :: args
            integer(c_size_t), value :: args_size
        end function c_solve_sized
        integer(c_int) function c_apply_sized(plan, u, f, args, args_size) &
                bind(c, name="rapel_apply_sized")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, u, f
            type(rapel_solve_args), target, intent(in) :: args
            integer(c_size_t), value :: args_size
        end function c_apply_sized
        integer(c_int) function c_residual_sized(plan, f, u, args, args_size, norms) &
                bind(c, name="rapel_residual_sized")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, f, u
            type(rapel_solve_args), target, intent(in) :: args
            integer(c_size_t), value :: args_size
            real(c_double), intent(out) :: norms(*)
        end function c_residual_sized
        integer(c_int) function c_divergence_sized(plan, v, f, args, args_size) &
                bind(c, name="rapel_divergence_sized")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, f
            type(rapel_vector_field), target, intent(in) :: v
            type(rapel_solve_args), target, intent(in) :: args
            integer(c_size_t), value :: args_size
        end function c_divergence_sized
        integer(c_int) function c_gradient_sized(plan, u, gradient, kind, args, args_size) &
                bind(c, name="rapel_gradient_sized")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, u
            type(rapel_vector_field), target, intent(in) :: gradient
            integer(c_int), value :: kind
            type(rapel_solve_args), target, intent(in) :: args
            integer(c_size_t), value :: args_size
        end function c_gradient_sized
        integer(c_int) function c_project_sized(plan, v, projected, phi, args, args_size) &
                bind(c, name="rapel_project_sized")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan, phi
            type(rapel_vector_field), target, intent(in) :: v, projected
            type(rapel_solve_args), target, intent(in) :: args
            integer(c_size_t), value :: args_size
        end function c_project_sized
        integer(c_int) function c_axis_points_sized(axis, axis_size, points) &
                bind(c, name="rapel_axis_points_sized")
            import
            implicit none (type, external)
            type(rapel_axis), intent(in) :: axis
            integer(c_size_t), value :: axis_size
            real(c_double), intent(out) :: points(*)
        end function c_axis_points_sized
        integer(c_int) function c_axis_fast_size_sized(axis, axis_size, n) &
                bind(c, name="rapel_axis_fast_size_sized")
            import
            implicit none (type, external)
            type(rapel_axis), intent(in) :: axis
            integer(c_size_t), value :: axis_size
            integer(c_int64_t), intent(out) :: n
        end function c_axis_fast_size_sized
        integer(c_int) function c_device_get_info_sized(number, info, info_size) &
                bind(c, name="rapel_device_get_info_sized")
            import
            implicit none (type, external)
            integer(c_int), value :: number
            type(rapel_device_info), intent(out) :: info
            integer(c_size_t), value :: info_size
        end function c_device_get_info_sized
        integer(c_int) function c_device_wait(device, stream) bind(c, name="rapel_device_wait")
            import
            implicit none (type, external)
            integer(c_int), value :: device
            type(c_ptr), value :: stream
        end function c_device_wait
        integer(c_int) function c_device_count() bind(c, name="rapel_device_count")
            import
            implicit none (type, external)
        end function c_device_count
        subroutine c_plan_destroy(plan) bind(c, name="rapel_plan_destroy")
            import
            implicit none (type, external)
            type(c_ptr), value :: plan
        end subroutine c_plan_destroy
        integer(c_int) function c_refuse(status, message) bind(c, name="rapel_set_last_error")
            import
            implicit none (type, external)
            integer(c_int), value :: status
            character(kind=c_char), intent(in) :: message(*)
        end function c_refuse
    end interface

contains

    type(c_ptr) function or_null(address)
        type(c_ptr), target, intent(in), optional :: address
        or_null = c_null_ptr
        if (present(address)) or_null = address
    end function or_null
end module rapel_calls

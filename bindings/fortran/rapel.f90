! rapel for Fortran. Names and meanings are those of <rapel.h>, and a call that can fail returns its
! status. Arrays are passed as they are, sections too, with an optional last axis for a batch: the
! plan follows their strides, and nothing is copied. Addresses of type c_ptr, as of device memory,
! have the layouts that the plan was last given.
module rapel
    use rapel_operands
    use rapel_plans
    use rapel_queries
    use rapel_staggered
    use rapel_types
    implicit none (type, external)
    public
    private :: rapel_fit_arrays
end module rapel

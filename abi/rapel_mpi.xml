<abi-corpus version='2.1' soname='librapel_mpi.so.1'>
  <elf-function-symbols>
    <elf-symbol name='rapel_mpi_plan_create_fortran' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_mpi_plan_create_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_mpi_suggest_part_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='src_cpu/mpi/boxes.c' language='LANG_C11'>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <enum-decl name='rapel_boundary' naming-typedef-id='7436dcc1' id='57ee863d'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_DIRICHLET' value='0'/>
      <enumerator name='RAPEL_NEUMANN' value='1'/>
      <enumerator name='RAPEL_PERIODIC' value='2'/>
      <enumerator name='RAPEL_ROBIN' value='3'/>
      <enumerator name='RAPEL_POLE' value='4'/>
      <enumerator name='RAPEL_FREE' value='5'/>
    </enum-decl>
    <enum-decl name='rapel_centering' naming-typedef-id='f90bedee' id='6d0326e2'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_CELLS' value='0'/>
      <enumerator name='RAPEL_NODES' value='1'/>
    </enum-decl>
    <enum-decl name='rapel_geometry' naming-typedef-id='40d33f17' id='d0e73053'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_CARTESIAN' value='0'/>
      <enumerator name='RAPEL_CYLINDRICAL' value='1'/>
      <enumerator name='RAPEL_AXISYMMETRIC' value='2'/>
      <enumerator name='RAPEL_SPHERICAL' value='3'/>
      <enumerator name='RAPEL_SPHERE' value='4'/>
    </enum-decl>
    <enum-decl name='rapel_mask_kind' naming-typedef-id='766ae52e' id='1a4ef632'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_FIXED' value='0'/>
      <enumerator name='RAPEL_SOLID' value='1'/>
    </enum-decl>
    <enum-decl name='rapel_status' naming-typedef-id='a090af49' id='ec894a8d'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_OK' value='0'/>
      <enumerator name='RAPEL_ERROR_ARGUMENT' value='1'/>
      <enumerator name='RAPEL_ERROR_UNSUPPORTED' value='2'/>
      <enumerator name='RAPEL_ERROR_SINGULAR' value='3'/>
      <enumerator name='RAPEL_ERROR_MEMORY' value='4'/>
      <enumerator name='RAPEL_ERROR_NO_DEVICE' value='5'/>
      <enumerator name='RAPEL_ERROR_DEVICE' value='6'/>
      <enumerator name='RAPEL_ERROR_NOT_FINITE' value='7'/>
      <enumerator name='RAPEL_ERROR_NOT_CONVERGED' value='8'/>
      <enumerator name='RAPEL_ERROR_CANCELLED' value='9'/>
      <enumerator name='RAPEL_ERROR_MPI' value='10'/>
    </enum-decl>
    <enum-decl name='rapel_stencil_kind' naming-typedef-id='ca495050' id='d855ba94'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_STENCIL_AUTO' value='0'/>
      <enumerator name='RAPEL_COMPACT' value='1'/>
      <enumerator name='RAPEL_WIDE' value='2'/>
      <enumerator name='RAPEL_SPECTRAL' value='3'/>
    </enum-decl>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <array-type-def dimensions='1' type-id='9da381c4' size-in-bits='192' id='e9ef7fc0'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <type-decl name='long int' size-in-bits='64' id='95e97e5f'/>
    <array-type-def dimensions='1' type-id='1977f38a' size-in-bits='2688' id='b808556c'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='7436dcc1' size-in-bits='64' alignment-in-bits='32' id='d5edc1b8'>
      <subrange length='2' type-id='f0981eeb' id='52efc4ef'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='39605a03' size-in-bits='256' id='f859928c'>
      <subrange length='2' type-id='f0981eeb' id='52efc4ef'/>
    </array-type-def>
    <class-decl name='rapel_axis' size-in-bits='896' is-struct='yes' naming-typedef-id='1977f38a' visibility='default' id='29d9c993'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='n' type-id='9da381c4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='lo' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='hi' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='centering' type-id='f90bedee' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='boundary' type-id='d5edc1b8' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='coordinates' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='a' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='b' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='c' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='k' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='robin' type-id='f859928c' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='rapel_mpi_part' size-in-bits='448' is-struct='yes' naming-typedef-id='308d9d9b' visibility='default' id='1baca626'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='first' type-id='e9ef7fc0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='n' type-id='e9ef7fc0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='cuda_aware' type-id='9da381c4' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='rapel_problem' size-in-bits='3456' is-struct='yes' naming-typedef-id='c2245a86' visibility='default' id='8a6400a5'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='dims' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='axis' type-id='b808556c' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2752'>
        <var-decl name='lambda' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2816'>
        <var-decl name='order' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2848'>
        <var-decl name='geometry' type-id='40d33f17' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2880'>
        <var-decl name='mask' type-id='9f7200cf' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2944'>
        <var-decl name='k' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3008'>
        <var-decl name='c' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3072'>
        <var-decl name='mask_kind' type-id='766ae52e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3104'>
        <var-decl name='stencil' type-id='ca495050' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3136'>
        <var-decl name='f_is_corrected' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3168'>
        <var-decl name='wall_points' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3200'>
        <var-decl name='k_faces' type-id='20b03b60' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3392'>
        <var-decl name='level_set' type-id='a6370261' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='rapel_robin_weights' size-in-bits='128' is-struct='yes' naming-typedef-id='39605a03' visibility='default' id='070438e8'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='alpha' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='beta' type-id='a0eb0f08' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int64_t' type-id='95e97e5f' id='0c9942d2'/>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='int64_t' type-id='0c9942d2' id='9da381c4'/>
    <typedef-decl name='rapel_axis' type-id='29d9c993' id='1977f38a'/>
    <typedef-decl name='rapel_boundary' type-id='57ee863d' id='7436dcc1'/>
    <typedef-decl name='rapel_centering' type-id='6d0326e2' id='f90bedee'/>
    <typedef-decl name='rapel_geometry' type-id='d0e73053' id='40d33f17'/>
    <typedef-decl name='rapel_mask_kind' type-id='1a4ef632' id='766ae52e'/>
    <typedef-decl name='rapel_mpi_part' type-id='1baca626' id='308d9d9b'/>
    <typedef-decl name='rapel_problem' type-id='8a6400a5' id='c2245a86'/>
    <typedef-decl name='rapel_robin_weights' type-id='070438e8' id='39605a03'/>
    <typedef-decl name='rapel_status' type-id='ec894a8d' id='a090af49'/>
    <typedef-decl name='rapel_stencil_kind' type-id='d855ba94' id='ca495050'/>
    <typedef-decl name='size_t' type-id='f0981eeb' id='b59d7dce'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='9cac1fee'/>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eeb'/>
    <array-type-def dimensions='1' type-id='eaa32e2f' size-in-bits='192' id='20b03b60'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
    <qualified-type-def type-id='c2245a86' const='yes' id='d6984e96'/>
    <pointer-type-def type-id='d6984e96' size-in-bits='64' id='8dc3f1f4'/>
    <qualified-type-def type-id='b96825af' const='yes' id='2b61797f'/>
    <pointer-type-def type-id='2b61797f' size-in-bits='64' id='9f7200cf'/>
    <pointer-type-def type-id='308d9d9b' size-in-bits='64' id='9c22b54c'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='rapel_mpi_suggest_part_sized' mangled-name='rapel_mpi_suggest_part_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_mpi_suggest_part_sized'>
      <parameter type-id='9c22b54c' name='part'/>
      <parameter type-id='b59d7dce' name='part_size'/>
      <parameter type-id='8dc3f1f4' name='problem'/>
      <parameter type-id='b59d7dce' name='problem_size'/>
      <parameter type-id='b59d7dce' name='axis_size'/>
      <parameter type-id='95e97e5e' name='ranks'/>
      <parameter type-id='95e97e5e' name='rank'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/mpi/plan.c' language='LANG_C11'>
    <enum-decl name='rapel_approach' naming-typedef-id='4f70618f' id='54dd34b3'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_APPROACH_AUTO' value='0'/>
      <enumerator name='RAPEL_SEPARABLE' value='1'/>
      <enumerator name='RAPEL_CAPACITANCE' value='2'/>
      <enumerator name='RAPEL_CONJUGATE_GRADIENTS' value='3'/>
    </enum-decl>
    <enum-decl name='rapel_backend' naming-typedef-id='9c18c4bd' id='ce91bd49'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_BACKEND_AUTO' value='0'/>
      <enumerator name='RAPEL_CPU' value='1'/>
      <enumerator name='RAPEL_CUDA' value='2'/>
    </enum-decl>
    <enum-decl name='rapel_isa' naming-typedef-id='cb93b426' id='643c507a'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_ISA_AUTO' value='0'/>
      <enumerator name='RAPEL_ISA_BASELINE' value='1'/>
      <enumerator name='RAPEL_ISA_AVX2' value='2'/>
      <enumerator name='RAPEL_ISA_AVX512' value='3'/>
    </enum-decl>
    <enum-decl name='rapel_memory' naming-typedef-id='ded71cd8' id='147ab2f4'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_HOST' value='0'/>
      <enumerator name='RAPEL_DEVICE' value='1'/>
    </enum-decl>
    <enum-decl name='rapel_method' naming-typedef-id='abb89756' id='ff60431a'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_METHOD_AUTO' value='0'/>
      <enumerator name='RAPEL_FOURIER' value='1'/>
      <enumerator name='RAPEL_BUNEMAN' value='2'/>
      <enumerator name='RAPEL_BUNEMAN_COMPACT' value='3'/>
      <enumerator name='RAPEL_FACR' value='4'/>
      <enumerator name='RAPEL_SCHUR' value='5'/>
      <enumerator name='RAPEL_HOSKINS' value='6'/>
    </enum-decl>
    <enum-decl name='rapel_precision' naming-typedef-id='a88495c1' id='521d906d'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_F64' value='0'/>
      <enumerator name='RAPEL_F32' value='1'/>
    </enum-decl>
    <enum-decl name='rapel_preconditioner' naming-typedef-id='de051a5e' id='655440aa'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_PRECONDITIONER_AUTO' value='0'/>
      <enumerator name='RAPEL_FAST_SOLVER' value='1'/>
      <enumerator name='RAPEL_MULTIGRID' value='2'/>
    </enum-decl>
    <enum-decl name='rapel_transform_engine' naming-typedef-id='b406a460' id='f9bcf0e4'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_TRANSFORM_AUTO' value='0'/>
      <enumerator name='RAPEL_CUFFT' value='1'/>
      <enumerator name='RAPEL_ON_CHIP' value='2'/>
    </enum-decl>
    <enum-decl name='rapel_tridiagonal_solver' naming-typedef-id='1be59233' id='e7711f27'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_TRIDIAGONAL_AUTO' value='0'/>
      <enumerator name='RAPEL_CUSPARSE' value='1'/>
    </enum-decl>
    <array-type-def dimensions='1' type-id='fc84bffe' size-in-bits='192' id='08d3877a'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <class-decl name='rapel_layout' size-in-bits='256' is-struct='yes' naming-typedef-id='f13823e5' visibility='default' id='8b618328'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='stride' type-id='08d3877a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='batch_stride' type-id='fc84bffe' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='rapel_options' size-in-bits='1344' is-struct='yes' naming-typedef-id='95cc96fb' visibility='default' id='11106530'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='precision' type-id='a88495c1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='method' type-id='abb89756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='backend' type-id='9c18c4bd' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='memory' type-id='ded71cd8' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='threads' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='batch' type-id='9da381c4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='f_layout' type-id='f13823e5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='u_layout' type-id='f13823e5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='isa' type-id='cb93b426' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='800'>
        <var-decl name='check_finite' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='levels' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='864'>
        <var-decl name='device' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='896'>
        <var-decl name='tridiagonal_solver' type-id='1be59233' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='928'>
        <var-decl name='callers_workspace' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='960'>
        <var-decl name='max_iterations' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='992'>
        <var-decl name='approach' type-id='4f70618f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='tolerance' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='progress' type-id='c5347ade' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1152'>
        <var-decl name='progress_context' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1216'>
        <var-decl name='transform_engine' type-id='b406a460' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1248'>
        <var-decl name='preconditioner' type-id='de051a5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1280'>
        <var-decl name='expected_solves' type-id='9da381c4' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='MPI_Comm' type-id='ede5c707' id='0013bf71'/>
    <typedef-decl name='ptrdiff_t' type-id='95e97e5f' id='fc84bffe'/>
    <typedef-decl name='rapel_approach' type-id='54dd34b3' id='4f70618f'/>
    <typedef-decl name='rapel_backend' type-id='ce91bd49' id='9c18c4bd'/>
    <typedef-decl name='rapel_isa' type-id='643c507a' id='cb93b426'/>
    <typedef-decl name='rapel_layout' type-id='8b618328' id='f13823e5'/>
    <typedef-decl name='rapel_memory' type-id='147ab2f4' id='ded71cd8'/>
    <typedef-decl name='rapel_method' type-id='ff60431a' id='abb89756'/>
    <typedef-decl name='rapel_options' type-id='11106530' id='95cc96fb'/>
    <typedef-decl name='rapel_plan' type-id='2468b425' id='8192b1b8'/>
    <typedef-decl name='rapel_precision' type-id='521d906d' id='a88495c1'/>
    <typedef-decl name='rapel_preconditioner' type-id='655440aa' id='de051a5e'/>
    <typedef-decl name='rapel_progress_callback' type-id='7a8b0af6' id='c5347ade'/>
    <typedef-decl name='rapel_transform_engine' type-id='f9bcf0e4' id='b406a460'/>
    <typedef-decl name='rapel_tridiagonal_solver' type-id='e7711f27' id='1be59233'/>
    <qualified-type-def type-id='308d9d9b' const='yes' id='ac7e98ab'/>
    <pointer-type-def type-id='ac7e98ab' size-in-bits='64' id='0c4a1313'/>
    <qualified-type-def type-id='95cc96fb' const='yes' id='14098d2b'/>
    <pointer-type-def type-id='14098d2b' size-in-bits='64' id='8c08f893'/>
    <pointer-type-def type-id='2425a43c' size-in-bits='64' id='7a8b0af6'/>
    <pointer-type-def type-id='7f6f351f' size-in-bits='64' id='ede5c707'/>
    <pointer-type-def type-id='8192b1b8' size-in-bits='64' id='6bf04695'/>
    <pointer-type-def type-id='6bf04695' size-in-bits='64' id='aa3f5ead'/>
    <class-decl name='ompi_communicator_t' is-struct='yes' visibility='default' is-declaration-only='yes' id='7f6f351f'/>
    <class-decl name='rapel_plan' is-struct='yes' visibility='default' is-declaration-only='yes' id='2468b425'/>
    <function-decl name='rapel_mpi_plan_create_sized' mangled-name='rapel_mpi_plan_create_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_mpi_plan_create_sized'>
      <parameter type-id='aa3f5ead' name='plan'/>
      <parameter type-id='0013bf71' name='communicator'/>
      <parameter type-id='0c4a1313' name='part'/>
      <parameter type-id='b59d7dce' name='part_size'/>
      <parameter type-id='8dc3f1f4' name='problem'/>
      <parameter type-id='b59d7dce' name='problem_size'/>
      <parameter type-id='b59d7dce' name='axis_size'/>
      <parameter type-id='8c08f893' name='options'/>
      <parameter type-id='b59d7dce' name='options_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_mpi_plan_create_fortran' mangled-name='rapel_mpi_plan_create_fortran' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_mpi_plan_create_fortran'>
      <parameter type-id='aa3f5ead' name='plan'/>
      <parameter type-id='95e97e5e' name='communicator'/>
      <parameter type-id='0c4a1313' name='part'/>
      <parameter type-id='b59d7dce' name='part_size'/>
      <parameter type-id='8dc3f1f4' name='problem'/>
      <parameter type-id='b59d7dce' name='problem_size'/>
      <parameter type-id='b59d7dce' name='axis_size'/>
      <parameter type-id='8c08f893' name='options'/>
      <parameter type-id='b59d7dce' name='options_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-type size-in-bits='64' id='2425a43c'>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='95e97e5e'/>
    </function-type>
  </abi-instr>
</abi-corpus>

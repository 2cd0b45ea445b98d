<abi-corpus version='2.1' soname='librapel.so.1'>
  <elf-function-symbols>
    <elf-symbol name='rapel_apply_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_approach_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_axis_fast_size_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_axis_points_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_backend_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_device_count' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_device_get_info_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_device_wait' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_divergence_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_gradient_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_isa_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_last_error' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_method_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_create_blocks_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_create_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_destroy' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_estimate_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_get_info_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_set_coefficients' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_set_face_coefficients' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_set_lambda' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_set_layouts' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_set_level_set' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_plan_set_mask' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_preconditioner_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_project_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_residual_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_set_last_error' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_solve_sized' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_status_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_version' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='src_cpu/api/axis.c' language='LANG_C11'>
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
    <type-decl name='long int' size-in-bits='64' id='95e97e5e'/>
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
    <class-decl name='rapel_robin_weights' size-in-bits='128' is-struct='yes' naming-typedef-id='39605a03' visibility='default' id='070438e8'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='alpha' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='beta' type-id='a0eb0f08' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int64_t' type-id='95e97e5e' id='0c9942d2'/>
    <typedef-decl name='int64_t' type-id='0c9942d2' id='9da381c4'/>
    <typedef-decl name='rapel_axis' type-id='29d9c993' id='1977f38a'/>
    <typedef-decl name='rapel_boundary' type-id='57ee863d' id='7436dcc1'/>
    <typedef-decl name='rapel_centering' type-id='6d0326e2' id='f90bedee'/>
    <typedef-decl name='rapel_robin_weights' type-id='070438e8' id='39605a03'/>
    <typedef-decl name='rapel_status' type-id='ec894a8d' id='a090af49'/>
    <typedef-decl name='size_t' type-id='f0981eeb' id='b59d7dce'/>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='9cac1fee'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eeb'/>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
    <qualified-type-def type-id='1977f38a' const='yes' id='c03f7cfa'/>
    <pointer-type-def type-id='c03f7cfa' size-in-bits='64' id='73f17b70'/>
    <pointer-type-def type-id='a0eb0f08' size-in-bits='64' id='7408d286'/>
    <pointer-type-def type-id='9da381c4' size-in-bits='64' id='cb785ebf'/>
    <function-decl name='rapel_axis_points_sized' mangled-name='rapel_axis_points_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_axis_points_sized'>
      <parameter type-id='73f17b70' name='given'/>
      <parameter type-id='b59d7dce' name='axis_size'/>
      <parameter type-id='7408d286' name='points'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_axis_fast_size_sized' mangled-name='rapel_axis_fast_size_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_axis_fast_size_sized'>
      <parameter type-id='73f17b70' name='given'/>
      <parameter type-id='b59d7dce' name='axis_size'/>
      <parameter type-id='cb785ebf' name='n'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/api/changes.c' language='LANG_C11'>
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
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='ptrdiff_t' type-id='95e97e5e' id='fc84bffe'/>
    <typedef-decl name='rapel_layout' type-id='8b618328' id='f13823e5'/>
    <typedef-decl name='rapel_plan' type-id='2468b425' id='8192b1b8'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <qualified-type-def type-id='f13823e5' const='yes' id='814f15f5'/>
    <pointer-type-def type-id='814f15f5' size-in-bits='64' id='6e7f6e0d'/>
    <qualified-type-def type-id='b96825af' const='yes' id='2b61797f'/>
    <pointer-type-def type-id='2b61797f' size-in-bits='64' id='9f7200cf'/>
    <pointer-type-def type-id='8192b1b8' size-in-bits='64' id='6bf04695'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <qualified-type-def type-id='eaa32e2f' const='yes' id='83be723c'/>
    <pointer-type-def type-id='83be723c' size-in-bits='64' id='7acd98a2'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='rapel_plan_set_lambda' mangled-name='rapel_plan_set_lambda' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_set_lambda'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='a0eb0f08' name='lambda'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_set_coefficients' mangled-name='rapel_plan_set_coefficients' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_set_coefficients'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='eaa32e2f' name='k'/>
      <parameter type-id='eaa32e2f' name='c'/>
      <parameter type-id='eaa32e2f' name='stream'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_set_face_coefficients' mangled-name='rapel_plan_set_face_coefficients' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_set_face_coefficients'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='7acd98a2' name='k_faces'/>
      <parameter type-id='eaa32e2f' name='c'/>
      <parameter type-id='eaa32e2f' name='stream'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_set_mask' mangled-name='rapel_plan_set_mask' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_set_mask'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='9f7200cf' name='mask'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_set_level_set' mangled-name='rapel_plan_set_level_set' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_set_level_set'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='a6370261' name='level_set'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_set_layouts' mangled-name='rapel_plan_set_layouts' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_set_layouts'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='9da381c4' name='batch'/>
      <parameter type-id='6e7f6e0d' name='f_layout'/>
      <parameter type-id='6e7f6e0d' name='u_layout'/>
      <return type-id='a090af49'/>
    </function-decl>
    <class-decl name='rapel_plan' is-struct='yes' visibility='default' is-declaration-only='yes' id='2468b425'/>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/api/devices.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <array-type-def dimensions='1' type-id='a84c031d' size-in-bits='2048' id='d1617432'>
      <subrange length='256' type-id='f0981eeb' id='36e5b9fa'/>
    </array-type-def>
    <type-decl name='int' size-in-bits='32' id='95e97e5f'/>
    <class-decl name='rapel_device_info' size-in-bits='2176' is-struct='yes' naming-typedef-id='04224d1e' visibility='default' id='d7175ddd'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='name' type-id='d1617432' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2048'>
        <var-decl name='memory_bytes' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2112'>
        <var-decl name='major' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2144'>
        <var-decl name='minor' type-id='95e97e5f' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='rapel_device_info' type-id='d7175ddd' id='04224d1e'/>
    <pointer-type-def type-id='04224d1e' size-in-bits='64' id='6e80fded'/>
    <function-decl name='rapel_device_count' mangled-name='rapel_device_count' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_device_count'>
      <return type-id='95e97e5f'/>
    </function-decl>
    <function-decl name='rapel_device_get_info_sized' mangled-name='rapel_device_get_info_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_device_get_info_sized'>
      <parameter type-id='95e97e5f' name='number'/>
      <parameter type-id='6e80fded' name='info'/>
      <parameter type-id='b59d7dce' name='info_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_device_wait' mangled-name='rapel_device_wait' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_device_wait'>
      <parameter type-id='95e97e5f' name='number'/>
      <parameter type-id='eaa32e2f' name='stream'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/api/fields.c' language='LANG_C11'>
    <enum-decl name='rapel_gradient_kind' naming-typedef-id='1e5d7906' id='1217204a'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_ON_FACES' value='0'/>
      <enumerator name='RAPEL_AT_POINTS' value='1'/>
      <enumerator name='RAPEL_FLUX' value='2'/>
    </enum-decl>
    <array-type-def dimensions='1' type-id='f13823e5' size-in-bits='768' id='6c57fcc1'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <class-decl name='rapel_solve_args' size-in-bits='832' is-struct='yes' naming-typedef-id='132def32' visibility='default' id='5e401ceb'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='boundary' type-id='84eb5f9c' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='offset' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='stream' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='workspace' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='guess' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='iterations' type-id='7292109c' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='residuals' type-id='7408d286' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='level_set_data' type-id='eaa32e2f' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='rapel_vector_field' size-in-bits='960' is-struct='yes' naming-typedef-id='9c8af133' visibility='default' id='c6bdc38a'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='component' type-id='20b03b60' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='layout' type-id='6c57fcc1' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='rapel_gradient_kind' type-id='1217204a' id='1e5d7906'/>
    <typedef-decl name='rapel_solve_args' type-id='5e401ceb' id='132def32'/>
    <typedef-decl name='rapel_vector_field' type-id='c6bdc38a' id='9c8af133'/>
    <array-type-def dimensions='1' type-id='eaa32e2f' size-in-bits='192' id='20b03b60'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <array-type-def dimensions='2' type-id='eaa32e2f' size-in-bits='384' id='84eb5f9c'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
      <subrange length='2' type-id='f0981eeb' id='52efc4ef'/>
    </array-type-def>
    <qualified-type-def type-id='132def32' const='yes' id='614f5082'/>
    <pointer-type-def type-id='614f5082' size-in-bits='64' id='d7dbf878'/>
    <qualified-type-def type-id='9c8af133' const='yes' id='7ecad6a3'/>
    <pointer-type-def type-id='7ecad6a3' size-in-bits='64' id='224fb9ab'/>
    <pointer-type-def type-id='95e97e5f' size-in-bits='64' id='7292109c'/>
    <function-decl name='rapel_divergence_sized' mangled-name='rapel_divergence_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_divergence_sized'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='224fb9ab' name='v'/>
      <parameter type-id='eaa32e2f' name='f'/>
      <parameter type-id='d7dbf878' name='args'/>
      <parameter type-id='b59d7dce' name='args_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_gradient_sized' mangled-name='rapel_gradient_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_gradient_sized'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='eaa32e2f' name='u'/>
      <parameter type-id='224fb9ab' name='gradient'/>
      <parameter type-id='1e5d7906' name='kind'/>
      <parameter type-id='d7dbf878' name='args'/>
      <parameter type-id='b59d7dce' name='args_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_project_sized' mangled-name='rapel_project_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_project_sized'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='224fb9ab' name='v'/>
      <parameter type-id='224fb9ab' name='projected'/>
      <parameter type-id='eaa32e2f' name='phi'/>
      <parameter type-id='d7dbf878' name='args'/>
      <parameter type-id='b59d7dce' name='args_size'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/api/names.c' language='LANG_C11'>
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
    <enum-decl name='rapel_preconditioner' naming-typedef-id='de051a5e' id='655440aa'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_PRECONDITIONER_AUTO' value='0'/>
      <enumerator name='RAPEL_FAST_SOLVER' value='1'/>
      <enumerator name='RAPEL_MULTIGRID' value='2'/>
    </enum-decl>
    <typedef-decl name='rapel_approach' type-id='54dd34b3' id='4f70618f'/>
    <typedef-decl name='rapel_backend' type-id='ce91bd49' id='9c18c4bd'/>
    <typedef-decl name='rapel_isa' type-id='643c507a' id='cb93b426'/>
    <typedef-decl name='rapel_method' type-id='ff60431a' id='abb89756'/>
    <typedef-decl name='rapel_preconditioner' type-id='655440aa' id='de051a5e'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <function-decl name='rapel_last_error' mangled-name='rapel_last_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_last_error'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='rapel_set_last_error' mangled-name='rapel_set_last_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_set_last_error'>
      <parameter type-id='a090af49' name='status'/>
      <parameter type-id='80f4b756' name='message'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_version' mangled-name='rapel_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_version'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='rapel_status_name' mangled-name='rapel_status_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_status_name'>
      <parameter type-id='a090af49' name='status'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='rapel_method_name' mangled-name='rapel_method_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_method_name'>
      <parameter type-id='abb89756' name='method'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='rapel_approach_name' mangled-name='rapel_approach_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_approach_name'>
      <parameter type-id='4f70618f' name='approach'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='rapel_preconditioner_name' mangled-name='rapel_preconditioner_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_preconditioner_name'>
      <parameter type-id='de051a5e' name='preconditioner'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='rapel_backend_name' mangled-name='rapel_backend_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_backend_name'>
      <parameter type-id='9c18c4bd' name='backend'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='rapel_isa_name' mangled-name='rapel_isa_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_isa_name'>
      <parameter type-id='cb93b426' name='isa'/>
      <return type-id='80f4b756'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/api/plan.c' language='LANG_C11'>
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
    <enum-decl name='rapel_memory' naming-typedef-id='ded71cd8' id='147ab2f4'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_HOST' value='0'/>
      <enumerator name='RAPEL_DEVICE' value='1'/>
    </enum-decl>
    <enum-decl name='rapel_precision' naming-typedef-id='a88495c1' id='521d906d'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_F64' value='0'/>
      <enumerator name='RAPEL_F32' value='1'/>
    </enum-decl>
    <enum-decl name='rapel_stencil_kind' naming-typedef-id='ca495050' id='d855ba94'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_STENCIL_AUTO' value='0'/>
      <enumerator name='RAPEL_COMPACT' value='1'/>
      <enumerator name='RAPEL_WIDE' value='2'/>
      <enumerator name='RAPEL_SPECTRAL' value='3'/>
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
    <array-type-def dimensions='1' type-id='1977f38a' size-in-bits='2688' id='b808556c'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <class-decl name='rapel_block_system' size-in-bits='640' is-struct='yes' naming-typedef-id='14864fb4' visibility='default' id='4e6b6a25'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='n' type-id='9da381c4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='blocks' type-id='9da381c4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='a' type-id='33eadabf' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='t' type-id='33eadabf' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='boundary' type-id='d5edc1b8' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='cyclic' type-id='9da381c4' visibility='default'/>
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
        <var-decl name='threads' type-id='95e97e5f' visibility='default'/>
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
        <var-decl name='check_finite' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='levels' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='864'>
        <var-decl name='device' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='896'>
        <var-decl name='tridiagonal_solver' type-id='1be59233' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='928'>
        <var-decl name='callers_workspace' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='960'>
        <var-decl name='max_iterations' type-id='95e97e5f' visibility='default'/>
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
    <class-decl name='rapel_plan_info' size-in-bits='640' is-struct='yes' naming-typedef-id='e0c4d2e5' visibility='default' id='1d02744e'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='method' type-id='abb89756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='backend' type-id='9c18c4bd' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='isa' type-id='cb93b426' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='threads' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='sweep_axis' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='singular' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='host_bytes' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='levels' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='device' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='device_bytes' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='workspace_bytes' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='approach' type-id='4f70618f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='480'>
        <var-decl name='border_points' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='transform_engine' type-id='b406a460' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='544'>
        <var-decl name='on_chip_failed' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='preconditioner' type-id='de051a5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='608'>
        <var-decl name='multigrid_levels' type-id='95e97e5f' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='rapel_problem' size-in-bits='3456' is-struct='yes' naming-typedef-id='c2245a86' visibility='default' id='8a6400a5'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='dims' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='axis' type-id='b808556c' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2752'>
        <var-decl name='lambda' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2816'>
        <var-decl name='order' type-id='95e97e5f' visibility='default'/>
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
        <var-decl name='f_is_corrected' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3168'>
        <var-decl name='wall_points' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3200'>
        <var-decl name='k_faces' type-id='20b03b60' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3392'>
        <var-decl name='level_set' type-id='a6370261' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='rapel_tridiagonal' size-in-bits='192' is-struct='yes' naming-typedef-id='33eadabf' visibility='default' id='5e2d5080'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='lower' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='diagonal' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='upper' type-id='a6370261' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='rapel_block_system' type-id='4e6b6a25' id='14864fb4'/>
    <typedef-decl name='rapel_geometry' type-id='d0e73053' id='40d33f17'/>
    <typedef-decl name='rapel_mask_kind' type-id='1a4ef632' id='766ae52e'/>
    <typedef-decl name='rapel_memory' type-id='147ab2f4' id='ded71cd8'/>
    <typedef-decl name='rapel_options' type-id='11106530' id='95cc96fb'/>
    <typedef-decl name='rapel_plan_info' type-id='1d02744e' id='e0c4d2e5'/>
    <typedef-decl name='rapel_precision' type-id='521d906d' id='a88495c1'/>
    <typedef-decl name='rapel_problem' type-id='8a6400a5' id='c2245a86'/>
    <typedef-decl name='rapel_progress_callback' type-id='7a8b0af6' id='c5347ade'/>
    <typedef-decl name='rapel_stencil_kind' type-id='d855ba94' id='ca495050'/>
    <typedef-decl name='rapel_transform_engine' type-id='f9bcf0e4' id='b406a460'/>
    <typedef-decl name='rapel_tridiagonal' type-id='5e2d5080' id='33eadabf'/>
    <typedef-decl name='rapel_tridiagonal_solver' type-id='e7711f27' id='1be59233'/>
    <qualified-type-def type-id='14864fb4' const='yes' id='0f7cecc4'/>
    <pointer-type-def type-id='0f7cecc4' size-in-bits='64' id='4fa8faaa'/>
    <qualified-type-def type-id='95cc96fb' const='yes' id='14098d2b'/>
    <pointer-type-def type-id='14098d2b' size-in-bits='64' id='8c08f893'/>
    <qualified-type-def type-id='8192b1b8' const='yes' id='116a7108'/>
    <pointer-type-def type-id='116a7108' size-in-bits='64' id='8c901886'/>
    <qualified-type-def type-id='c2245a86' const='yes' id='d6984e96'/>
    <pointer-type-def type-id='d6984e96' size-in-bits='64' id='8dc3f1f4'/>
    <pointer-type-def type-id='2425a43c' size-in-bits='64' id='7a8b0af6'/>
    <pointer-type-def type-id='6bf04695' size-in-bits='64' id='aa3f5ead'/>
    <pointer-type-def type-id='e0c4d2e5' size-in-bits='64' id='bca140f4'/>
    <function-decl name='rapel_plan_create_sized' mangled-name='rapel_plan_create_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_create_sized'>
      <parameter type-id='aa3f5ead' name='plan'/>
      <parameter type-id='8dc3f1f4' name='problem'/>
      <parameter type-id='b59d7dce' name='problem_size'/>
      <parameter type-id='b59d7dce' name='axis_size'/>
      <parameter type-id='8c08f893' name='options'/>
      <parameter type-id='b59d7dce' name='options_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_create_blocks_sized' mangled-name='rapel_plan_create_blocks_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_create_blocks_sized'>
      <parameter type-id='aa3f5ead' name='plan'/>
      <parameter type-id='4fa8faaa' name='system'/>
      <parameter type-id='b59d7dce' name='system_size'/>
      <parameter type-id='8c08f893' name='options'/>
      <parameter type-id='b59d7dce' name='options_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_estimate_sized' mangled-name='rapel_plan_estimate_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_estimate_sized'>
      <parameter type-id='bca140f4' name='info'/>
      <parameter type-id='b59d7dce' name='info_size'/>
      <parameter type-id='8dc3f1f4' name='problem'/>
      <parameter type-id='b59d7dce' name='problem_size'/>
      <parameter type-id='b59d7dce' name='axis_size'/>
      <parameter type-id='8c08f893' name='options'/>
      <parameter type-id='b59d7dce' name='options_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_get_info_sized' mangled-name='rapel_plan_get_info_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_get_info_sized'>
      <parameter type-id='8c901886' name='plan'/>
      <parameter type-id='bca140f4' name='info'/>
      <parameter type-id='b59d7dce' name='info_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_plan_destroy' mangled-name='rapel_plan_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_plan_destroy'>
      <parameter type-id='6bf04695' name='plan'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-type size-in-bits='64' id='2425a43c'>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='95e97e5f'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/api/solve.c' language='LANG_C11'>
    <function-decl name='rapel_solve_sized' mangled-name='rapel_solve_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_solve_sized'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='eaa32e2f' name='f'/>
      <parameter type-id='eaa32e2f' name='u'/>
      <parameter type-id='d7dbf878' name='args'/>
      <parameter type-id='b59d7dce' name='args_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_apply_sized' mangled-name='rapel_apply_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_apply_sized'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='eaa32e2f' name='u'/>
      <parameter type-id='eaa32e2f' name='f'/>
      <parameter type-id='d7dbf878' name='args'/>
      <parameter type-id='b59d7dce' name='args_size'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_residual_sized' mangled-name='rapel_residual_sized' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_residual_sized'>
      <parameter type-id='6bf04695' name='plan'/>
      <parameter type-id='eaa32e2f' name='f'/>
      <parameter type-id='eaa32e2f' name='u'/>
      <parameter type-id='d7dbf878' name='args'/>
      <parameter type-id='b59d7dce' name='args_size'/>
      <parameter type-id='7408d286' name='norms'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
</abi-corpus>

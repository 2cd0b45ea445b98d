<abi-corpus version='2.1' soname='librapel_classic.so.1'>
  <elf-function-symbols>
    <elf-symbol name='rapel_classic_biharmonic' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_corf' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_iteration_create' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_iteration_destroy' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_iteration_solve' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_iteration_step' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_march' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_point_reduction' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_separable' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='rapel_classic_two_rectangles' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='src_cpu/classic/biharmonic.c' language='LANG_C11'>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <enum-decl name='rapel_classic_edge' naming-typedef-id='dde62b73' id='2f2f291f'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_SIMPLY_SUPPORTED' value='0'/>
      <enumerator name='RAPEL_CLAMPED' value='1'/>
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
    <class-decl name='rapel_classic_grid' size-in-bits='256' is-struct='yes' naming-typedef-id='88e51142' visibility='default' id='39a173cb'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='nx' type-id='9da381c4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='ny' type-id='9da381c4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='dx' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='dy' type-id='a0eb0f08' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int64_t' type-id='95e97e5e' id='0c9942d2'/>
    <typedef-decl name='int64_t' type-id='0c9942d2' id='9da381c4'/>
    <typedef-decl name='rapel_classic_edge' type-id='2f2f291f' id='dde62b73'/>
    <typedef-decl name='rapel_classic_grid' type-id='39a173cb' id='88e51142'/>
    <typedef-decl name='rapel_status' type-id='ec894a8d' id='a090af49'/>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='9cac1fee'/>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
    <qualified-type-def type-id='88e51142' const='yes' id='2f086072'/>
    <pointer-type-def type-id='2f086072' size-in-bits='64' id='622faa88'/>
    <pointer-type-def type-id='a0eb0f08' size-in-bits='64' id='7408d286'/>
    <function-decl name='rapel_classic_biharmonic' mangled-name='rapel_classic_biharmonic' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_biharmonic'>
      <parameter type-id='622faa88' name='grid'/>
      <parameter type-id='dde62b73' name='edge'/>
      <parameter type-id='a6370261' name='edge_data'/>
      <parameter type-id='a6370261' name='f'/>
      <parameter type-id='7408d286' name='u'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/classic/corf.c' language='LANG_C11'>
    <function-decl name='rapel_classic_corf' mangled-name='rapel_classic_corf' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_corf'>
      <parameter type-id='622faa88' name='grid'/>
      <parameter type-id='a6370261' name='f'/>
      <parameter type-id='7408d286' name='u'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/classic/iteration.c' language='LANG_C11'>
    <enum-decl name='rapel_classic_iteration_method' naming-typedef-id='e24a499f' id='68c31f73'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='RAPEL_JACOBI' value='0'/>
      <enumerator name='RAPEL_GAUSS_SEIDEL' value='1'/>
      <enumerator name='RAPEL_RICHARDSON' value='2'/>
      <enumerator name='RAPEL_RICHARDSON_SECOND' value='3'/>
      <enumerator name='RAPEL_CHEBYSHEV' value='4'/>
      <enumerator name='RAPEL_CYCLIC_CHEBYSHEV' value='5'/>
      <enumerator name='RAPEL_SOR' value='6'/>
      <enumerator name='RAPEL_SOR_RED_BLACK' value='7'/>
      <enumerator name='RAPEL_SOR_SHELDON' value='8'/>
      <enumerator name='RAPEL_TWO_LINE_SOR' value='9'/>
      <enumerator name='RAPEL_TWO_LINE_SOR_ODD_EVEN' value='10'/>
      <enumerator name='RAPEL_TWO_LINE_CHEBYSHEV' value='11'/>
      <enumerator name='RAPEL_REDUCED_SOR' value='12'/>
      <enumerator name='RAPEL_ADI' value='13'/>
    </enum-decl>
    <type-decl name='int' size-in-bits='32' id='95e97e5f'/>
    <class-decl name='rapel_classic_parameters' size-in-bits='192' is-struct='yes' naming-typedef-id='0508f95a' visibility='default' id='c75c5e4f'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='method' type-id='e24a499f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='cycle' type-id='95e97e5f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='radius' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='omega' type-id='a0eb0f08' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='rapel_classic_iteration' type-id='b0c860d6' id='99205929'/>
    <typedef-decl name='rapel_classic_iteration_method' type-id='68c31f73' id='e24a499f'/>
    <typedef-decl name='rapel_classic_parameters' type-id='c75c5e4f' id='0508f95a'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <qualified-type-def type-id='b96825af' const='yes' id='2b61797f'/>
    <pointer-type-def type-id='2b61797f' size-in-bits='64' id='9f7200cf'/>
    <pointer-type-def type-id='95e97e5f' size-in-bits='64' id='7292109c'/>
    <pointer-type-def type-id='99205929' size-in-bits='64' id='80e4038c'/>
    <pointer-type-def type-id='80e4038c' size-in-bits='64' id='8cf1be52'/>
    <pointer-type-def type-id='0508f95a' size-in-bits='64' id='4db9cb57'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='rapel_classic_iteration_create' mangled-name='rapel_classic_iteration_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_iteration_create'>
      <parameter type-id='8cf1be52' name='iteration'/>
      <parameter type-id='622faa88' name='grid'/>
      <parameter type-id='9f7200cf' name='mask'/>
      <parameter type-id='a6370261' name='c'/>
      <parameter type-id='4db9cb57' name='parameters'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_classic_iteration_destroy' mangled-name='rapel_classic_iteration_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_iteration_destroy'>
      <parameter type-id='80e4038c' name='iteration'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='rapel_classic_iteration_step' mangled-name='rapel_classic_iteration_step' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_iteration_step'>
      <parameter type-id='80e4038c' name='iteration'/>
      <parameter type-id='95e97e5f' name='step'/>
      <parameter type-id='a6370261' name='f'/>
      <parameter type-id='7408d286' name='u'/>
      <return type-id='a090af49'/>
    </function-decl>
    <function-decl name='rapel_classic_iteration_solve' mangled-name='rapel_classic_iteration_solve' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_iteration_solve'>
      <parameter type-id='80e4038c' name='iteration'/>
      <parameter type-id='a6370261' name='f'/>
      <parameter type-id='7408d286' name='u'/>
      <parameter type-id='a0eb0f08' name='tolerance'/>
      <parameter type-id='95e97e5f' name='limit'/>
      <parameter type-id='7292109c' name='steps'/>
      <return type-id='a090af49'/>
    </function-decl>
    <class-decl name='rapel_classic_iteration' is-struct='yes' visibility='default' is-declaration-only='yes' id='b0c860d6'/>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/classic/marching.c' language='LANG_C11'>
    <function-decl name='rapel_classic_march' mangled-name='rapel_classic_march' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_march'>
      <parameter type-id='622faa88' name='grid'/>
      <parameter type-id='95e97e5f' name='length'/>
      <parameter type-id='a6370261' name='f'/>
      <parameter type-id='7408d286' name='u'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/classic/point_reduction.c' language='LANG_C11'>
    <function-decl name='rapel_classic_point_reduction' mangled-name='rapel_classic_point_reduction' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_point_reduction'>
      <parameter type-id='622faa88' name='grid'/>
      <parameter type-id='a0eb0f08' name='lambda'/>
      <parameter type-id='a6370261' name='f'/>
      <parameter type-id='a6370261' name='f_rotated'/>
      <parameter type-id='7408d286' name='u'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/classic/swarztrauber.c' language='LANG_C11'>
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
    <typedef-decl name='rapel_tridiagonal' type-id='5e2d5080' id='33eadabf'/>
    <qualified-type-def type-id='33eadabf' const='yes' id='2975828f'/>
    <pointer-type-def type-id='2975828f' size-in-bits='64' id='e8fca9bf'/>
    <function-decl name='rapel_classic_separable' mangled-name='rapel_classic_separable' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_separable'>
      <parameter type-id='9da381c4' name='nx'/>
      <parameter type-id='e8fca9bf' name='x'/>
      <parameter type-id='9da381c4' name='ny'/>
      <parameter type-id='e8fca9bf' name='y'/>
      <parameter type-id='a6370261' name='f'/>
      <parameter type-id='7408d286' name='u'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='src_cpu/classic/two_rectangles.c' language='LANG_C11'>
    <function-decl name='rapel_classic_two_rectangles' mangled-name='rapel_classic_two_rectangles' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='rapel_classic_two_rectangles'>
      <parameter type-id='622faa88' name='grid'/>
      <parameter type-id='9da381c4' name='corner_i'/>
      <parameter type-id='9da381c4' name='corner_j'/>
      <parameter type-id='a6370261' name='f'/>
      <parameter type-id='7408d286' name='u'/>
      <return type-id='a090af49'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
